// Whom a wss connection believes: a certificate for the host, from one of the authorities.
#ifndef KM_CLIENTS_TRUST_H
#define KM_CLIENTS_TRUST_H

#include "clients/c/socket/address.h"

#include <openssl/ssl.h>

// It must stay in place, and serves any number of connections on one thread.
typedef struct km_trust {
    SSL_CTX *context; // A handshake fails unless the server passes.
    const char *host;
    km_error fault; // Why the last certificate was refused. Whoever reports it empties its message.
} km_trust;

// `host` must outlive it. With a `ca_file` the system's authorities do not count. Close it even if this
// fails.
km_status km_trust_open(km_trust *trust, const char *host, const char *ca_file, km_error *error);

// Harmless on a zeroed one.
void km_trust_close(km_trust *trust);

#endif
