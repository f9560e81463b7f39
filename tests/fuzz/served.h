// What the server's targets share.
#ifndef KM_TESTS_FUZZ_SERVED_H
#define KM_TESTS_FUZZ_SERVED_H

#include "server/catalog.h"
#include "server/keys.h"

km_catalog *fuzz_catalog(void); // Of the puppet alone.
const km_keys *fuzz_keys(void);

#endif
