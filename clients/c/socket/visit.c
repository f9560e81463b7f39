#include "clients/c/socket/visit.h"

#include "base/fail.h"

#include <stdbool.h>
#include <stdlib.h>

#define SILENCE_SECONDS 60

km_status km_visit_next(km_visit *visit, const km_client_news **news, km_error *error) {
    *news = km_client_socket_next(visit->socket, SILENCE_SECONDS);
    if (!*news) {
        return KM_FAIL(error, KM_ERROR_IO, "the server has said nothing for %d s", SILENCE_SECONDS);
    }
    return (*news)->text && (*news)->kind != KM_CLIENT_REPLY && (*news)->kind != KM_CLIENT_LOOKS
               ? KM_FAIL(error, KM_ERROR_IO, "%s", (*news)->text)
               : KM_OK;
}

km_destination km_destination_of(const char *url, const char *ca_file) {
    return (km_destination){url, ca_file, getenv("KINEMESH_TOKEN")};
}

km_status km_visit_open(const km_destination *destination, const km_client_options *options,
                        const km_client_entry *entry, km_visit *visit, km_error *error) {
    km_client_options once = *options;
    once.no_reconnect = once.meshes = true;
    once.silence_seconds = SILENCE_SECONDS;
    *visit = (km_visit){km_client_create(&once)};
    visit->socket = visit->client ? km_client_socket_open(visit->client, destination->url) : NULL;
    if (!visit->socket || km_client_socket_trust(visit->socket, destination->ca_file) != KM_CLIENT_OK) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory");
    }
    if (km_client_set_token(visit->client, destination->token) != KM_CLIENT_OK ||
        km_client_spawn(visit->client, entry, &visit->character) != KM_CLIENT_OK ||
        km_client_set_view(visit->client, visit->character, &entry->view) != KM_CLIENT_OK) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%s", km_client_error(visit->client));
    }
    const km_client_news *news;
    do {
        KM_TRY(km_visit_next(visit, &news, error));
    } while (news->kind != KM_CLIENT_VIEW);
    return KM_OK;
}

void km_visit_close(km_visit *visit) {
    km_client_socket_close(visit->socket);
    km_client_destroy(visit->client);
    *visit = (km_visit){0};
}
