#include "capture/align/blache.h"

enum { GLOBAL_ITERATIONS = 100 };

// Each times the time step. The paper gives no values: these keep the triangles even and on the surface.
static const float SPRING = 0.1f, SMOOTHING = 0.05f, MATCHING = 0.5f;

// Each edge wants the mean length of those that meet at the point. So the springs would put the point this
// far from the middle of its neighbours.
static km_vec3 spring_offset(const km_surface *surface, const km_vec3 *points, uint32_t point) {
    uint32_t first = surface->first_neighbour[point], end = surface->first_neighbour[point + 1];
    km_vec3 directions = {0};
    float lengths = 0, count = (float)KM_MAX(end - first, 1);
    for (uint32_t i = first; i < end; i++) {
        km_vec3 edge = km_subtract(points[point], points[surface->neighbours[i]]);
        float length = km_length(edge);
        directions = km_add_scaled(directions, edge, length > 0 ? 1 / length : 0);
        lengths += length;
    }
    return km_scale(directions, lengths / (count * count));
}

// A semi-implicit Euler step for each point in turn, with its neighbours held still.
static void regularise(const km_surface *surface, const km_volume *volume, km_vec3 *points) {
    for (int iteration = 0; iteration < GLOBAL_ITERATIONS; iteration++) {
        for (uint32_t p = 0; p < surface->vertex_count; p++) {
            km_vec3 umbrella = km_subtract(km_mean_around(surface, points, p), points[p]);
            km_vec3 force = km_scale(km_volume_descent(volume, points[p]), MATCHING);
            force = km_add_scaled(force, km_add(umbrella, spring_offset(surface, points, p)), SPRING);
            force = km_add_scaled(force, umbrella, SMOOTHING);
            points[p] = km_add_scaled(points[p], force, 1 / (1 + SPRING + SMOOTHING + MATCHING));
        }
    }
}

void km_blache_step(const km_stencil *stencil, const km_loose_frame *from, const km_loose_frame *to,
                    km_flow_options options, km_vec3 *points) {
    km_volume before = km_volume_create(from, stencil->height), after = km_volume_create(to, stencil->height);
    km_vec3 *flow = km_flow_between(&before, &after, options);
    for (uint32_t p = 0; p < stencil->surface.vertex_count; p++) {
        points[p] = km_add(points[p], km_flow_at(&before, flow, points[p]));
    }
    regularise(&stencil->surface, &after, points);
    free(flow);
    km_volume_free(&before);
    km_volume_free(&after);
}
