// A first look at every frame: where it is, how well it would serve as a template, and what others it is
// like.
#ifndef KM_ALIGN_OVERVIEW_H
#define KM_ALIGN_OVERVIEW_H

#include "capture/journal.h"
#include "capture/loose.h"

typedef struct km_glance {
    km_vec3 centre;
    float area;
    float openness; // The area that has free space before it, less a toll for each place where limbs join.
} km_glance;

// Only key frames are compared, which up to a thousand frames is all of them. Owns its arrays.
typedef struct km_overview {
    uint32_t key_stride, key_count;
    km_glance *glances;      // For each frame, and then the guest.
    float *distances, *yaws; // As km_likeness_matrix() gives them: the keys and then the guest, both ways.
} km_overview;

// `guest` is a template from elsewhere, or NULL. Keeps each frame's scan in the journal. On failure there is
// nothing to free.
km_status km_overview_take(const km_loose *loose, km_journal *journal, const km_mesh *guest,
                           km_overview *overview, km_error *error);
void km_overview_free(km_overview *overview);

static inline size_t km_overview_cell(const km_overview *overview, uint32_t row, uint32_t column) {
    return (size_t)row * (overview->key_count + 1) + column;
}

#endif
