// A list of the web origins whose pages may connect: "https://example.com,https://*.example.org:8443".
#ifndef KM_SERVER_ORIGINS_H
#define KM_SERVER_ORIGINS_H

#include <kinemesh/error.h>

#include <stdbool.h>

// Fails on an entry that no browser would send, as that would shut everyone out without a word.
km_status km_origins_check(const char *list, km_error *error);

bool km_origins_allow(const char *list, const char *origin);

#endif
