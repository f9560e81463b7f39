// What the server signs, and its keys. Each input is tried as it is, and again with a good signature, or
// nothing behind that would ever be reached.
#include "server/snapshot.h"
#include "server/token.h"
#include "tests/fuzz/served.h"
#include "tests/fuzz/targets.h"
#include "tests/support/test.h"

#include <math.h>
#include <openssl/evp.h>

static const double NOW = 1.8e9;
static const float PERIOD = 0.1f;
enum { SNAPSHOT_SEAL_SIZE = 16 };

static km_notary notary(void) {
    return km_notary_create(fuzz_keys(), 300, "", "");
}

// On a path and between two motions, so that most of a player is in it.
static km_buffer snapshot_seed(void) {
    km_instance *instance = km_instance_create(fuzz_catalog()->entries, (km_placement){0}, NOW - 1);
    km_command path = {KM_COMMAND_PATH, .point_count = 3, .points = {{0, 1}, {1, 2}, {3, 2}}};
    require(km_player_command(&instance->player, instance->entry->character, &path, NULL, NULL) == KM_OK);
    km_player_step(&instance->player, instance->entry->character, PERIOD, &(km_step){0});
    km_notary signer = notary();
    km_buffer bytes = {0};
    bytes.size =
        km_snapshot_write(&signer, instance, km_buffer_grow(&bytes, KM_SNAPSHOT_BOUND)) - SNAPSHOT_SEAL_SIZE;
    km_instance_free(instance);
    return bytes;
}

static void play_on(km_instance *instance) {
    const km_character *character = instance->entry->character;
    int16_t *points = KM_NEW(int16_t, 3 * (size_t)instance->entry->info->point_stride);
    km_instance_catch_up(instance, NOW, PERIOD);
    for (int i = 0; i < 6; i++) {
        km_step step;
        km_instance_step(instance, NOW + i * PERIOD, PERIOD, &step);
        km_pose_blend(character, &step.pose, points);
        km_character_motion(character, step.motion);
        if (i == 2) {
            km_player_command(&instance->player, character, &(km_command){KM_COMMAND_MOTION, "hop"}, NULL,
                              NULL);
        }
    }
    km_notary signer = notary();
    km_snapshot_write(&signer, instance, (uint8_t[KM_SNAPSHOT_BOUND]){0});
    free(points);
}

static bool snapshot_accepts(const uint8_t *bytes, size_t size) {
    km_notary signer = notary();
    km_instance *instance = km_instance_create(fuzz_catalog()->entries, (km_placement){0}, NOW);
    require(km_snapshot_read(&signer, bytes, size, NOW, instance, NULL) != KM_OK);

    km_buffer sealed = {0};
    uint8_t seal[KM_SEAL_SIZE];
    km_buffer_append(&sealed, signer.context, sizeof signer.context);
    km_buffer_append(&sealed, bytes, size);
    km_keys_seal(fuzz_keys(), KM_KEY_FOR_SNAPSHOTS, sealed.bytes, sealed.size, seal);
    km_buffer_append(&sealed, seal, SNAPSHOT_SEAL_SIZE);
    km_status status = km_snapshot_read(&signer, sealed.bytes + sizeof signer.context,
                                        size + SNAPSHOT_SEAL_SIZE, NOW, instance, NULL);
    play_on(instance); // One that was refused must be unharmed.
    km_instance_free(instance);
    km_buffer_free(&sealed);
    return status == KM_OK;
}

// The header and the claims, on a line each.
static km_buffer token_seed(void) {
    static const char text[] =
        "{\"alg\":\"HS256\",\"typ\":\"JWT\"}\n"
        "{\"exp\":1900000000,\"nbf\":1,\"aud\":[\"kinemesh\"],\"sub\":\"ada\",\"role\":\"viewer\","
        "\"count\":2,\"rooms\":[\"a*\"],\"characters\":[\"puppet\"]}";
    km_buffer bytes = {0};
    km_buffer_append(&bytes, text, strlen(text));
    return bytes;
}

static void append_base64url(km_buffer *text, const uint8_t *bytes, size_t size) {
    unsigned char *digits = KM_NEW(unsigned char, 2 * size + 8);
    EVP_EncodeBlock(digits, bytes, (int)size);
    for (const unsigned char *digit = digits; *digit && *digit != '='; digit++) {
        km_buffer_append(text, *digit == '+' ? "-" : *digit == '/' ? "_" : (const char *)digit, 1);
    }
    free(digits);
}

// Frees the text.
static bool is_token(km_buffer text) {
    km_grant grant = {0};
    km_buffer_append(&text, "", 1);
    bool good = km_token_read(fuzz_keys(), (const char *)text.bytes, NOW, &grant, NULL) == KM_OK;
    if (good) {
        require(grant.role != KM_ROLE_NONE && isfinite(grant.expiry));
        km_grant_allows_character(&grant, "puppet");
        km_grant_allows_room(&grant, "attic");
    }
    km_grant_free(&grant);
    km_buffer_free(&text);
    return good;
}

static bool token_accepts(const uint8_t *bytes, size_t size) {
    km_buffer raw = {0}, token = {0};
    km_buffer_append(&raw, bytes, size);
    require(!is_token(raw));

    const uint8_t *line_end = size ? memchr(bytes, '\n', size) : NULL;
    if (!line_end) {
        return false;
    }
    uint8_t seal[KM_SEAL_SIZE];
    append_base64url(&token, bytes, (size_t)(line_end - bytes));
    km_buffer_append(&token, ".", 1);
    append_base64url(&token, line_end + 1, (size_t)(bytes + size - line_end - 1));
    km_keys_seal(fuzz_keys(), KM_KEY_FOR_TOKENS, token.bytes, token.size, seal);
    km_buffer_append(&token, ".", 1);
    append_base64url(&token, seal, sizeof seal);
    return is_token(token);
}

static km_buffer keys_seed(void) {
    static const char text[] =
        "0123456789abcdef0123456789abcdef\r\n\n  the second key, which is also accepted\n";
    km_buffer bytes = {0};
    km_buffer_append(&bytes, text, strlen(text));
    return bytes;
}

static bool keys_accept(const uint8_t *bytes, size_t size) {
    km_keys keys;
    uint8_t seal[KM_SEAL_SIZE];
    if (km_keys_parse((const char *)bytes, size, "the keys", &keys, NULL) != KM_OK) {
        return false;
    }
    km_keys_seal(&keys, KM_KEY_FOR_TOKENS, bytes, size, seal);
    require(km_keys_vouch(&keys, KM_KEY_FOR_TOKENS, bytes, size, seal, sizeof seal));
    require(!km_keys_vouch(&keys, KM_KEY_FOR_SNAPSHOTS, bytes, size, seal, sizeof seal));
    return true;
}

const fuzz_target fuzz_secret_targets[] = {
    {"snapshot", snapshot_seed, snapshot_accepts},
    {"token", token_seed, token_accepts},
    {"keys", keys_seed, keys_accept},
    {0},
};
