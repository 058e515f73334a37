#ifndef JAGUAR_CPP_CLIENT_H
#define JAGUAR_CPP_CLIENT_H

#include <stdio.h>
#include <stdlib.h>

#include <memory>
#include <vector>

/** Stands for the current row in `getValue(&row, name)`. The client holds the row itself. */
struct JaguarRow {};

/**
 * One session. A call that fails returns false and sets `error()` and `sqlState()`.
 * Use it from one thread at a time; only `cancel` may come from another.
 */
class JaguarCPPClient {
 public:
  JaguarCPPClient();
  ~JaguarCPPClient();
  JaguarCPPClient(const JaguarCPPClient &) = delete;
  JaguarCPPClient &operator=(const JaguarCPPClient &) = delete;

  /**
   * `host` may list several servers, as in "a,b:8889"; `port` is for those that name none.
   * `options` is null or libpq's settings, such as "sslmode=verify-full sslrootcert=ca.pem". `flags` must be 0.
   */
  bool connect(const char *host, int port, const char *user, const char *password, const char *database,
               const char *options = nullptr, unsigned long flags = 0);
  void close();

  /**
   * Starts a statement and waits for its first row or its end. `$1`, `$2`... stand for `parameters`,
   * where a null pointer is SQL's null. `load file` sends the file from this machine.
   */
  bool query(const char *sql, const std::vector<const char *> &parameters = {});
  /** Moves to the next row. After false, `hasError()` tells a failure from the end. */
  bool reply();
  /** Drops the rows that are left. False if the statement failed after the last row that was read. */
  bool freeResult();
  /** Asks the server to stop the running statement, which then fails with 57014. */
  bool cancel();

  /** A copy of a value in the current row, for the caller to `free`. Null for SQL's null or an unknown name. */
  char *getValue(const char *column);
  /** A value in the current row, valid until the next call of `reply`. Null for SQL's null. */
  const char *value(int index) const;
  int columnCount() const;
  const char *columnName(int index) const;
  /** Prints the current row as `name=value` pairs on one line, with control characters escaped. */
  void printRow(FILE *output) const;
  /** The rows that the last finished statement returned, changed or loaded. */
  long long rowCount() const;

  bool hasError() const;
  /** Empty when there is no error. */
  const char *error() const;
  const char *sqlState() const;
  /** The server's notices since the last `query`, one a line. */
  const char *notices() const;

  // The manual also spells three calls with an extra first argument.
  bool connect(JaguarCPPClient &client, const char *host, int port, const char *user, const char *password,
               const char *database, const char *options = nullptr, unsigned long flags = 0) {
    return client.connect(host, port, user, password, database, options, flags);
  }
  bool query(JaguarCPPClient &client, const char *sql) { return client.query(sql); }
  char *getValue(const void * /* row */, const char *column) { return getValue(column); }

 private:
  struct State;
  std::unique_ptr<State> state_;
};

#endif
