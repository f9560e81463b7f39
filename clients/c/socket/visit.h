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

// Where a server is, and how to be let in. The last two may be NULL.
typedef struct km_destination {
    const char *url, *ca_file, *token;
} km_destination;

// With the token from KINEMESH_TOKEN.
km_destination km_destination_of(const char *url, const char *ca_file);

// Connects, spawns one character, and waits until the server sends it as asked. It takes the mesh stream, and
// never connects again. Close the visit even if this fails.
km_status km_visit_open(const km_destination *destination, const km_client_options *options,
                        const km_client_entry *entry, km_visit *visit, km_error *error);

// Harmless on a zeroed visit.
void km_visit_close(km_visit *visit);

// Fails on news of a failure, other than a refused command, and when there has been no news for a minute.
km_status km_visit_next(km_visit *visit, const km_client_news **news, km_error *error);

#endif
