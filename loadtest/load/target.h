// The server and the character under test.
#ifndef KM_LOAD_TARGET_H
#define KM_LOAD_TARGET_H

#include "clients/c/socket/trust.h"
#include "clients/c/socket/visit.h"
#include "loadtest/load/steering.h"

#include <netdb.h>

typedef struct km_target {
    km_address url;
    const char *token; // Or NULL.
    km_trust *trust;   // NULL for ws.
    struct addrinfo *addresses;
    const struct sockaddr *address; // The one of them that answers.
    km_visit scout;                 // Has hung up. Owns the asset.
    const km_asset *asset;
    km_client_view view;
    km_load_steering steering;
} km_target;

// Visits the server once, for the description and the basis that all sessions then share. Close the target
// even if this fails.
km_status km_target_open(const km_destination *server, const char *character, km_client_view view,
                         km_target *target, km_error *error);
void km_target_close(km_target *target);

// The name of the one that its character is sent on.
const char *km_target_stream(const km_target *target);

#endif
