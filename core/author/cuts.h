// How well each frame of an unaligned character stands in for each other.
#ifndef KM_AUTHOR_CUTS_H
#define KM_AUTHOR_CUTS_H

#include "author/album.h"
#include "base/memory.h"

// All three are [frame that is left][frame that is shown in its place], and are owned.
typedef struct km_cuts {
    const km_album *album;
    km_table gaps, turns;   // Of the two frames alone: metres, and radians to add to the heading.
    km_cut_record *records; // With the frames round them, and the speed over the floor, counted too.
} km_cuts;

// After the root motion has been taken out.
km_cuts km_cuts_find(const km_album *album);
void km_cuts_free(km_cuts *cuts);

// In the album's numbers. `last` stands for `first`, and may be one past the clip.
typedef struct km_loop {
    uint32_t first, last;
    float seam, turn;
    bool forced; // The clip has no cycle, so all of it was taken.
} km_loop;

km_loop km_cuts_best_loop(const km_cuts *cuts, uint32_t clip);

// The surface motion graph's km_bridges.
km_buffer km_cuts_bridges(const km_cuts *cuts, const km_progress *progress);

#endif
