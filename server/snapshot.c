#include "server/snapshot.h"

#include "base/fail.h"
#include "base/memory.h"

#include <endian.h>
#include <math.h>
#include <openssl/sha.h>

enum { FORMAT = 1, TIME_AT = 1, CHECKSUM_AT = 9, IDENTITY_AT = 17, PLAYER_AT = 25, SEAL_SIZE = 16 };

km_notary km_notary_create(const km_keys *keys, double lifetime, const char *subject, const char *room) {
    km_notary notary = {keys, lifetime};
    char *names = km_format("%s/%s", room, subject); // No room has a slash.
    SHA256((const uint8_t *)names, strlen(names), notary.context);
    free(names);
    return notary;
}

static void put_word(uint8_t *bytes, const void *value) {
    uint64_t word;
    memcpy(&word, value, sizeof word);
    memcpy(bytes, &(uint64_t){htole64(word)}, sizeof word);
}

static void get_word(const uint8_t *bytes, void *value) {
    put_word(value, bytes); // Either way, it is the same exchange of bytes.
}

// What is signed: the context, and then the snapshot up to its seal.
typedef struct statement {
    uint8_t bytes[KM_SEAL_SIZE + KM_SNAPSHOT_BOUND];
    size_t size;
} statement;

static void state(const km_notary *notary, const uint8_t *bytes, size_t size, statement *made) {
    memcpy(made->bytes, notary->context, sizeof notary->context);
    memcpy(made->bytes + sizeof notary->context, bytes, size);
    made->size = sizeof notary->context + size;
}

size_t km_snapshot_write(const km_notary *notary, const km_instance *instance,
                         uint8_t bytes[KM_SNAPSHOT_BOUND]) {
    bytes[0] = FORMAT;
    put_word(bytes + TIME_AT, &instance->seconds);
    put_word(bytes + CHECKSUM_AT, &instance->entry->info->checksum);
    put_word(bytes + IDENTITY_AT, &instance->identity);
    size_t size =
        PLAYER_AT + km_player_save(&instance->player, instance->entry->character, bytes + PLAYER_AT);
    statement signed_part;
    uint8_t seal[KM_SEAL_SIZE];
    state(notary, bytes, size, &signed_part);
    km_keys_seal(notary->keys, KM_KEY_FOR_SNAPSHOTS, signed_part.bytes, signed_part.size, seal);
    memcpy(bytes + size, seal, SEAL_SIZE);
    return size + SEAL_SIZE;
}

static bool is_sealed(const km_notary *notary, const uint8_t *bytes, size_t size) {
    if (size < PLAYER_AT + SEAL_SIZE || size > KM_SNAPSHOT_BOUND) {
        return false;
    }
    statement signed_part;
    state(notary, bytes, size - SEAL_SIZE, &signed_part);
    return km_keys_vouch(notary->keys, KM_KEY_FOR_SNAPSHOTS, signed_part.bytes, signed_part.size,
                         bytes + size - SEAL_SIZE, SEAL_SIZE);
}

km_status km_snapshot_read(const km_notary *notary, const uint8_t *bytes, size_t size, double now,
                           km_instance *instance, km_error *error) {
    if (!is_sealed(notary, bytes, size)) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "the snapshot was altered, or is for another key, user or room%s",
                       notary->keys->are_given ? "" : ". This server has no key, so it knows only its own");
    }
    if (bytes[0] != FORMAT) {
        return KM_FAIL(error, KM_ERROR_VERSION, "the snapshot is from a newer Kinemesh. Upgrade this server");
    }
    double seconds;
    uint64_t checksum;
    get_word(bytes + TIME_AT, &seconds);
    get_word(bytes + CHECKSUM_AT, &checksum);
    if (!(fabs(now - seconds) <= notary->lifetime)) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "the snapshot has expired: it is %.0f s old, and the most is %.0f", now - seconds,
                       notary->lifetime);
    }
    if (checksum != instance->entry->info->checksum) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "the snapshot is for another build of %s, or another character",
                       instance->entry->info->name);
    }
    KM_TRY(km_player_restore(&instance->player, instance->entry->character, bytes + PLAYER_AT,
                             size - PLAYER_AT - SEAL_SIZE, error));
    instance->seconds = seconds;
    get_word(bytes + IDENTITY_AT, &instance->identity);
    return KM_OK;
}
