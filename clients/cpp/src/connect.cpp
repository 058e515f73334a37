#include "connect.h"

#include <sstream>
#include <string>

namespace jaguar {
namespace {

/** libpq takes the names and the ports as two lists. */
struct HostLists {
  std::string names;
  std::string ports;
};

HostLists splitHosts(const char *hosts, int defaultPort) {
  HostLists lists;
  std::istringstream addresses(hosts != nullptr && *hosts != '\0' ? hosts : "127.0.0.1");
  for (std::string name; std::getline(addresses >> std::ws, name, ',');) {
    std::string port = std::to_string(defaultPort);
    const size_t colon = name.rfind(':');
    // A bare IPv6 address has several colons and no port.
    if (colon != std::string::npos && (name.find(':') == colon || name[colon - 1] == ']')) {
      port = name.substr(colon + 1);
      name.resize(colon);
    }
    if (name.size() > 2 && name.front() == '[' && name.back() == ']') name = name.substr(1, name.size() - 2);
    const char *separator = lists.names.empty() ? "" : ",";
    lists.names += separator + (name.empty() ? "127.0.0.1" : name);
    lists.ports += separator + port;
  }
  return lists;
}

}  // namespace

PGconn *connect(const char *hosts, int defaultPort, const char *user, const char *password, const char *database,
                const char *options) {
  const HostLists lists = splitHosts(hosts, defaultPort);
  const std::string settings = std::string("connect_timeout=10 gssencmode=disable ") + (options ? options : "");
  // libpq reads the first dbname as a list of settings, and the second as nothing but a name.
  const char *keywords[] = {"dbname", "dbname", "host", "port", "user", "password", "client_encoding", nullptr};
  const char *values[] = {
      settings.c_str(), database ? database : "test", lists.names.c_str(), lists.ports.c_str(), user, password, "UTF8",
      nullptr};
  return PQconnectdbParams(keywords, values, 1);
}

}  // namespace jaguar
