#include "file-load.h"

#include <strings.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <vector>

namespace jaguar {
namespace {

constexpr size_t kBufferBytes = 256 * 1024;
constexpr std::string_view kBlanks = " \t\r\n\f\v";

bool accept(std::string_view &text, std::string_view prefix) {
  if (text.size() < prefix.size() || strncasecmp(text.data(), prefix.data(), prefix.size()) != 0) return false;
  text.remove_prefix(prefix.size());
  return true;
}

void dropUntil(std::string_view &text, size_t offset) { text.remove_prefix(std::min(offset, text.size())); }

void skipBlanksAndComments(std::string_view &text) {
  for (int depth = 0; !text.empty();) {
    if (accept(text, "/*")) depth++;
    else if (depth > 0 && accept(text, "*/")) depth--;
    else if (depth == 0 && accept(text, "--")) dropUntil(text, text.find_first_of("\r\n"));
    else if (depth > 0 || kBlanks.find(text[0]) != std::string_view::npos) text.remove_prefix(1);
    else return;
  }
}

/** Passes over a keyword and the blank after it, or leaves `text` as it was. */
bool acceptWord(std::string_view &text, std::string_view word) {
  std::string_view rest = text;
  skipBlanksAndComments(rest);
  if (!accept(rest, word) || rest.find_first_of(kBlanks) != 0) return false;
  dropUntil(rest, rest.find_first_not_of(kBlanks));
  text = rest;
  return true;
}

/** Reads up to either closing quote. A doubled one stands for `plain`. */
std::optional<std::string> readQuoted(std::string_view &text, std::string_view plain, std::string_view curly) {
  const auto acceptQuote = [&] { return accept(text, plain) || accept(text, curly); };
  for (std::string path; !text.empty();) {
    if (!acceptQuote()) {
      path += text[0];
      text.remove_prefix(1);
    } else if (acceptQuote()) {
      path += plain;
    } else {
      return path;
    }
  }
  return std::nullopt;
}

/** A bare path runs up to the word `into`, so it may hold spaces. */
std::optional<std::string> readBare(std::string_view &text) {
  const size_t limit = std::min(text.find_first_of(";\r\n"), text.size());
  for (size_t end = text.find_first_of(kBlanks); end <= limit; end = text.find_first_of(kBlanks, end + 1)) {
    std::string_view rest = text.substr(end);
    if (!acceptWord(rest, "into")) continue;
    std::string path(text.substr(0, end));
    text.remove_prefix(end);
    return path;
  }
  return std::nullopt;
}

std::optional<std::string> readPath(std::string_view &text) {
  if (accept(text, "'")) return readQuoted(text, "'", "'");
  if (accept(text, "\"")) return readQuoted(text, "\"", "\"");
  if (accept(text, "‘") || accept(text, "’")) return readQuoted(text, "'", "’");
  if (accept(text, "“")) return readQuoted(text, "\"", "”");
  return readBare(text);
}

}  // namespace

std::optional<FileLoad> parseFileLoad(std::string_view sql) {
  if (!acceptWord(sql, "load") || !acceptWord(sql, "file")) return std::nullopt;
  std::optional<std::string> path = readPath(sql);
  if (!path) return std::nullopt;
  const char *home = getenv("HOME");
  if (home != nullptr && path->rfind("~/", 0) == 0) path->replace(0, 1, home);
  return FileLoad{*path, "load stdin " + std::string(sql)};
}

bool isSingleSelect(std::string_view sql) {
  if (!acceptWord(sql, "select")) return false;
  dropUntil(sql, sql.find(';'));
  return sql.find_first_not_of("; \t\r\n") == std::string_view::npos;
}

void sendFile(PGconn *connection, FILE *file) {
  std::vector<char> buffer(kBufferBytes);
  while (const size_t length = fread(buffer.data(), 1, buffer.size(), file)) {
    if (PQputCopyData(connection, buffer.data(), static_cast<int>(length)) != 1) break;
  }
  const std::string failure = ferror(file) ? std::string("the client cannot read the file: ") + strerror(errno) : "";
  PQputCopyEnd(connection, failure.empty() ? nullptr : failure.c_str());
}

}  // namespace jaguar
