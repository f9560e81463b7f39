// Gives memory back to the system after clients have left. glibc would keep the most that was ever in use.
#ifndef KM_SERVER_EBB_H
#define KM_SERVER_EBB_H

#include <stdint.h>

// Start from {0}.
typedef struct km_ebb {
    uint64_t peak; // Since the last time.
    double next;   // Seconds.
} km_ebb;

// Call often. `in_use` counts things that each hold some tens of kilobytes.
void km_ebb_review(km_ebb *ebb, uint64_t in_use, double now);

#endif
