// Takes as the search for transitions sees them. It needs no meshes, so it serves clips of any topology.
#ifndef KM_AUTHOR_FOOTAGE_H
#define KM_AUTHOR_FOOTAGE_H

#include "character/layout.h"
#include "geometry/algebra.h"

typedef struct km_footage {
    uint32_t pose_count;
    const km_stride *strides; // The last is no way at all.
    uint32_t flags;           // As in a km_take_record.
} km_footage;

typedef struct km_archive {
    const km_footage *takes;
    uint32_t take_count;
    float fps, height;
    bool can_blend; // If not, every bridge is a cut.

    // Both are called from many threads. The first fills in, for each pose of one take (rows) and each of
    // another, how unlike they are in metres; and, unless they can blend, the turn that lays the second on
    // the first.
    void (*compare)(const void *context, uint32_t a, uint32_t b, km_table gaps, km_table turns);
    bool (*is_smooth)(const void *context, const km_bridge *bridge); // May be NULL.
    const void *context;
} km_archive;

// A bridge at some frame from its departure, which may lie outside it.
typedef struct km_crossing {
    uint32_t poses[2]; // Of the take that it leaves, and of the one that it enters.
    float share;       // The second's.
    km_stride stride;  // To the next frame.
} km_crossing;

// As the player does it.
km_crossing km_bridge_cross(const km_footage *takes, const km_bridge *bridge, int frame);

#endif
