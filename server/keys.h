// The secrets that a cluster's servers share. No message ever quotes one.
#ifndef KM_SERVER_KEYS_H
#define KM_SERVER_KEYS_H

#include <kinemesh/error.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { KM_MAX_KEYS = 4, KM_SEAL_SIZE = 32 };

// Tokens are signed with a key as it is written, so that any JWT library can mint them. Snapshots are signed
// with one that is derived from it, so that neither can pass for the other.
typedef enum km_key_use { KM_KEY_FOR_TOKENS, KM_KEY_FOR_SNAPSHOTS, KM_KEY_USES } km_key_use;

// The first signs, and any is accepted, so that a cluster can change its key one server at a time.
typedef struct km_keys {
    bool are_given; // If not, there is one, which is random and dies with the process.
    uint32_t count;
    struct {
        uint8_t bytes[512];
        size_t size;
    } keys[KM_MAX_KEYS][KM_KEY_USES];
} km_keys;

// One key on each line that is not blank. `source` names the text in errors.
km_status km_keys_parse(const char *text, size_t size, const char *source, km_keys *keys, km_error *error);

km_status km_keys_invent(km_keys *keys, km_error *error);

// HMAC-SHA-256. For any thread.
void km_keys_seal(const km_keys *keys, km_key_use use, const void *bytes, size_t size,
                  uint8_t seal[KM_SEAL_SIZE]);

// `seal` may be only the first `seal_size` bytes of one.
bool km_keys_vouch(const km_keys *keys, km_key_use use, const void *bytes, size_t size, const uint8_t *seal,
                   size_t seal_size);

#endif
