// A motion while it is being built: its clips on one phase, and the space that they span.
#ifndef KM_AUTHOR_DRAFT_H
#define KM_AUTHOR_DRAFT_H

#include "author/gallery.h"
#include "author/plant.h"
#include "base/memory.h"
#include "geometry/delaunay.h"

typedef struct km_draft_node {
    km_reel reel;
    float parameters[KM_MAX_PARAMETERS];
    float clip_weights[KM_MAX_MOTION_CLIPS];
} km_draft_node;

// Owns its arrays.
typedef struct km_draft {
    km_motion motion; // Without its places in the file's tables.
    uint32_t clip_count;
    km_clip_use uses[KM_MAX_MOTION_CLIPS];
    km_draft_node *nodes; // motion.node_count of them: the clips, then blends.
    km_cell *cells;       // motion.simplex_count of them.
    bool is_take;         // Of the surface motion graph. It has one node, and counts no clips.
} km_draft;

// What all drafts are made from.
typedef struct km_stock {
    const km_body *body;
    const km_take *takes;
    km_feet feet;
    const km_progress *progress;
    km_gallery *gallery;
} km_stock;

km_draft km_draft_create(const km_stock *stock, const km_source_motion *motion);
void km_draft_free(km_draft *draft);

// Plants the node's reel, and measures its parameters.
void km_draft_settle(const km_stock *stock, const km_draft *draft, km_draft_node *node);

// Sets the axes' ranges and first values from the nodes, and where transitions may enter.
void km_draft_finish(const km_stock *stock, km_draft *draft);

#endif
