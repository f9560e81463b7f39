#include "loadtest/load/schedule.h"

#include <math.h>

km_arrival km_schedule_note(km_schedule *schedule, uint64_t number, double now, double start) {
    double origin = now - (double)number / schedule->fps;
    if (!schedule->started || origin < schedule->origin) {
        schedule->started = true;
        schedule->origin = origin;
    }
    if (!schedule->pinned && now >= start) {
        schedule->pinned = true;
        schedule->first = ceil((start - schedule->origin) * schedule->fps);
    }
    double late = origin - schedule->origin;
    return (km_arrival){schedule->pinned ? (double)number - schedule->first : -1, late,
                        late * schedule->fps < 1};
}
