#include "clients/c/socket/address.h"

#include "base/fail.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_plain_text(const char *text) {
    while (*text > ' ' && *text < 0x7f) {
        text++;
    }
    return !*text;
}

static bool parse_url(const char *url, km_address *parts) {
    parts->is_secure = strncmp(url, "wss:", strlen("wss:")) == 0;
    const char *scheme = parts->is_secure ? "wss://" : "ws://";
    if (strncmp(url, scheme, strlen(scheme)) != 0 || strlen(url) >= KM_URL_SIZE || !is_plain_text(url)) {
        return false;
    }
    const char *authority = url + strlen(scheme), *path = authority + strcspn(authority, "/?");
    snprintf(parts->authority, sizeof parts->authority, "%.*s", (int)(path - authority), authority);
    snprintf(parts->path, sizeof parts->path, "%s%s", *path == '/' ? "" : "/", path);

    bool bracketed = parts->authority[0] == '[';
    char *host = parts->authority + bracketed, *rest = host + strcspn(host, bracketed ? "]" : ":");
    snprintf(parts->host, sizeof parts->host, "%.*s", (int)(rest - host), host);
    if (bracketed && *rest++ != ']') {
        return false;
    }
    long port = *rest == ':' ? strtol(rest + 1, &rest, 10) : parts->is_secure ? 443 : 80;
    parts->port = (int)port;
    return *parts->host && !*rest && port > 0 && port <= UINT16_MAX;
}

km_status km_address_parse(const char *url, km_address *parts, km_error *error) {
    return parse_url(url, parts) ? KM_OK
                                 : KM_FAIL(error, KM_ERROR_INVALID,
                                           "the address must look like ws://HOST:PORT/stream, or wss://");
}
