// Adaptive temporal filtering (Huang et al. 2015, 4.2): the places where one take can pass into another, each
// with its own window.
#ifndef KM_AUTHOR_WINDOWS_H
#define KM_AUTHOR_WINDOWS_H

#include "author/footage.h"
#include "base/memory.h"

typedef struct km_offer {
    km_bridge bridge;
    // It is not among the best, but reaches further into the takes' ends, or is over the limit.
    bool is_spare;
} km_offer;

typedef struct km_window_search {
    const km_archive *archive;
    uint32_t from, to;
    km_table gaps, turns; // [pose of `from`][pose of `to`]
    uint32_t count;       // Of the best to keep.
    float limit;          // Of a bridge's gap.
    float spare_limit;    // The same, for a spare.
} km_window_search;

// Appends km_offers.
void km_windows_find(const km_window_search *search, km_buffer *offers);

#endif
