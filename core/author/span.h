// Which frames of a take to keep.
#ifndef KM_AUTHOR_SPAN_H
#define KM_AUTHOR_SPAN_H

#include "author/take.h"

// Degrees a second. Clips that differ by less are not turning, only wandering.
#define KM_DELIBERATE_TURN 15.0f

typedef struct km_excerpt {
    uint32_t first, last; // In a cycle `last` stands for `first`, and may be the take's frame count.
    float seam;           // Of a cycle: the RMS distance between the two.
    float twist;          // Radians by which the cycle turns further than the yaws at its ends say.
    bool forced;          // The take has no cycle, so all of it was taken.
} km_excerpt;

// The cycle that closes best among those that show what is particular to the take: its full movement, and its
// full turn. With `single`, it is one period, so that it can be matched with other clips'; else longer is
// better.
km_excerpt km_find_cycle(const km_body *body, const km_take *take, bool single);

// An authored loop either ends on its first frame again, or on the frame before that.
typedef enum km_closure { KM_CLOSURE_NONE, KM_CLOSURE_REPEATS, KM_CLOSURE_WRAPS } km_closure;

km_closure km_find_closure(const km_take *take);

// The take without the standing about before and after.
km_excerpt km_find_action(const km_body *body, const km_take *take);

#endif
