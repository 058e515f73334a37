#include <libpq-fe.h>
#include <strings.h>

#include <cerrno>
#include <cstring>
#include <string>
#include <utility>

#include "JaguarCPPClient.h"
#include "connect.h"
#include "file-load.h"

namespace {

/** Dropping this many rows costs about as much as the connection that a cancel needs. */
constexpr int kRowsBeforeCancel = 1000;
constexpr size_t kMaxNoticeBytes = 1 << 20;

template <typename T, auto release>
struct Releaser {
  void operator()(T *pointer) const { release(pointer); }
};
template <typename T, auto release>
using Owned = std::unique_ptr<T, Releaser<T, release>>;

void closeFile(FILE *file) { fclose(file); }

void printEscaped(FILE *output, const char *text) {
  for (auto *at = reinterpret_cast<const unsigned char *>(text); *at != 0; at++) {
    if (at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0) fprintf(output, "\\x%02x", *++at);
    else if (*at < 0x20 || *at == 0x7f) fprintf(output, "\\x%02x", *at);
    else fputc(*at, output);
  }
}

}  // namespace

struct JaguarCPPClient::State {
  Owned<PGconn, PQfinish> connection;
  Owned<PGcancel, PQfreeCancel> canceler;
  /** The current row, or the description of a result that has ended. */
  Owned<PGresult, PQclear> result;
  Owned<FILE, closeFile> loadFile;
  /** `query` has fetched the first row, and `reply` has yet to move to it. */
  bool isRowWaiting = false;
  bool isRunning = false;
  /** Whether a cancel would undo nothing. */
  bool isLoneRead = false;
  long long rowCount = 0;
  std::string error, sqlState, notices;

  bool hasRow() const { return result && !isRowWaiting && PQntuples(result.get()) > 0; }

  /** Keeps the first failure, which is the cause of the others. */
  bool fail(const char *code, const std::string &message) {
    if (!sqlState.empty()) return false;
    sqlState = code;
    error = message.substr(0, message.find_last_not_of('\n') + 1);
    return false;
  }

  void clearError() {
    error.clear();
    sqlState.clear();
  }

  /** A lost connection is the only failure that libpq reports with no SQLSTATE. */
  void failWith(const PGresult *failure) {
    if (const char *code = PQresultErrorField(failure, PG_DIAG_SQLSTATE)) {
      fail(code, PQresultErrorMessage(failure));
    } else if (isLoneRead) {
      fail("08006", PQresultErrorMessage(failure));
    } else {
      fail("08007", PQresultErrorMessage(failure) + std::string("It is not known whether the statement took effect."));
    }
  }

  void answerCopy(ExecStatusType direction) {
    if (direction == PGRES_COPY_IN && loadFile) {
      return jaguar::sendFile(connection.get(), std::exchange(loadFile, {}).get());
    }
    fail("0A000", "this client does not support COPY with stdin or stdout; use \"load file\" or \"select\"");
    if (direction == PGRES_COPY_IN) PQputCopyEnd(connection.get(), error.c_str());
    for (char *line; direction == PGRES_COPY_OUT && PQgetCopyData(connection.get(), &line, 0) > 0;) PQfreemem(line);
  }

  /** Reads up to the next row. False at the end of the last statement. */
  bool fetch() {
    while (isRunning) {
      Owned<PGresult, PQclear> next(PQgetResult(connection.get()));
      if (!next) break;
      const ExecStatusType status = PQresultStatus(next.get());
      if (status == PGRES_COPY_IN || status == PGRES_COPY_OUT) answerCopy(status);
      else if (status == PGRES_FATAL_ERROR || status == PGRES_BAD_RESPONSE) failWith(next.get());
      result = std::move(next);
      if (status == PGRES_SINGLE_TUPLE) return true;
      rowCount = atoll(PQcmdTuples(result.get()));
    }
    isRunning = false;
    loadFile.reset();
    return false;
  }

  bool send(const char *sql, const std::vector<const char *> &parameters) {
    const int count = static_cast<int>(parameters.size());
    PGconn *server = connection.get();
    isLoneRead = PQtransactionStatus(server) == PQTRANS_IDLE && jaguar::isSingleSelect(sql);
    isRunning = count == 0 ? PQsendQuery(server, sql)
                           : PQsendQueryParams(server, sql, count, nullptr, parameters.data(), nullptr, nullptr, 0);
    if (!isRunning) return fail(PQstatus(server) == CONNECTION_OK ? "22023" : "08006", PQerrorMessage(server));
    PQsetSingleRowMode(server);
    return true;
  }
};

JaguarCPPClient::JaguarCPPClient() : state_(new State) {}
JaguarCPPClient::~JaguarCPPClient() = default;

bool JaguarCPPClient::connect(const char *host, int port, const char *user, const char *password, const char *database,
                              const char *options, unsigned long flags) {
  close();
  if (flags != 0) return state_->fail("22023", "the flags of connect must be 0");
  Owned<PGconn, PQfinish> connection(jaguar::connect(host, port, user, password, database, options));
  if (PQstatus(connection.get()) != CONNECTION_OK) return state_->fail("08001", PQerrorMessage(connection.get()));
  const auto keepNotice = [](void *kept, const char *notice) {
    auto &notices = *static_cast<std::string *>(kept);
    if (notices.size() < kMaxNoticeBytes) notices += notice;
  };
  PQsetNoticeProcessor(connection.get(), keepNotice, &state_->notices);
  state_->canceler.reset(PQgetCancel(connection.get()));
  state_->connection = std::move(connection);
  return true;
}

void JaguarCPPClient::close() { *state_ = State(); }

bool JaguarCPPClient::query(const char *sql, const std::vector<const char *> &parameters) {
  State &state = *state_;
  state.clearError();
  // A failure that the caller has not yet seen must not vanish behind the next statement.
  if (!freeResult()) return false;
  state.notices.clear();
  state.rowCount = 0;
  if (!state.connection) return state.fail("08003", "the client is not connected");
  if (sql == nullptr) return state.fail("22023", "the statement is null");

  const std::optional<jaguar::FileLoad> load = jaguar::parseFileLoad(sql);
  if (load) {
    state.loadFile.reset(fopen(load->path.c_str(), "rbe"));
    const int cause = errno;
    if (!state.loadFile) {
      return state.fail(cause == ENOENT ? "58P01" : "58030", "cannot open " + load->path + ": " + strerror(cause));
    }
  }
  if (!state.send(load ? load->statement.c_str() : sql, parameters)) return false;
  state.isRowWaiting = state.fetch();
  return !hasError();
}

bool JaguarCPPClient::reply() { return std::exchange(state_->isRowWaiting, false) || state_->fetch(); }

bool JaguarCPPClient::freeResult() {
  State &state = *state_;
  state.isRowWaiting = false;
  bool hasCanceled = false;
  for (long long dropped = 1; state.fetch(); dropped++) {
    if (dropped == kRowsBeforeCancel && state.isLoneRead) hasCanceled = cancel();
  }
  if (hasCanceled && state.sqlState == "57014") state.clearError();
  state.result.reset();
  return !hasError();
}

bool JaguarCPPClient::cancel() {
  char reason[256];
  return state_->canceler && PQcancel(state_->canceler.get(), reason, sizeof reason) == 1;
}

char *JaguarCPPClient::getValue(const char *column) {
  if (column == nullptr || !state_->hasRow()) {
    state_->fail("24000", "getValue needs a column's name and a current row; call reply first");
    return nullptr;
  }
  for (const auto compare : {strcmp, strcasecmp}) {
    for (int index = 0; index < columnCount(); index++) {
      if (compare(columnName(index), column) == 0) return value(index) ? strdup(value(index)) : nullptr;
    }
  }
  state_->fail("42703", std::string("the result has no column \"") + column + "\"");
  return nullptr;
}

const char *JaguarCPPClient::value(int index) const {
  if (!state_->hasRow() || index < 0 || index >= columnCount()) return nullptr;
  return PQgetisnull(state_->result.get(), 0, index) ? nullptr : PQgetvalue(state_->result.get(), 0, index);
}

int JaguarCPPClient::columnCount() const { return PQnfields(state_->result.get()); }

const char *JaguarCPPClient::columnName(int index) const {
  return index >= 0 && index < columnCount() ? PQfname(state_->result.get(), index) : nullptr;
}

void JaguarCPPClient::printRow(FILE *output) const {
  if (!state_->hasRow()) return;
  for (int index = 0; index < columnCount(); index++) {
    if (index > 0) fputs(", ", output);
    printEscaped(output, columnName(index));
    fputc('=', output);
    printEscaped(output, value(index) ? value(index) : "NULL");
  }
  fputc('\n', output);
}

long long JaguarCPPClient::rowCount() const { return state_->rowCount; }
bool JaguarCPPClient::hasError() const { return !state_->sqlState.empty(); }
const char *JaguarCPPClient::error() const { return state_->error.c_str(); }
const char *JaguarCPPClient::sqlState() const { return state_->sqlState.c_str(); }
const char *JaguarCPPClient::notices() const { return state_->notices.c_str(); }
