// A linear blend of two rotations is smaller than either, which is why limbs shrink in a cross-fade. What
// each rigid part of the body lacks is cheap to find, and a linear map fitted at build time turns it into
// weights for the correction frames. The builder and the player must measure it alike, so both use this.
#ifndef KM_CHARACTER_SHORTFALL_H
#define KM_CHARACTER_SHORTFALL_H

#include "character/layout.h"

// Between rotations half a turn apart, the short way round flips from one side to the other. A limb that
// shrinks there is better than one that pops, so this falls from 1 to 0 as any two that matter pass 140
// degrees.
static inline float km_blend_certainty(const km_quaternion *rotations, const float *weights, uint32_t count) {
    float certainty = 1;
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t k = 0; k < i; k++) {
            float doubt = 1 - km_smoothstep(fabsf(km_quaternion_dot(rotations[i], rotations[k])) / 0.35f);
            certainty *= 1 - doubt * fminf(20 * weights[i] * weights[k], 1);
        }
    }
    return certainty;
}

// The rotation that blending should give, less the matrix that it does give. Quaternions are near unit.
static inline void km_part_shortfall(const km_quaternion *rotations, const float *weights, uint32_t count,
                                     float features[KM_FEATURES_PER_PART]) {
    km_quaternion sum = {0};
    km_matrix linear = {0};
    for (uint32_t i = 0; i < count; i++) {
        km_matrix m = km_matrix_of(rotations[i]);
        sum = km_quaternion_gather(sum, rotations[i], weights[i]);
        linear =
            (km_matrix){km_add_scaled(linear.x, m.x, weights[i]), km_add_scaled(linear.y, m.y, weights[i]),
                        km_add_scaled(linear.z, m.z, weights[i])};
    }
    km_matrix whole = km_matrix_of(sum);
    km_vec3 columns[3] = {km_subtract(whole.x, linear.x), km_subtract(whole.y, linear.y),
                          km_subtract(whole.z, linear.z)};
    float certainty = km_blend_certainty(rotations, weights, count);
    for (int c = 0; c < 3; c++) {
        *features++ = certainty * columns[c].x;
        *features++ = certainty * columns[c].y;
        *features++ = certainty * columns[c].z;
    }
}

#endif
