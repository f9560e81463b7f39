// The motion graph's edges, from the manifest's rules.
#ifndef KM_AUTHOR_ROUTES_H
#define KM_AUTHOR_ROUTES_H

#include "character/layout.h"

// Owns its arrays.
typedef struct km_routes {
    km_route *table; // [from][to], each the first step of the way with the fewest.
    uint32_t via_count;
    uint32_t *via_clips; // The clip of each of the motions that come after the named ones.
} km_routes;

// Warns of motions that cannot be reached or left.
km_routes km_routes_create(const km_source *source, const km_progress *progress);
void km_routes_free(km_routes *routes);

#endif
