// Run by test/clients/cpp.test.js in an empty directory, with the port, user, password and a closed port.
#include <JaguarCPPClient.h>

#include <atomic>
#include <chrono>
#include <fstream>
#include <string>
#include <thread>

namespace {

JaguarCPPClient client;
int failureCount = 0;

void expect(bool holds, int line, const char *condition) {
  if (holds) return;
  failureCount++;
  fprintf(stderr, "line %d: not true: %s (%s)\n", line, condition, client.error());
}
#define EXPECT(condition) expect(condition, __LINE__, #condition)

const char *const kEndlessRows = "select * from generate_series(1, 1000000000000)";

std::string valueOf(const char *sql, const std::vector<const char *> &parameters = {}) {
  return client.query(sql, parameters) && client.reply() && client.value(0) ? client.value(0) : "(none)";
}

std::string failureOf(const std::string &sql) { return client.query(sql.c_str()) ? "(none)" : client.sqlState(); }

void refusalsToConnect(int port, const char *user, const char *password) {
  EXPECT(failureOf("select 1") == "08003");
  EXPECT(!client.reply() && client.value(0) == nullptr && !client.cancel());
  EXPECT(!client.connect("127.0.0.1", port, user, "wrong", "test"));
  EXPECT(std::string(client.error()).find("password") != std::string::npos);
  EXPECT(!client.connect("127.0.0.1", port, user, password, "dbname=test"));
  EXPECT(!client.connect("127.0.0.1", port, user, password, "test", "sslmode=require"));
}

void parametersAndNulls() {
  EXPECT(client.query("create table notes (id int primary key, \"Note\" text)"));
  EXPECT(client.query("insert into notes values ($1, $2), ($3, $4)", {"1", "'); é --", "2", nullptr}));
  EXPECT(client.rowCount() == 2);
  EXPECT(valueOf("select \"Note\" from notes where id = $1", {"1"}) == "'); é --");
  EXPECT(client.query("select * from notes where id = 2") && client.reply());
  EXPECT(client.getValue("note") == nullptr && !client.hasError());
  EXPECT(client.getValue("absent") == nullptr && std::string(client.sqlState()) == "42703");
  EXPECT(client.query("select * from notes where id = 3") && !client.reply() && !client.hasError());
  EXPECT(client.columnCount() == 2 && std::string(client.columnName(1)) == "Note" && !client.columnName(2));
}

void errors() {
  EXPECT(failureOf("insert into notes values (1, 'again')") == "23505");
  EXPECT(failureOf("copy notes from stdin") == "0A000");
  EXPECT(failureOf("copy notes to stdout") == "0A000");
  EXPECT(client.query("select 1 / (50000 - i) from generate_series(1, 60000) i"));
  while (client.reply()) {}
  EXPECT(std::string(client.sqlState()) == "22012");
  EXPECT(client.query("select 1; insert into notes values (1, 'again')"));
  EXPECT(failureOf("select 2") == "23505");
  EXPECT(valueOf("select 3") == "3");
}

void rowsStreamAndMayBeLeft() {
  EXPECT(valueOf(kEndlessRows) == "1");
  EXPECT(client.freeResult());
  EXPECT(client.query("insert into notes select i from generate_series(10, 50009) i returning id"));
  EXPECT(valueOf("select count(*) from notes") == "50002");
}

void cancelFromAnotherThread() {
  std::atomic<bool> hasEnded{false};
  std::thread canceler([&] {
    while (!hasEnded && client.cancel()) std::this_thread::sleep_for(std::chrono::milliseconds(20));
  });
  EXPECT(failureOf("select count(*) from generate_series(1, 1000000000000)") == "57014");
  hasEnded = true;
  canceler.join();
}

void loads() {
  std::ofstream("it's here.csv") << "id,extra\n1,x\n2,y\n";
  std::ofstream("bad.csv") << "id\n7\nx\n";
  EXPECT(client.query("create table loaded (id int primary key)"));
  EXPECT(client.query("/* a */ LOAD FILE it's here.csv into loaded format H;") && client.rowCount() == 2);
  EXPECT(std::string(client.notices()).find("extra") != std::string::npos);
  for (const std::string path : {"'it''s here.csv'", "\"it's here.csv\"", "‘it’’s here.csv’"}) {
    EXPECT(client.query(("load file " + path + " into loaded on duplicate replace").c_str()));
  }
  EXPECT(failureOf("load file bad.csv into loaded") == "22P02");
  EXPECT(failureOf("load file absent.csv into loaded") == "58P01");
  EXPECT(failureOf("load file . into loaded") == "57014");
  EXPECT(valueOf("select count(*) from loaded") == "2");
}

}  // namespace

int main(int, char **argv) {
  refusalsToConnect(atoi(argv[1]), argv[2], argv[3]);
  const std::string hosts = "127.0.0.1:" + std::string(argv[4]) + ", 127.0.0.1";
  EXPECT(client.connect(hosts.c_str(), atoi(argv[1]), argv[2], argv[3], "test"));
  parametersAndNulls();
  errors();
  rowsStreamAndMayBeLeft();
  cancelFromAnotherThread();
  loads();
  return failureCount;
}
