// JSON Web Tokens (RFC 7519), signed with HS256 and nothing else, and what their claims allow.
#ifndef KM_SERVER_TOKEN_H
#define KM_SERVER_TOKEN_H

#include "server/keys.h"

#include <jansson.h>

#define KM_MAX_TOKEN_BYTES 3072
#define KM_SUBJECT_SIZE 256

typedef enum km_role { KM_ROLE_NONE, KM_ROLE_VIEWER, KM_ROLE_PLAYER } km_role;

typedef struct km_grant {
    char subject[KM_SUBJECT_SIZE];
    km_role role;
    uint32_t count; // Of characters that a connection may own at once.
    double expiry;  // On the calendar's clock. It may be past.
    json_t *claims; // NULL for a guest, who may have any character and any room.
} km_grant;

km_grant km_grant_for_guest(km_role role);
void km_grant_free(km_grant *grant); // Harmless on a zeroed one.

bool km_grant_allows_character(const km_grant *grant, const char *name);
bool km_grant_allows_room(const km_grant *grant, const char *name);

// Checks all but the expiry. Safe on any text, and the error quotes none of it.
km_status km_token_read(const km_keys *keys, const char *token, double now, km_grant *grant, km_error *error);

// Released with free().
char *km_token_mint(const km_keys *keys, const json_t *claims);

#endif
