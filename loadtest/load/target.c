#include "loadtest/load/target.h"

#include "base/fail.h"
#include "base/memory.h"
#include "clients/c/inner.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static bool answers(const struct addrinfo *address) {
    struct timeval patience = {.tv_sec = 5};
    int probe = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (probe < 0) {
        return false;
    }
    setsockopt(probe, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    bool connected = connect(probe, address->ai_addr, address->ai_addrlen) == 0;
    close(probe);
    return connected;
}

static km_status resolve(km_target *target, km_error *error) {
    char port[16];
    snprintf(port, sizeof port, "%d", target->url.port);
    int status = getaddrinfo(target->url.host, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM},
                             &target->addresses);
    if (status != 0) {
        return KM_FAIL(error, KM_ERROR_IO, "cannot find the host: %s", gai_strerror(status));
    }
    const struct addrinfo *chosen = target->addresses;
    while (chosen->ai_next && !answers(chosen)) {
        chosen = chosen->ai_next;
    }
    target->address = chosen->ai_addr;
    return KM_OK;
}

km_status km_target_open(const km_destination *server, const char *character, km_client_view view,
                         km_target *target, km_error *error) {
    *target = (km_target){.token = server->token, .view = view};
    KM_TRY(km_address_parse(server->url, &target->url, error));
    if (target->url.is_secure) {
        target->trust = KM_NEW(km_trust, 1);
        KM_TRY(km_trust_open(target->trust, target->url.host, server->ca_file, error));
    }
    KM_TRY(km_visit_open(server, &(km_client_options){.stepped = true},
                         &(km_client_entry){character, .view = view}, &target->scout, error));
    km_client_socket_close(target->scout.socket);
    target->scout.socket = NULL;
    target->asset = km_client_replica(target->scout.client, target->scout.character)->asset;
    target->steering = km_load_steering_create(target->asset);
    return resolve(target, error);
}

const char *km_target_stream(const km_target *target) {
    return target->asset->mesh_decoder ? "mesh" : target->view.basis ? "basis" : "vertex";
}

void km_target_close(km_target *target) {
    if (target->addresses) {
        freeaddrinfo(target->addresses);
    }
    if (target->trust) {
        km_trust_close(target->trust);
    }
    free(target->trust);
    free(target->steering.motions);
    km_visit_close(&target->scout);
}
