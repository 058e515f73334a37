#include "JaguarCPPClient.h"
#include "jaguar.h"

struct jaguar_client : JaguarCPPClient {};

jaguar_client *jaguar_new(void) { return new jaguar_client; }
void jaguar_free(jaguar_client *client) { delete client; }

bool jaguar_connect(jaguar_client *client, const char *host, int port, const char *user, const char *password,
                    const char *database, const char *options) {
  return client->connect(host, port, user, password, database, options);
}

bool jaguar_query(jaguar_client *client, const char *sql) { return client->query(sql); }
bool jaguar_query_parameters(jaguar_client *client, const char *sql, size_t count, const char *const *parameters) {
  return client->query(sql, std::vector<const char *>(parameters, parameters + count));
}
bool jaguar_reply(jaguar_client *client) { return client->reply(); }
bool jaguar_free_result(jaguar_client *client) { return client->freeResult(); }
bool jaguar_cancel(jaguar_client *client) { return client->cancel(); }

char *jaguar_get_value(jaguar_client *client, const char *column) { return client->getValue(column); }
const char *jaguar_value(const jaguar_client *client, int index) { return client->value(index); }
int jaguar_column_count(const jaguar_client *client) { return client->columnCount(); }
const char *jaguar_column_name(const jaguar_client *client, int index) { return client->columnName(index); }
void jaguar_print_row(const jaguar_client *client, FILE *output) { client->printRow(output); }
long long jaguar_row_count(const jaguar_client *client) { return client->rowCount(); }

bool jaguar_has_error(const jaguar_client *client) { return client->hasError(); }
const char *jaguar_error(const jaguar_client *client) { return client->error(); }
const char *jaguar_sql_state(const jaguar_client *client) { return client->sqlState(); }
const char *jaguar_notices(const jaguar_client *client) { return client->notices(); }
