#include "server/errands.h"

#include "base/fail.h"
#include "server/requests.h"

// Each bounds how long a client waits.
enum { MOST_PER_CONNECTION = 4, MOST_PER_PLANNER = 32 };

km_status km_errand_check(const km_connection *connection, const char *character, km_server_errand *errand) {
    const km_hub *hub = connection->hub;
    km_error *error = &errand->error;
    KM_TRY(km_request_check_role(connection, error));
    if (hub->options.planner_count == 0) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "this server makes no plans, and takes no mocap");
    }
    if (connection->errands_away == MOST_PER_CONNECTION) {
        return KM_FAIL(error, KM_ERROR_LIMIT,
                       "%d of this connection's plans and drives are being prepared. Wait for one",
                       MOST_PER_CONNECTION);
    }
    if (hub->counts.errands_away >= MOST_PER_PLANNER * hub->options.planner_count) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "the planners are busy. Try again later");
    }
    return km_catalog_find(connection->catalog, connection->terms.allowed, character, &errand->entry, error);
}

void km_errand_send(km_server_errand *errand) {
    km_connection *connection = errand->connection;
    errand->is_unwanted = &connection->has_closed;
    connection->errands_away++;
    connection->hub->counts.errands_away++;
    km_planners_post(connection->hub->planners, errand);
}

void km_errand_has_returned(km_connection *connection) {
    connection->hub->counts.errands_away--;
    connection->errands_away--;
    km_connection_let_go(connection);
}
