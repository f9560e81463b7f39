// The certificate and its key.
#ifndef KM_SERVER_TLS_H
#define KM_SERVER_TLS_H

#include "server/server.h"

#include <openssl/ssl.h>

// Tries the options' files, as libwebsockets would not say what is wrong with them. If they are good and
// `context` is not NULL, its new connections get them.
km_status km_tls_load(const km_server_options *options, SSL_CTX *context, km_error *error);

#endif
