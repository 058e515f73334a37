#pragma once

#include <libpq-fe.h>
#include <stdio.h>

#include <optional>
#include <string>
#include <string_view>

namespace jaguar {

struct FileLoad {
  std::string path;
  /** The same statement as `load stdin`. */
  std::string statement;
};

/** Takes the path out of a `load file` statement. This is the only path that the client ever opens. */
std::optional<FileLoad> parseFileLoad(std::string_view sql);

/** Whether `sql` is one `select` and nothing more. */
bool isSingleSelect(std::string_view sql);

/** Answers the server's request for data with the file. If it cannot be read, the server fails the statement. */
void sendFile(PGconn *connection, FILE *file);

}  // namespace jaguar
