#include "server/token.h"

#include "base/fail.h"
#include "base/memory.h"

#include <math.h>
#include <openssl/evp.h>

#define AUDIENCE "kinemesh"
#define CLOCK_LEEWAY_SECONDS 30 // For "nbf", which a minter sets by a clock of its own.

static void replace_each(char *text, size_t size, const char *from, const char *to) {
    for (char *at = text; at != text + size; at++) {
        const char *found = strchr(from, *at);
        *at = found ? to[found - from] : *at;
    }
}

static void append_base64url(km_buffer *text, const void *bytes, size_t size) {
    char *start = km_buffer_grow(text, size / 3 * 4 + 5);
    EVP_EncodeBlock((uint8_t *)start, bytes, (int)size);
    size_t length = strcspn(start, "=");
    replace_each(start, length, "+/", "-_");
    text->size = (size_t)(start - (char *)text->bytes) + length;
}

// Empty unless it is base64url in its one right form, so that no token has a second spelling.
static km_buffer decode_base64url(const char *text, size_t length) {
    size_t padded = (length + 3) / 4 * 4;
    char *copy = memcpy(memset(KM_NEW(char, padded + 1), '=', padded), text, length);
    replace_each(copy, length, "-_", "+/");
    km_buffer bytes = {0}, again = {0};
    int size = EVP_DecodeBlock(km_buffer_grow(&bytes, padded + 1), (uint8_t *)copy, (int)padded);
    bytes.size = size < 0 ? 0 : KM_MIN((size_t)size, length * 3 / 4);
    append_base64url(&again, bytes.bytes, bytes.size);
    bytes.size = again.size == length && memcmp(again.bytes, text, length) == 0 ? bytes.size : 0;
    km_buffer_free(&again);
    free(copy);
    return bytes;
}

// NULL unless it is a JSON object.
static json_t *decode_object(const char *start, const char *end) {
    km_buffer bytes = decode_base64url(start, (size_t)(end - start));
    json_t *value = json_loadb((char *)bytes.bytes, bytes.size, JSON_REJECT_DUPLICATES, NULL);
    km_buffer_free(&bytes);
    if (!json_is_object(value)) {
        json_decref(value);
        return NULL;
    }
    return value;
}

static bool is_text(const json_t *value, const char *text) {
    return json_is_string(value) && strcmp(json_string_value(value), text) == 0;
}

// A pattern that ends in * stands for every name that begins with the rest.
static bool lists(const json_t *patterns, const char *name) {
    for (size_t i = 0; i < json_array_size(patterns); i++) {
        const char *pattern = json_string_value(json_array_get(patterns, i));
        size_t length = strlen(pattern);
        bool is_prefix = length > 0 && pattern[length - 1] == '*';
        if (is_prefix ? strncmp(pattern, name, length - 1) == 0 : strcmp(pattern, name) == 0) {
            return true;
        }
    }
    return false;
}

static bool is_list_of_text(const json_t *value) {
    bool holds = json_is_array(value);
    for (size_t i = 0; i < json_array_size(value); i++) {
        holds &= json_is_string(json_array_get(value, i));
    }
    return holds;
}

static bool is_for_us(const json_t *audience) {
    bool holds = !audience || is_text(audience, AUDIENCE);
    for (size_t i = 0; i < json_array_size(audience); i++) {
        holds |= is_text(json_array_get(audience, i), AUDIENCE);
    }
    return holds;
}

static km_status require(bool holds, const char *claim, const char *form, km_error *error) {
    return holds ? KM_OK : KM_FAIL(error, KM_ERROR_INVALID, "the token's \"%s\" must be %s", claim, form);
}

static km_status read_claims(json_t *claims, double now, km_grant *grant, km_error *error) {
    const json_t *expiry = json_object_get(claims, "exp"), *start = json_object_get(claims, "nbf"),
                 *subject = json_object_get(claims, "sub"), *role = json_object_get(claims, "role"),
                 *count = json_object_get(claims, "count"), *rooms = json_object_get(claims, "rooms"),
                 *characters = json_object_get(claims, "characters");
    KM_TRY(require(json_is_number(expiry), "exp", "there, and a time in seconds since 1970", error));
    KM_TRY(
        require(!start || (json_is_number(start) && json_number_value(start) <= now + CLOCK_LEEWAY_SECONDS),
                "nbf", "a time that has come", error));
    KM_TRY(require(is_for_us(json_object_get(claims, "aud")), "aud", "\"" AUDIENCE "\"", error));
    KM_TRY(require(!subject || (json_is_string(subject) && json_string_length(subject) < KM_SUBJECT_SIZE),
                   "sub", "text of at most 255 bytes", error));
    KM_TRY(require(!role || is_text(role, "player") || is_text(role, "viewer"), "role",
                   "\"player\" or \"viewer\"", error));
    KM_TRY(require(!count || (json_is_integer(count) && json_integer_value(count) > 0), "count",
                   "a whole number above 0", error));
    KM_TRY(require(!rooms || is_list_of_text(rooms), "rooms", "a list of names", error));
    KM_TRY(require(!characters || is_list_of_text(characters), "characters", "a list of names", error));
    *grant = (km_grant){
        .role = is_text(role, "viewer") ? KM_ROLE_VIEWER : KM_ROLE_PLAYER,
        .count = count ? (uint32_t)KM_MIN(json_integer_value(count), UINT32_MAX) : UINT32_MAX,
        .expiry = json_number_value(expiry),
        .claims = json_incref(claims),
    };
    snprintf(grant->subject, sizeof grant->subject, "%s", subject ? json_string_value(subject) : "");
    return KM_OK;
}

static km_status check_signature(const km_keys *keys, const char *token, const char *first_dot,
                                 const char *last_dot, km_error *error) {
    json_t *header = decode_object(token, first_dot);
    bool is_ours = is_text(json_object_get(header, "alg"), "HS256") && !json_object_get(header, "crit");
    json_decref(header);
    if (!is_ours) {
        return KM_FAIL(error, KM_ERROR_INVALID, "the token must be signed with HS256");
    }
    km_buffer seal = decode_base64url(last_dot + 1, strlen(last_dot + 1));
    bool holds =
        seal.size == KM_SEAL_SIZE &&
        km_keys_vouch(keys, KM_KEY_FOR_TOKENS, token, (size_t)(last_dot - token), seal.bytes, seal.size);
    km_buffer_free(&seal);
    return holds ? KM_OK : KM_FAIL(error, KM_ERROR_INVALID, "the token is not signed with this server's key");
}

km_status km_token_read(const km_keys *keys, const char *token, double now, km_grant *grant,
                        km_error *error) {
    const char *first_dot = strchr(token, '.'), *last_dot = strrchr(token, '.');
    if (first_dot == last_dot || strlen(token) > KM_MAX_TOKEN_BYTES) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the token is not a JSON Web Token of at most %d bytes",
                       KM_MAX_TOKEN_BYTES);
    }
    KM_TRY(check_signature(keys, token, first_dot, last_dot, error));
    json_t *claims = decode_object(first_dot + 1, last_dot);
    km_status status = claims ? read_claims(claims, now, grant, error)
                              : KM_FAIL(error, KM_ERROR_FORMAT, "the token's claims are not a JSON object");
    json_decref(claims);
    return status;
}

char *km_token_mint(const km_keys *keys, const json_t *claims) {
    static const char header[] = "{\"alg\":\"HS256\",\"typ\":\"JWT\"}";
    km_buffer body = {0}, token = {0};
    size_t size = json_dumpb(claims, NULL, 0, JSON_COMPACT);
    json_dumpb(claims, km_buffer_grow(&body, size), size, JSON_COMPACT);
    append_base64url(&token, header, strlen(header));
    km_buffer_append(&token, ".", 1);
    append_base64url(&token, body.bytes, body.size);
    uint8_t seal[KM_SEAL_SIZE];
    km_keys_seal(keys, KM_KEY_FOR_TOKENS, token.bytes, token.size, seal);
    km_buffer_append(&token, ".", 1);
    append_base64url(&token, seal, sizeof seal);
    km_buffer_append(&token, "", 1);
    km_buffer_free(&body);
    return (char *)token.bytes;
}

km_grant km_grant_for_guest(km_role role) {
    return (km_grant){.role = role, .count = UINT32_MAX, .expiry = INFINITY};
}

void km_grant_free(km_grant *grant) {
    json_decref(grant->claims);
    grant->claims = NULL;
}

bool km_grant_allows_character(const km_grant *grant, const char *name) {
    const json_t *patterns = json_object_get(grant->claims, "characters");
    return !patterns || lists(patterns, name);
}

bool km_grant_allows_room(const km_grant *grant, const char *name) {
    return !grant->claims || lists(json_object_get(grant->claims, "rooms"), name);
}
