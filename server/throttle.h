// Lowering a connection's views when it is over its budget or misses ticks, and raising them when it can take
// more.
#ifndef KM_SERVER_THROTTLE_H
#define KM_SERVER_THROTTLE_H

#include "server/view.h"

// Start from {0}, with the first two set.
typedef struct km_throttle {
    bool heeds_misses;
    uint32_t budget; // Bytes a second, or 0.

    uint32_t rung;                 // 0 leaves views as they were asked for.
    uint32_t ticks, misses, bytes; // Since the last review.
    uint32_t calm_reviews;         // In a row.
    uint32_t failed_raises;        // In a row.
    bool on_trial;                 // The last change was a raise.
} km_throttle;

// Call for each tick: with the bytes sent, or as missed for lack of credit.
void km_throttle_count(km_throttle *throttle, float fps, size_t bytes, bool missed);

km_view km_throttle_view(const km_throttle *throttle, km_view asked, uint32_t level_count);

#endif
