// Moving appearance: how the surface looked in each captured frame. docs/appearance.md has the method.
#ifndef KINEMESH_LOOKS_H
#define KINEMESH_LOOKS_H

#include <kinemesh/character.h>

#define KM_MAX_MIXED_LOOKS 4
#define KM_NO_BLOB UINT32_MAX

// The looks that one frame shows, the heaviest first. The weights are positive and sum to 1. There are none
// if the character has none.
typedef struct km_looks {
    uint32_t count;
    uint32_t numbers[KM_MAX_MIXED_LOOKS];
    float weights[KM_MAX_MIXED_LOOKS];
} km_looks;

// The first two are km_image_type's. Points are x, y and z of each, as int16 in `point_unit`.
typedef enum km_blob_kind { KM_BLOB_PNG, KM_BLOB_JPEG, KM_BLOB_POINTS } km_blob_kind;

typedef struct km_blob {
    km_blob_kind kind;
    uint32_t width, height; // 0 for points.
    size_t size;
    const uint8_t *bytes;
} km_blob;

// The fields of these two are as in the protocol, with numbers for blobs. Character files hold them as they
// are.
typedef struct km_look {
    uint32_t first_texture; // There are info.looks.size_count of them, ever larger.
    uint32_t flow;          // Or KM_NO_BLOB.
    uint32_t next;
    uint32_t first_shot, shot_count;
    uint32_t shape; // Or KM_NO_BLOB.
} km_look;

typedef struct km_shot {
    uint32_t camera;
    float matrix[12];
    float position[3];
    uint32_t first_image, image_count; // Ever larger.
} km_shot;

// Pointers in the results hold until the character is closed.
const km_look *km_character_look(const km_character *character, uint32_t look);
const km_shot *km_character_shot(const km_character *character, uint32_t shot);
km_blob km_character_blob(const km_character *character, uint32_t blob);

#endif
