#include "server/blobs.h"

#include "base/memory.h"
#include "proto/wire.h"

#include <openssl/sha.h>

#define PLAIN_BYTES "application/octet-stream"

// The Appearance, with room for all that it points to. Each array is numbered as the character's own.
typedef struct listing {
    const km_character *character;
    km_served_blob *served; // One that is not offered has no bytes.
    Kinemesh__Blob *blobs, **blob_list;
    Kinemesh__Shot *shots, **shot_list;
    Kinemesh__Look *looks, **look_list;
} listing;

void km_hash_bytes(const uint8_t *bytes, size_t size, char hash[KM_HASH_SIZE]) {
    static const char digits[] = "0123456789abcdef";
    unsigned char digest[SHA256_DIGEST_LENGTH];
    SHA256(bytes, size, digest);
    for (size_t i = 0; i < sizeof digest; i++) {
        hash[2 * i] = digits[digest[i] >> 4];
        hash[2 * i + 1] = digits[digest[i] & 15];
    }
    hash[KM_HASH_SIZE - 1] = '\0';
}

static Kinemesh__Blob **offer(const listing *l, uint32_t first, uint32_t count) {
    static const char *const types[] = {
        [KM_BLOB_PNG] = "image/png", [KM_BLOB_JPEG] = "image/jpeg", [KM_BLOB_POINTS] = PLAIN_BYTES};
    for (uint32_t i = first; i < first + count; i++) {
        km_blob blob = km_character_blob(l->character, i);
        l->served[i] = (km_served_blob){"", types[blob.kind], blob.bytes, blob.size};
        km_hash_bytes(blob.bytes, blob.size, l->served[i].hash);
        kinemesh__blob__init(l->blob_list[i] = &l->blobs[i]);
        l->blobs[i].hash = l->served[i].hash;
        l->blobs[i].size = (uint32_t)blob.size;
        l->blobs[i].width = blob.width;
        l->blobs[i].height = blob.height;
    }
    return l->blob_list + first;
}

static void list_shots(const listing *l, const km_look *look, Kinemesh__Look *message) {
    for (uint32_t i = look->first_shot; i < look->first_shot + look->shot_count; i++) {
        const km_shot *shot = km_character_shot(l->character, i);
        Kinemesh__Shot *listed = l->shot_list[i] = &l->shots[i];
        kinemesh__shot__init(listed);
        listed->camera = shot->camera;
        listed->n_matrix = KM_COUNT_OF(shot->matrix);
        listed->matrix = (float *)shot->matrix;
        listed->n_position = KM_COUNT_OF(shot->position);
        listed->position = (float *)shot->position;
        listed->n_images = shot->image_count;
        listed->images = offer(l, shot->first_image, shot->image_count);
    }
    message->n_shots = look->shot_count;
    message->shots = l->shot_list + look->first_shot;
    message->shape = look->shape == KM_NO_BLOB ? NULL : *offer(l, look->shape, 1);
}

static km_served_blob pack_index(const listing *l, const km_looks_info *info, bool is_private) {
    for (uint32_t i = 0; i < info->count; i++) {
        const km_look *look = km_character_look(l->character, i);
        Kinemesh__Look *message = l->look_list[i] = &l->looks[i];
        kinemesh__look__init(message);
        message->n_textures = info->size_count;
        message->textures = offer(l, look->first_texture, info->size_count);
        message->flow = look->flow == KM_NO_BLOB ? NULL : *offer(l, look->flow, 1);
        message->next = look->next;
        if (!is_private) {
            list_shots(l, look, message);
        }
    }
    Kinemesh__Appearance appearance = KINEMESH__APPEARANCE__INIT;
    appearance.n_looks = info->count;
    appearance.looks = l->look_list;
    appearance.flow_unit = info->flow_unit;
    uint8_t *bytes = KM_NEW(uint8_t, kinemesh__appearance__get_packed_size(&appearance));
    km_served_blob index = {"", PLAIN_BYTES, bytes, kinemesh__appearance__pack(&appearance, bytes)};
    km_hash_bytes(index.bytes, index.size, index.hash);
    return index;
}

// A blob begins with its hash, so this compares a key with one too.
static int compare_hashes(const void *a, const void *b) {
    return strcmp(a, b);
}

km_blobs km_blobs_create(const km_character *character, bool is_private) {
    const km_looks_info *info = &km_character_describe(character)->looks;
    if (info->size_count == 0 && (info->shot_count == 0 || is_private)) {
        return (km_blobs){0};
    }
    listing l = {character,
                 KM_NEW(km_served_blob, info->blob_count + 1),
                 KM_NEW(Kinemesh__Blob, info->blob_count),
                 KM_NEW(Kinemesh__Blob *, info->blob_count),
                 KM_NEW(Kinemesh__Shot, info->shot_count),
                 KM_NEW(Kinemesh__Shot *, info->shot_count),
                 KM_NEW(Kinemesh__Look, info->count),
                 KM_NEW(Kinemesh__Look *, info->count)};
    km_blobs blobs = {l.served, .index = pack_index(&l, info, is_private)};
    l.served[info->blob_count] = blobs.index;
    for (size_t i = 0; i <= info->blob_count; i++) {
        blobs.sorted[blobs.count] = l.served[i];
        blobs.count += l.served[i].bytes != NULL;
    }
    qsort(blobs.sorted, blobs.count, sizeof *blobs.sorted, compare_hashes);
    void *arrays[] = {l.blobs, l.blob_list, l.shots, l.shot_list, l.looks, l.look_list};
    for (size_t i = 0; i < KM_COUNT_OF(arrays); i++) {
        free(arrays[i]);
    }
    return blobs;
}

void km_blobs_free(km_blobs *blobs) {
    free(blobs->sorted);
    free((void *)blobs->index.bytes);
}

const km_served_blob *km_blobs_find(const km_blobs *blobs, const char *hash) {
    return blobs->count ? bsearch(hash, blobs->sorted, blobs->count, sizeof *blobs->sorted, compare_hashes)
                        : NULL;
}
