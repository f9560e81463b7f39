#include "capture/align/flow.h"

#include "base/parallel.h"
#include "capture/align/scan.h"
#include "geometry/distance_transform.h"
#include "geometry/nearest.h"

enum { VOXELS_PER_TASK = 256 };
static const float BLOCK_RADIUS = 1.8f; // Voxels: the 3 by 3 by 3 round one.

static bool is_on_surface(const km_voxels *voxels, size_t index) {
    bool is_exposed = false;
    for (int axis = 0; km_voxel_is_solid(voxels, index) && axis < 3; axis++) {
        size_t stride = km_voxel_stride(voxels, axis);
        is_exposed |=
            !km_voxel_is_solid(voxels, index - stride) || !km_voxel_is_solid(voxels, index + stride);
    }
    return is_exposed;
}

// Sobel's filter. The grid's border is empty, so a solid voxel has all its neighbours.
static km_vec3 normal_at(const km_volume *volume, size_t index) {
    const km_voxels *voxels = &volume->voxels;
    size_t corner = index - km_voxel_index(voxels, 1, 1, 1);
    km_vec3 slope = {0};
    for (uint32_t k = 0; k < 27; k++) {
        uint32_t x = k % 3, y = k / 3 % 3, z = k / 9;
        float weight = (float)(1 << ((x == 1) + (y == 1) + (z == 1)));
        slope = km_add_scaled(slope, (km_vec3){(float)x - 1, (float)y - 1, (float)z - 1},
                              weight * volume->distances[corner + km_voxel_index(voxels, x, y, z)]);
    }
    return km_normalize(slope);
}

static void paint(km_volume *volume, const km_loose_frame *frame) {
    km_nearest *surface =
        km_nearest_create(frame->mesh.positions, frame->mesh.triangles, frame->mesh.triangle_count);
    for (km_spot *spot = volume->spots; spot != volume->spots + volume->count; spot++) {
        km_surface_point at = {0};
        km_nearest_point(surface, spot->position, INFINITY, &at);
        spot->colour = km_palette_colour(&frame->palette, at.triangle, at.weights);
    }
    km_nearest_free(surface);
    km_buffer room = {0};
    for (uint32_t i = 0, count; i < volume->count; i++) {
        const uint32_t *near = km_finder_within(volume->finder, volume->spots[i].position,
                                                BLOCK_RADIUS * volume->voxels.side, &room, &count);
        for (uint32_t k = 0; k < count; k++) {
            volume->blocks[i] =
                km_add_scaled(volume->blocks[i], volume->spots[near[k]].colour, 1 / (float)count);
        }
    }
    km_buffer_free(&room);
}

km_volume km_volume_create(const km_loose_frame *frame, float height) {
    km_volume volume = {km_solid_voxels(&frame->mesh, height)};
    volume.distances = km_signed_distances(&volume.voxels);
    km_buffer spots = {0};
    for (size_t i = 0, count = km_voxel_count(&volume.voxels); i < count; i++) {
        if (is_on_surface(&volume.voxels, i)) {
            km_spot spot = {km_world_of_grid(&volume.voxels, km_voxel_place(&volume.voxels, i)),
                            normal_at(&volume, i)};
            km_buffer_append(&spots, &spot, sizeof spot);
            volume.count++;
        }
    }
    volume.spots = (km_spot *)spots.bytes;
    volume.blocks = KM_NEW(km_vec3, volume.count);
    volume.finder = km_finder_create(volume.spots, volume.count);
    if (frame->palette.mesh.triangles) {
        paint(&volume, frame);
    }
    return volume;
}

void km_volume_free(km_volume *volume) {
    km_voxels_free(&volume->voxels);
    km_finder_free(volume->finder);
    free(volume->distances);
    free(volume->spots);
    free(volume->blocks);
    *volume = (km_volume){0};
}

// Trilinear. From beyond the grid, the way leads first to its edge.
km_vec3 km_volume_descent(const km_volume *volume, km_vec3 place) {
    const km_voxels *voxels = &volume->voxels;
    km_vec3 p = km_grid_of_world(voxels, place), slope = {0};
    p = (km_vec3){km_clamp(p.x, 0, (float)voxels->size[0] - 1.01f),
                  km_clamp(p.y, 0, (float)voxels->size[1] - 1.01f),
                  km_clamp(p.z, 0, (float)voxels->size[2] - 1.01f)};
    uint32_t x = (uint32_t)p.x, y = (uint32_t)p.y, z = (uint32_t)p.z;
    float distance = 0;
    for (uint32_t k = 0; k < 8; k++) {
        uint32_t i = k & 1, j = k >> 1 & 1, l = k >> 2;
        km_vec3 w = {fabsf((float)(x + !i) - p.x), fabsf((float)(y + !j) - p.y),
                     fabsf((float)(z + !l) - p.z)};
        float value = volume->distances[km_voxel_index(voxels, x + i, y + j, z + l)];
        distance += w.x * w.y * w.z * value;
        slope = km_add_scaled(
            slope, (km_vec3){(i ? w.y : -w.y) * w.z, (j ? w.z : -w.z) * w.x, (l ? w.x : -w.x) * w.y}, value);
    }
    return km_subtract(km_world_of_grid(voxels, km_add_scaled(p, km_normalize(slope), -distance)), place);
}

typedef struct matching {
    const km_volume *from, *to;
    km_flow_options options;
    uint32_t *partners; // For each voxel of `from`.
} matching;

// Equation 1, with distances in voxels.
static float cost_of(const matching *m, uint32_t own, uint32_t other) {
    const km_spot *a = &m->from->spots[own], *b = &m->to->spots[other];
    return m->options.proximity * km_distance(a->position, b->position) / m->from->voxels.side +
           m->options.normal * (1 - km_dot(a->normal, b->normal)) +
           m->options.colour *
               (km_distance(a->colour, b->colour) + km_distance(m->from->blocks[own], m->to->blocks[other]));
}

// No voxel can beat the closest one from so far that its distance alone costs more.
static uint32_t best_partner(const matching *m, uint32_t own, km_buffer *room) {
    float side = m->from->voxels.side, radius = m->options.search * side;
    uint32_t best = km_finder_best(m->to->finder, &m->from->spots[own], (km_taste){0}, radius), count;
    if (best == KM_NO_SPOT) {
        return best;
    }
    float least = cost_of(m, own, best);
    radius = m->options.proximity > 0 ? fminf(radius, least / m->options.proximity * side) : radius;
    const uint32_t *near =
        km_finder_within(m->to->finder, m->from->spots[own].position, radius, room, &count);
    for (uint32_t k = 0; k < count; k++) {
        float cost = cost_of(m, own, near[k]);
        best = cost < least ? near[k] : best;
        least = KM_MIN(cost, least);
    }
    return best;
}

static void match_some(void *context, size_t task) {
    const matching *m = context;
    km_buffer room = {0};
    for (size_t i = task * VOXELS_PER_TASK; i < KM_MIN((task + 1) * VOXELS_PER_TASK, m->from->count); i++) {
        m->partners[i] = best_partner(m, (uint32_t)i, &room);
    }
    km_buffer_free(&room);
}

// The raw vectors that start at a voxel.
typedef struct bundle {
    km_vec3 sum;
    float count;
} bundle;

static void add_matches(const km_volume *from, const km_volume *to, km_flow_options options, bool is_backward,
                        bundle *bundles) {
    matching m = {is_backward ? to : from, is_backward ? from : to, options};
    m.partners = KM_NEW(uint32_t, m.from->count);
    km_parallel_for(m.from->count / VOXELS_PER_TASK + 1, match_some, &m);
    for (uint32_t i = 0; i < m.from->count; i++) {
        if (m.partners[i] != KM_NO_SPOT) {
            uint32_t start = is_backward ? m.partners[i] : i, end = is_backward ? i : m.partners[i];
            bundles[start].sum =
                km_add(bundles[start].sum, km_subtract(to->spots[end].position, from->spots[start].position));
            bundles[start].count++;
        }
    }
    free(m.partners);
}

typedef struct smoothing {
    const km_volume *volume;
    float radius; // Two standard deviations.
    bundle *bundles;
    km_vec3 *flow;
} smoothing;

static void smooth_some(void *context, size_t task) {
    const smoothing *s = context;
    const km_spot *spots = s->volume->spots;
    km_buffer room = {0};
    for (size_t i = task * VOXELS_PER_TASK; i < KM_MIN((task + 1) * VOXELS_PER_TASK, s->volume->count); i++) {
        uint32_t count;
        const uint32_t *near =
            km_finder_within(s->volume->finder, spots[i].position, s->radius, &room, &count);
        bundle all = {.count = 1e-20f};
        for (uint32_t k = 0; k < count; k++) {
            float weight = expf(-2 * km_distance_squared(spots[i].position, spots[near[k]].position) /
                                (s->radius * s->radius));
            all = (bundle){km_add_scaled(all.sum, s->bundles[near[k]].sum, weight),
                           all.count + weight * s->bundles[near[k]].count};
        }
        s->flow[i] = km_scale(all.sum, 1 / all.count);
    }
    km_buffer_free(&room);
}

km_vec3 *km_flow_between(const km_volume *from, const km_volume *to, km_flow_options options) {
    smoothing s = {from, options.smoothing * from->voxels.side, KM_NEW(bundle, from->count),
                   KM_NEW(km_vec3, from->count)};
    add_matches(from, to, options, false, s.bundles);
    add_matches(from, to, options, true, s.bundles);
    km_parallel_for(from->count / VOXELS_PER_TASK + 1, smooth_some, &s);
    free(s.bundles);
    return s.flow;
}

km_vec3 km_flow_at(const km_volume *from, const km_vec3 *flow, km_vec3 place) {
    uint32_t closest = km_finder_best(from->finder, &(km_spot){place}, (km_taste){0}, INFINITY);
    return closest == KM_NO_SPOT ? (km_vec3){0} : flow[closest];
}
