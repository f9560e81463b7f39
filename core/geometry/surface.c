#include "geometry/surface.h"

#include "base/memory.h"
#include "base/sets.h"
#include "geometry/ties.h"

static float longest_side(const km_vec3 *positions, uint32_t count) {
    km_vec3 low = positions[0], high = positions[0];
    for (uint32_t v = 1; v < count; v++) {
        km_vec3 p = positions[v];
        low = (km_vec3){fminf(low.x, p.x), fminf(low.y, p.y), fminf(low.z, p.z)};
        high = (km_vec3){fmaxf(high.x, p.x), fmaxf(high.y, p.y), fmaxf(high.z, p.z)};
    }
    return fmaxf(high.x - low.x, fmaxf(high.y - low.y, high.z - low.z));
}

// The links are the triangles' edges, then the ties.
static km_tie link_at(const km_surface *surface, size_t index) {
    size_t edges = 3 * (size_t)surface->triangle_count;
    if (index >= edges) {
        return surface->ties[index - edges];
    }
    size_t next = index % 3 == 2 ? index - 2 : index + 1;
    return (km_tie){surface->triangles[index], surface->triangles[next], 0};
}

static void list_neighbours(km_surface *surface) {
    size_t link_count = 3 * (size_t)surface->triangle_count + surface->tie_count;
    uint32_t *first = KM_NEW(uint32_t, surface->vertex_count + 1);
    uint32_t *neighbours = KM_NEW(uint32_t, 2 * link_count);
    for (size_t i = 0; i < link_count; i++) {
        km_tie link = link_at(surface, i);
        first[link.from]++;
        first[link.to]++;
    }
    for (uint32_t v = 0; v < surface->vertex_count; v++) {
        first[v + 1] += first[v];
    }
    for (size_t i = 0; i < link_count; i++) {
        km_tie link = link_at(surface, i);
        neighbours[--first[link.from]] = link.to;
        neighbours[--first[link.to]] = link.from;
    }
    free(surface->first_neighbour);
    free(surface->neighbours);
    surface->first_neighbour = first;
    surface->neighbours = neighbours;
}

km_surface km_surface_create(const uint32_t *triangles, uint32_t triangle_count, const km_frames *runs,
                             uint32_t run_count) {
    uint32_t count = runs[0].vertex_count;
    km_surface surface = {
        .vertex_count = count,
        .triangle_count = triangle_count,
        .triangles = km_duplicate(triangles, triangle_count, 3 * sizeof *triangles),
        .rest = km_duplicate(runs[0].positions, count, sizeof(km_vec3)),
        .areas = KM_NEW(float, count),
        .size = longest_side(runs[0].positions, count),
    };
    km_vertex_areas(surface.rest, count, triangles, triangle_count, surface.areas);
    list_neighbours(&surface);
    uint32_t *pieces = KM_NEW(uint32_t, count);
    if (km_surface_regions(&surface, NULL, pieces) > 1) {
        km_ties_find(&surface, pieces, runs, run_count);
        list_neighbours(&surface);
    }
    free(pieces);
    return surface;
}

void km_surface_free(km_surface *surface) {
    free(surface->triangles);
    free(surface->ties);
    free(surface->rest);
    free(surface->areas);
    free(surface->first_neighbour);
    free(surface->neighbours);
    *surface = (km_surface){0};
}

uint32_t km_surface_regions(const km_surface *surface, const bool *chosen, uint32_t *regions) {
    uint32_t count = surface->vertex_count, region_count = 0;
    km_sets_start(regions, count);
    for (uint32_t v = 0; v < count; v++) {
        if (chosen && !chosen[v]) {
            continue;
        }
        for (uint32_t i = surface->first_neighbour[v]; i < surface->first_neighbour[v + 1]; i++) {
            uint32_t next = surface->neighbours[i];
            if (next < v && (!chosen || chosen[next])) {
                km_sets_join(regions, v, next);
            }
        }
    }
    km_sets_settle(regions, count);
    for (uint32_t v = 0; v < count; v++) {
        if (chosen && !chosen[v]) {
            regions[v] = KM_NO_REGION;
        } else {
            regions[v] = regions[v] == v ? region_count++ : regions[regions[v]];
        }
    }
    return region_count;
}

// Label correction with a queue (Moore 1959), which on meshes visits each vertex a few times.
void km_surface_spread(const km_surface *surface, float *distances) {
    uint32_t count = surface->vertex_count;
    uint32_t *queue = KM_NEW(uint32_t, count);
    bool *queued = KM_NEW(bool, count);
    size_t head = 0, tail = 0;
    for (uint32_t v = 0; v < count; v++) {
        if (distances[v] == 0) {
            queue[tail++] = v;
            queued[v] = true;
        }
    }
    while (head < tail) {
        uint32_t v = queue[head++ % count];
        queued[v] = false;
        for (uint32_t i = surface->first_neighbour[v]; i < surface->first_neighbour[v + 1]; i++) {
            uint32_t next = surface->neighbours[i];
            float distance = distances[v] + km_distance(surface->rest[v], surface->rest[next]);
            if (distance < distances[next]) {
                distances[next] = distance;
                if (!queued[next]) {
                    queue[tail++ % count] = next;
                    queued[next] = true;
                }
            }
        }
    }
    free(queue);
    free(queued);
}

km_vec3 km_surface_centroid(const km_surface *surface, const km_vec3 *positions) {
    double x = 0, y = 0, z = 0;
    for (uint32_t v = 0; v < surface->vertex_count; v++) {
        x += (double)surface->areas[v] * positions[v].x;
        y += (double)surface->areas[v] * positions[v].y;
        z += (double)surface->areas[v] * positions[v].z;
    }
    return (km_vec3){(float)x, (float)y, (float)z};
}
