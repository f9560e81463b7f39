// The size of an unaligned character, over all its frames.
#ifndef KM_FORMATS_STATURE_H
#define KM_FORMATS_STATURE_H

#include "formats/source.h"

// The level that the lowest point usually rests at, and how tall the character usually is.
typedef struct km_stature {
    float ground, height;
    float size; // Its usual longest side.
} km_stature;

km_stature km_unaligned_stature(const km_source *source);

// A figure whose lowest point is this far under 0 stands on another floor.
static inline bool km_is_sunk(float ground, float height) {
    return ground < -0.15f * height;
}

#endif
