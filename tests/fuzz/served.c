#include "tests/fuzz/served.h"

#include "character/private.h"
#include "tests/fuzz/targets.h"
#include "tests/support/test.h"

km_catalog *fuzz_catalog(void) {
    static km_catalog *catalog;
    if (!catalog) {
        const char *path = fuzz_write("served.kmc", fuzz_puppet()->file.bytes, fuzz_puppet()->file.size);
        require(km_catalog_open(&path, 1, NULL, &catalog, NULL) == KM_OK);
    }
    return catalog;
}

const km_keys *fuzz_keys(void) {
    static const char text[] = "a key that is long enough to be accepted";
    static km_keys keys;
    require(keys.count || km_keys_parse(text, strlen(text), "the key", &keys, NULL) == KM_OK);
    return &keys;
}
