// The surface motion graph of aligned clips: each clip whole, as a motion of its own, and the bridges between
// them.
#ifndef KM_AUTHOR_SURFACE_GRAPH_H
#define KM_AUTHOR_SURFACE_GRAPH_H

#include "author/draft.h"

// Owns its arrays. Empty if the character is to have none.
typedef struct km_surface_graph {
    uint32_t take_count;
    km_take_record *takes;
    km_buffer bridges;
} km_surface_graph;

// `drafts` has room for each of the source's clips, and gets `take_count` of them.
km_surface_graph km_surface_graph_create(const km_source *source, const km_stock *stock, km_draft *drafts);
void km_surface_graph_free(km_surface_graph *graph);

#endif
