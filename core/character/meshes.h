// The frames of an unaligned character in its file: compressed meshes, their images, and the cuts between
// them.
#ifndef KM_CHARACTER_MESHES_H
#define KM_CHARACTER_MESHES_H

#include "character/layout.h"

static inline bool km_is_unaligned(const km_sections *data) {
    return data->meshes_count > 0;
}

// For showing pose `to` where pose `from` would have been.
static inline km_cut_record km_cut_between(const km_sections *data, uint32_t from, uint32_t to) {
    return data->cuts[data->pose_meshes[from] * data->meshes_count + data->pose_meshes[to]];
}

// The motions and takes must be sound. Compressed meshes are not looked into: their decoders are safe on any
// bytes.
bool km_meshes_are_sound(const km_sections *data);

km_meshes_info km_meshes_describe(const km_sections *data);

#endif
