// Every pose of every motion, numbered as in the character file.
#ifndef KM_AUTHOR_LIBRARY_H
#define KM_AUTHOR_LIBRARY_H

#include "author/draft.h"

typedef struct km_shelf_mark {
    const km_reel *reel;
    uint32_t motion, phase;
    bool captured; // Of a clip of a live motion: not of a blend, nor of a take.
} km_shelf_mark;

// Borrows the drafts. `marks` is released with free().
typedef struct km_library {
    const km_draft *drafts;
    uint32_t motion_count, take_count; // The takes are the last of the motions.
    uint32_t pose_count;
    km_shelf_mark *marks;
} km_library;

km_library km_library_create(const km_draft *drafts, uint32_t motion_count);

static inline const km_vec3 *km_library_pose(const km_library *library, uint32_t pose) {
    return km_frame(&library->marks[pose].reel->poses, library->marks[pose].phase);
}

// One for each pose, released with free(): what transitions are searched by. The shape is an area-weighted
// PCA, which is linear, so a blend's descriptor is the blend of its poses'.
km_descriptor *km_library_describe(const km_stock *stock, const km_library *library);

#endif
