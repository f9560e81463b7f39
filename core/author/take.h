// A whole clip, with its root motion taken out.
#ifndef KM_AUTHOR_TAKE_H
#define KM_AUTHOR_TAKE_H

#include "author/body.h"
#include "character/layout.h"

typedef struct km_root {
    km_vec3 position; // The centroid, dropped to the floor.
    float yaw;        // Radians; it runs on past a whole turn.
} km_root;

typedef struct km_take {
    const km_source_clip *clip;
    km_frames frames; // The clip's own, each now centred and facing +Z.
    km_table sketch;
    km_root *roots; // One for each frame, and one more for where frame 0 would be if it came again.
} km_take;

// One take for each of the source's clips, whose frames they rewrite and borrow.
km_take *km_takes_create(km_source *source, const km_body *body, const km_progress *progress);
void km_takes_free(km_take *takes, uint32_t count);

// The root's mean step, in metres a frame along its own axes. Zero if the take gets nowhere.
km_vec3 km_take_travel(const km_body *body, const km_take *take);

// The way that most clips go, from each one's unit vector, or zero for one that stays. It is zero if none
// travel, or they do not agree.
km_vec3 km_agreed_way(const km_vec3 *ways, uint32_t count);

#endif
