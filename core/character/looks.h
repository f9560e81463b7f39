// The looks in a character's file, and mixing them.
#ifndef KM_CHARACTER_LOOKS_H
#define KM_CHARACTER_LOOKS_H

#include "character/layout.h"

enum { KM_MAX_LOOKS = 1 << 17, KM_MAX_IMAGE_SIZES = 16, KM_MIXER_ROOM = 64 };

// Start from {0}. It has room for every layer's every corner; beyond that, new looks are left out.
typedef struct km_mixer {
    uint32_t count;
    uint32_t numbers[KM_MIXER_ROOM];
    float weights[KM_MIXER_ROOM];
} km_mixer;

// A weight that is not positive adds nothing.
void km_mixer_add(km_mixer *mixer, const km_looks *looks, float weight);

// The heaviest few. They change smoothly with the weights, even where one takes the place of another.
km_looks km_mixer_result(km_mixer *mixer);

// `share` of the way from one to the other.
km_looks km_looks_between(const km_looks *from, const km_looks *to, float share);

static inline km_looks km_one_look(uint32_t look) {
    return (km_looks){1, {look}, {1}};
}

// Of a character that has looks.
static inline km_looks km_looks_of_pose(const km_sections *data, uint32_t pose) {
    return data->pose_looks_count ? data->pose_looks[pose] : km_one_look(data->pose_meshes[pose]);
}

// The other sections must be sound. Images are not looked into: their decoders are safe on any bytes.
bool km_looks_are_sound(const km_sections *data);

km_looks_info km_looks_describe(const km_sections *data);

#endif
