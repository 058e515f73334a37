/* Jaguar's client for C. Each function is the method of like name in JaguarCPPClient.h, which describes it. */
#ifndef JAGUAR_H
#define JAGUAR_H

#include <stdbool.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct jaguar_client jaguar_client;

jaguar_client *jaguar_new(void);
/* Closes the connection too. It accepts null. */
void jaguar_free(jaguar_client *client);

bool jaguar_connect(jaguar_client *client, const char *host, int port, const char *user, const char *password,
                    const char *database, const char *options);

bool jaguar_query(jaguar_client *client, const char *sql);
bool jaguar_query_parameters(jaguar_client *client, const char *sql, size_t count, const char *const *parameters);
bool jaguar_reply(jaguar_client *client);
bool jaguar_free_result(jaguar_client *client);
bool jaguar_cancel(jaguar_client *client);

char *jaguar_get_value(jaguar_client *client, const char *column);
const char *jaguar_value(const jaguar_client *client, int index);
int jaguar_column_count(const jaguar_client *client);
const char *jaguar_column_name(const jaguar_client *client, int index);
void jaguar_print_row(const jaguar_client *client, FILE *output);
long long jaguar_row_count(const jaguar_client *client);

bool jaguar_has_error(const jaguar_client *client);
const char *jaguar_error(const jaguar_client *client);
const char *jaguar_sql_state(const jaguar_client *client);
const char *jaguar_notices(const jaguar_client *client);

#ifdef __cplusplus
}
#endif

#endif
