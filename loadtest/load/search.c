#include "loadtest/load/search.h"

#include "base/memory.h"

#define RESOLUTION 20 // The gap may be this part of the answer.

long km_search_next(km_search *search, long tried, bool held) {
    *(held ? &search->held : &search->failed) = tried;
    if (search->failed == 0) {
        return tried < search->most ? KM_MIN(2 * tried, search->most) : 0;
    }
    long gap = search->failed - search->held;
    return gap > KM_MAX(1, search->held / RESOLUTION) ? search->held + gap / 2 : 0;
}
