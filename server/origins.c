#include "server/origins.h"

#include "base/fail.h"

#include <string.h>
#include <strings.h>

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_"

// Moves `*list` past its next entry. False at the end.
static bool next_entry(const char **list, const char **entry, size_t *length) {
    *entry = *list + strspn(*list, ", ");
    *length = strcspn(*entry, ", ");
    *list = *entry + *length;
    return *length > 0;
}

km_status km_origins_check(const char *list, km_error *error) {
    const char *entry;
    for (size_t length; next_entry(&list, &entry, &length);) {
        const char *host = entry + strspn(entry, LETTERS);
        bool has_scheme = host > entry && strncmp(host, "://", 3) == 0;
        host += !has_scheme ? 0 : strncmp(host, "://*.", 5) == 0 ? 5 : 3;
        if (!has_scheme || host == list || host + strspn(host, LETTERS ":[]") != list) {
            return KM_FAIL(
                error, KM_ERROR_INVALID,
                "\"%.*s\" is not an origin, such as https://example.com or https://*.example.com:8443",
                (int)length, entry);
        }
    }
    return KM_OK;
}

static bool fits(const char *entry, size_t length, const char *origin) {
    const char *star = memchr(entry, '*', length);
    size_t size = strlen(origin), head = star ? (size_t)(star - entry) : length,
           tail = length - head - !!star;
    return (star ? size >= length : size == length) && strncasecmp(origin, entry, head) == 0 &&
           strspn(origin + head, LETTERS) >= size - head - tail &&
           strncasecmp(origin + size - tail, entry + length - tail, tail) == 0;
}

bool km_origins_allow(const char *list, const char *origin) {
    const char *entry;
    for (size_t length; next_entry(&list, &entry, &length);) {
        if (fits(entry, length, origin)) {
            return true;
        }
    }
    return false;
}
