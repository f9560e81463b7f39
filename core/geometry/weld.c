#include "geometry/weld.h"

#include "base/memory.h"

typedef struct trajectory {
    const km_frames *runs;
    uint32_t run_count, vertex;
} trajectory;

// By the first coordinate in which they ever differ.
static int compare_trajectories(const void *left, const void *right) {
    const trajectory *a = left, *b = right;
    for (const km_frames *run = a->runs; run != a->runs + a->run_count; run++) {
        for (uint32_t f = 0; f < run->frame_count; f++) {
            km_vec3 d = km_subtract(km_frame(run, f)[a->vertex], km_frame(run, f)[b->vertex]);
            float order = d.x != 0 ? d.x : d.y != 0 ? d.y : d.z;
            if (order != 0) {
                return order > 0 ? 1 : -1;
            }
        }
    }
    return 0;
}

uint32_t km_weld(const km_frames *runs, uint32_t run_count, uint32_t *vertex_points) {
    uint32_t count = runs[0].vertex_count, point_count = 0;
    trajectory *sorted = KM_NEW(trajectory, count);
    for (uint32_t v = 0; v < count; v++) {
        sorted[v] = (trajectory){runs, run_count, v};
    }
    qsort(sorted, count, sizeof *sorted, compare_trajectories);
    for (uint32_t i = 0; i < count; i++) {
        point_count += i == 0 || compare_trajectories(&sorted[i - 1], &sorted[i]) != 0;
        vertex_points[sorted[i].vertex] = point_count - 1;
    }
    free(sorted);
    return point_count;
}
