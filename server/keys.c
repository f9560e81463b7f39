#include "server/keys.h"

#include "base/fail.h"
#include "base/memory.h"

#include <ctype.h>
#include <openssl/hmac.h>
#include <openssl/rand.h>

#define SHORTEST_KEY 32 // As long as the hash (RFC 7518, 3.2).

static void seal_with(const km_keys *keys, uint32_t index, km_key_use use, const void *bytes, size_t size,
                      uint8_t seal[KM_SEAL_SIZE]) {
    if (!HMAC(EVP_sha256(), keys->keys[index][use].bytes, (int)keys->keys[index][use].size, bytes, size, seal,
              NULL)) {
        km_out_of_memory(1, size);
    }
}

static void add_key(km_keys *keys, const void *bytes, size_t size) {
    static const char purpose[] = "kinemesh snapshot";
    uint32_t index = keys->count++;
    memcpy(keys->keys[index][KM_KEY_FOR_TOKENS].bytes, bytes, size);
    keys->keys[index][KM_KEY_FOR_TOKENS].size = size;
    seal_with(keys, index, KM_KEY_FOR_TOKENS, purpose, strlen(purpose),
              keys->keys[index][KM_KEY_FOR_SNAPSHOTS].bytes);
    keys->keys[index][KM_KEY_FOR_SNAPSHOTS].size = KM_SEAL_SIZE;
}

static km_status add_line(km_keys *keys, const char *start, const char *end, km_error *error) {
    while (start < end && isspace((unsigned char)*start)) {
        start++;
    }
    while (start < end && isspace((unsigned char)end[-1])) {
        end--;
    }
    size_t size = (size_t)(end - start), longest = sizeof keys->keys[0][0].bytes;
    if (size == 0) {
        return KM_OK;
    }
    if (size < SHORTEST_KEY || size > longest) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "a key has %zu bytes, but needs %d to %zu. \"openssl rand -hex 32\" makes one", size,
                       SHORTEST_KEY, longest);
    }
    if (keys->count == KM_MAX_KEYS) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "there are more than %d keys", KM_MAX_KEYS);
    }
    add_key(keys, start, size);
    return KM_OK;
}

km_status km_keys_parse(const char *text, size_t size, const char *source, km_keys *keys, km_error *error) {
    static const char mark[] = "\xef\xbb\xbf"; // Some editors begin a file with it.
    *keys = (km_keys){.are_given = true};
    size_t at = size >= strlen(mark) && memcmp(text, mark, strlen(mark)) == 0 ? strlen(mark) : 0;
    if (memchr(text, '\0', size)) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%s: a key is a line of text, but this is binary or UTF-16",
                       source);
    }
    while (at < size) {
        size_t end = at;
        while (end < size && text[end] != '\n' && text[end] != '\r') {
            end++;
        }
        if (add_line(keys, text + at, text + end, error) != KM_OK) {
            km_error_prefix(error, "%s", source);
            return KM_ERROR_INVALID;
        }
        at = end + 1;
    }
    return keys->count > 0 ? KM_OK : KM_FAIL(error, KM_ERROR_INVALID, "%s: there is no key in it", source);
}

km_status km_keys_invent(km_keys *keys, km_error *error) {
    uint8_t secret[SHORTEST_KEY];
    if (RAND_bytes(secret, sizeof secret) != 1) {
        return KM_FAIL(error, KM_ERROR_IO, "the system gives no random numbers");
    }
    *keys = (km_keys){0};
    add_key(keys, secret, sizeof secret);
    return KM_OK;
}

void km_keys_seal(const km_keys *keys, km_key_use use, const void *bytes, size_t size,
                  uint8_t seal[KM_SEAL_SIZE]) {
    seal_with(keys, 0, use, bytes, size, seal);
}

bool km_keys_vouch(const km_keys *keys, km_key_use use, const void *bytes, size_t size, const uint8_t *seal,
                   size_t seal_size) {
    for (uint32_t i = 0; i < keys->count; i++) {
        uint8_t expected[KM_SEAL_SIZE];
        seal_with(keys, i, use, bytes, size, expected);
        if (CRYPTO_memcmp(expected, seal, seal_size) == 0) {
            return true;
        }
    }
    return false;
}
