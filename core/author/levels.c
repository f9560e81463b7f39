#include "author/levels.h"

#include "character/layout.h"

#include <float.h>

enum { POINT_GROUP = 16, FEWEST_POINTS = 64 }; // The stream holds whole groups.

typedef struct ranked {
    float distance;
    uint32_t point;
} ranked;

static int nearer_first(const void *left, const void *right) {
    const ranked *a = left, *b = right;
    return a->distance != b->distance ? (a->distance > b->distance) - (a->distance < b->distance)
                                      : (a->point > b->point) - (a->point < b->point);
}

// That of the neighbour on the shortest way back to a kept point, or KM_NONE if no neighbour has one yet.
static uint32_t inherited_parent(const km_surface *surface, const float *distances, const uint32_t *parents,
                                 uint32_t point) {
    uint32_t parent = KM_NONE;
    float least = FLT_MAX;
    for (uint32_t i = surface->first_neighbour[point]; i < surface->first_neighbour[point + 1]; i++) {
        uint32_t other = surface->neighbours[i];
        float distance =
            fminf(distances[other] + km_distance(surface->rest[other], surface->rest[point]), FLT_MAX);
        if (parents[other] != KM_NONE && distance <= least) {
            least = distance;
            parent = parents[other];
        }
    }
    return parent;
}

static uint32_t nearest_kept(const km_surface *surface, const uint32_t *order, uint32_t kept,
                             uint32_t point) {
    uint32_t best = 0;
    for (uint32_t i = 1; i < kept; i++) {
        best = km_distance_squared(surface->rest[order[i]], surface->rest[point]) <
                       km_distance_squared(surface->rest[order[best]], surface->rest[point])
                   ? i
                   : best;
    }
    return best;
}

static void add_level(const km_surface *surface, const uint32_t *order, uint32_t kept, km_buffer *section) {
    uint32_t count = surface->vertex_count, *parents = KM_NEW(uint32_t, count);
    float *distances = KM_NEW(float, count);
    for (uint32_t i = 0; i < count; i++) {
        parents[order[i]] = i < kept ? i : KM_NONE;
        distances[order[i]] = i < kept ? 0 : INFINITY;
    }
    km_surface_spread(surface, distances);
    ranked *queue = KM_NEW(ranked, count);
    for (uint32_t i = kept; i < count; i++) {
        queue[i - kept] = (ranked){distances[order[i]], order[i]};
    }
    qsort(queue, count - kept, sizeof *queue, nearer_first);
    for (const ranked *next = queue; next != queue + count - kept; next++) {
        uint32_t parent = inherited_parent(surface, distances, parents, next->point);
        parents[next->point] = parent != KM_NONE ? parent : nearest_kept(surface, order, kept, next->point);
    }
    for (uint32_t i = kept; i < count; i++) {
        km_buffer_append(section, &parents[order[i]], sizeof *parents);
    }
    free(parents);
    free(distances);
    free(queue);
}

void km_levels_find(const km_surface *surface, const uint32_t *order, km_buffer *sizes, km_buffer *parents) {
    for (int level = 1; level <= KM_MAX_LEVELS && surface->vertex_count >> level >= FEWEST_POINTS; level++) {
        uint32_t kept = (surface->vertex_count >> level) / POINT_GROUP * POINT_GROUP;
        km_buffer_append(sizes, &kept, sizeof kept);
        add_level(surface, order, kept, parents);
    }
}
