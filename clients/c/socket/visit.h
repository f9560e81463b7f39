// A client and its socket, for a command-line program: it waits for each step, and gives up at the first
// failure. Not in the shared library.
#ifndef KM_CLIENTS_VISIT_H
#define KM_CLIENTS_VISIT_H

#include <kinemesh/client.h>
#include <kinemesh/error.h>

typedef struct km_visit {
    km_client *client;
    km_client_socket *socket;
    uint32_t character;
} km_visit;

// Connects, spawns one character, and waits until the server sends it as asked. Close the visit even if this
// fails.
km_status km_visit_open(const char *url, const km_client_options *options, const km_client_entry *entry,
                        km_visit *visit, km_error *error);

// Harmless on a zeroed visit.
void km_visit_close(km_visit *visit);

// Fails on news of a failure, other than a refused command, and when the server has been silent for a minute.
km_status km_visit_next(km_visit *visit, const km_client_news **news, km_error *error);

#endif
