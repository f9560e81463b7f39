#include "server/ebb.h"

#include "base/memory.h"

#include <malloc.h>

// Trimming walks the heap, and threads that allocate wait for it. So it is rare, and only for a real fall.
static const double SECONDS_BETWEEN = 5, LEAST_FALL = 0.25;

void km_ebb_review(km_ebb *ebb, uint64_t in_use, double now) {
    ebb->peak = KM_MAX(ebb->peak, in_use);
    if (now >= ebb->next && (double)in_use < (1 - LEAST_FALL) * (double)ebb->peak) {
#ifdef __GLIBC__
        malloc_trim(0);
#endif
        *ebb = (km_ebb){in_use, now + SECONDS_BETWEEN};
    }
}
