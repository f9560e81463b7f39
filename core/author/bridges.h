// The edges of the surface motion graph (Huang et al. 2015, 4.3).
#ifndef KM_AUTHOR_BRIDGES_H
#define KM_AUTHOR_BRIDGES_H

#include "author/footage.h"
#include "base/memory.h"

// Whether the manifest wants a graph, and the clips are not too long for one. Warns if they are.
bool km_graph_is_wanted(const km_source *source, const uint32_t *frame_counts, const km_progress *progress);

// Gives km_bridges, in order of where they leave. Warns of takes that no plan can pass through.
km_buffer km_bridges_find(const km_archive *archive, const km_source *source, const km_progress *progress);

#endif
