#pragma once

#include <libpq-fe.h>

namespace jaguar {

/** Logs in to the first of `hosts` that answers. The caller checks the connection's status. */
PGconn *connect(const char *hosts, int defaultPort, const char *user, const char *password, const char *database,
                const char *options);

}  // namespace jaguar
