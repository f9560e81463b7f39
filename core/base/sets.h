// Disjoint sets of the numbers below a count (Galler and Fischer 1964), for finding connected pieces.
// Start, join, and settle: then sets[n] is the least number in n's set.
#ifndef KM_BASE_SETS_H
#define KM_BASE_SETS_H

#include "base/memory.h"

// Each number is alone.
static inline void km_sets_start(uint32_t *sets, uint32_t count) {
    for (uint32_t n = 0; n < count; n++) {
        sets[n] = n;
    }
}

static inline uint32_t km_sets_least(uint32_t *sets, uint32_t n) {
    while (sets[n] != n) {
        sets[n] = sets[sets[n]];
        n = sets[n];
    }
    return n;
}

static inline void km_sets_join(uint32_t *sets, uint32_t a, uint32_t b) {
    a = km_sets_least(sets, a);
    b = km_sets_least(sets, b);
    sets[KM_MAX(a, b)] = KM_MIN(a, b);
}

// One pass is enough, as no number leads to a greater one.
static inline void km_sets_settle(uint32_t *sets, uint32_t count) {
    for (uint32_t n = 0; n < count; n++) {
        sets[n] = sets[sets[n]];
    }
}

#endif
