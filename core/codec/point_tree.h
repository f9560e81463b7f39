// Searches among points by how far apart they stay over a few poses, so that a hand is not near the hip it
// brushes past. A k-d tree (Bentley 1975) prunes well here because the points lie on a surface.
// Unlike capture/align/finder.h it ranks its points, and searches only the coarser ones.
#ifndef KM_CODEC_POINT_TREE_H
#define KM_CODEC_POINT_TREE_H

#include <stdint.h>

enum { KM_TRACK_POSES = 16, KM_TRACK_SIZE = 3 * KM_TRACK_POSES, KM_MAX_NEAREST = 64 };

// Where one point is in each pose.
typedef struct km_track {
    float at[KM_TRACK_SIZE];
} km_track;

typedef struct km_point_tree km_point_tree;

// Orders the points coarse to fine: each is the farthest from all before it (Gonzalez 1985). order[rank] gets
// the number of a track. `count` is at least 1, and `tracks` must outlive the tree.
km_point_tree *km_point_tree_create(const km_track *tracks, uint32_t count, uint32_t *order);
void km_point_tree_free(km_point_tree *tree);

// Finds the ranks below `rank_limit` that are nearest to `track`, nearest first, and returns how many:
// `wanted` (at most KM_MAX_NEAREST), unless there are fewer. Thread-safe.
uint32_t km_point_tree_nearest(const km_point_tree *tree, const km_track *track, uint32_t rank_limit,
                               uint32_t wanted, uint32_t *ranks);

#endif
