// The corrections that keep limbs their length in a cross-fade between any two poses. There are too many
// pairs to store a blend for each, so a few frames and a linear map are fitted to a sample of true non-linear
// blends. See character/shortfall.h.
#ifndef KM_AUTHOR_FADES_H
#define KM_AUTHOR_FADES_H

#include "author/library.h"

// All empty if the character has nothing to fade between.
typedef struct km_fades {
    uint32_t part_count;
    km_quaternion *rotations; // [pose][part]
    km_table map;             // [part and feature][correction]
    km_table frames;          // [correction][point and axis], in metres.
} km_fades;

km_fades km_fades_fit(const km_body *body, const km_library *library, const km_descriptor *descriptors);
void km_fades_free(km_fades *fades);

#endif
