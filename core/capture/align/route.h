// The order of tracking: a minimum spanning tree over the likeness of frames, across all clips (Budd, Huang,
// Klaudiny and Hilton 2013, as Casas and others 2013 use it in 3.1.1).
#ifndef KM_ALIGN_ROUTE_H
#define KM_ALIGN_ROUTE_H

#include "capture/align/options.h"
#include "capture/align/overview.h"

typedef struct km_leg {
    uint32_t from;  // KM_NO_FRAME at the root, and off the route.
    uint32_t depth; // 1 at the root, and 0 off the route.
    float yaw;      // Makes `from` face as this frame does, where the two are not adjacent.
} km_leg;

// Owns its arrays.
typedef struct km_tracking_route {
    km_leg *legs; // For every frame.
    uint32_t count;
    uint32_t *frames; // Those on the route, by depth.
} km_tracking_route;

// Reaches the `chosen` frames, of which `root` is one. A root of KM_NO_FRAME is the frame most like the
// guest.
km_tracking_route km_tracking_route_plan(const km_loose *loose, const km_overview *overview,
                                         km_align_order order, const bool *chosen, uint32_t root);
void km_tracking_route_free(km_tracking_route *route);

// Whether one follows the other in a clip. Either may be any number.
bool km_are_adjacent(const km_loose *loose, uint32_t a, uint32_t b);

#endif
