#include "capture/align/features.h"

#include "base/parallel.h"

enum {
    RINGS = 4,
    LAYERS = 8,
    COLOUR_RINGS = 3,
    PROBE_FEATURES = 600,
    SCAN_FEATURES = 1500,
    LEAST_SUPPORT = 3
};
static const float RADIUS = 0.11f; // Takes in a limb's girth and its tip, but seldom two joints.
static const float COLOUR_RADIUS = 0.045f;
static const float LAYER_SPAN =
    1.3f; // Radii, from one below the spot. Little of a limb lies above its surface.
static const float FACING_COSINE = -0.3f;
static const float FARTHEST = 0.3f; // A hand that is flung goes about 0.25 in a frame.

// Against the squared difference of two spin images.
static const float DISTANCE_WEIGHT = 0.15f, NORMAL_WEIGHT = 0.05f, COLOUR_WEIGHT = 3;

// Matches within the radius support each other if the distance between them changes by less than the slack.
static const float SUPPORT_RADIUS = 0.08f, SLACK = 0.025f;

typedef struct feature {
    uint32_t spot;
    km_vec3 position, normal;
    float shape[RINGS][LAYERS];
    km_vec3 colours[COLOUR_RINGS];
} feature;

typedef struct feature_set {
    const km_spot *spots;
    const km_finder *finder;
    float height;
    uint32_t count, stride;
    feature *features;
} feature_set;

// Shares the weight between the four nearest bins.
static void splat(feature *f, float ring, float layer, float weight) {
    ring = km_clamp(ring - 0.5f, 0, RINGS - 1.001f);
    layer = km_clamp(layer - 0.5f, 0, LAYERS - 1.001f);
    int r = (int)ring, l = (int)layer;
    float outer = ring - (float)r, upper = layer - (float)l;
    f->shape[r][l] += weight * (1 - outer) * (1 - upper);
    f->shape[r][l + 1] += weight * (1 - outer) * upper;
    f->shape[r + 1][l] += weight * outer * (1 - upper);
    f->shape[r + 1][l + 1] += weight * outer * upper;
}

static void describe(void *context, size_t index) {
    const feature_set *set = context;
    feature *f = &set->features[index];
    f->spot = km_finder_ranked(set->finder, (uint32_t)index * set->stride);
    f->position = set->spots[f->spot].position;
    f->normal = set->spots[f->spot].normal;
    float radius = RADIUS * set->height, areas[COLOUR_RINGS] = {0};
    km_buffer room = {0};
    uint32_t count;
    const uint32_t *near = km_finder_within(set->finder, f->position, radius, &room, &count);
    for (uint32_t k = 0; k < count; k++) {
        const km_spot *other = &set->spots[near[k]];
        km_vec3 offset = km_scale(km_subtract(other->position, f->position), 1 / radius);
        float distance = km_length(offset), rise = km_dot(offset, f->normal);
        // Surface that faces the spot is mostly another limb's, which comes and goes.
        if (km_dot(offset, other->normal) > FACING_COSINE * distance) {
            splat(f, RINGS * sqrtf(fmaxf(distance * distance - rise * rise, 0)),
                  LAYERS * (rise + 1) / LAYER_SPAN, other->area / (radius * radius));
        }
        int ring = (int)(distance * RADIUS / COLOUR_RADIUS * COLOUR_RINGS);
        if (ring < COLOUR_RINGS) {
            f->colours[ring] = km_add_scaled(f->colours[ring], other->colour, other->area);
            areas[ring] += other->area;
        }
    }
    for (int i = 0; i < RINGS * LAYERS; i++) {
        f->shape[i / LAYERS][i % LAYERS] = sqrtf(f->shape[i / LAYERS][i % LAYERS]);
    }
    for (int ring = 0; ring < COLOUR_RINGS; ring++) {
        f->colours[ring] = km_scale(f->colours[ring], 1 / fmaxf(areas[ring], 1e-30f));
    }
    km_buffer_free(&room);
}

static feature_set describe_all(const km_spot *spots, const km_finder *finder, uint32_t count,
                                uint32_t wanted, float height) {
    feature_set set = {spots, finder, height, .stride = 1 + count / wanted};
    set.count = count / set.stride;
    set.features = KM_NEW(feature, set.count);
    km_parallel_for(set.count, describe, &set);
    return set;
}

typedef struct pairing {
    feature_set from, to;
    float colour_weight;
    const feature **partners; // For each of `from`, or NULL.
} pairing;

// Of places that look alike, as left and right do, the nearer wins.
static float unlikeness(const pairing *p, const feature *a, const feature *b) {
    float farness = km_distance(a->position, b->position) / (FARTHEST * p->from.height);
    if (farness > 1) {
        return INFINITY;
    }
    float sum =
        DISTANCE_WEIGHT * farness * farness + NORMAL_WEIGHT * km_distance_squared(a->normal, b->normal);
    for (int i = 0; i < RINGS * LAYERS; i++) {
        float difference = a->shape[i / LAYERS][i % LAYERS] - b->shape[i / LAYERS][i % LAYERS];
        sum += difference * difference;
    }
    for (int ring = 0; ring < COLOUR_RINGS; ring++) {
        sum += p->colour_weight * km_distance_squared(a->colours[ring], b->colours[ring]);
    }
    return sum;
}

static void find_partner(void *context, size_t index) {
    const pairing *p = context;
    float least = INFINITY;
    for (const feature *other = p->to.features; other != p->to.features + p->to.count; other++) {
        float cost = unlikeness(p, &p->from.features[index], other);
        p->partners[index] = cost < least ? other : p->partners[index];
        least = KM_MIN(cost, least);
    }
}

static bool is_supported(const pairing *p, uint32_t index) {
    uint32_t neighbours = 0, support = 0;
    for (uint32_t i = 0; i < p->from.count; i++) {
        float before = km_distance(p->from.features[i].position, p->from.features[index].position);
        if (i != index && p->partners[i] && before < SUPPORT_RADIUS * p->from.height) {
            float after = km_distance(p->partners[i]->position, p->partners[index]->position);
            neighbours++;
            support += fabsf(after - before) < SLACK * p->from.height;
        }
    }
    return support >= LEAST_SUPPORT && 2 * support >= neighbours;
}

km_landmark *km_match_features(const km_stencil *stencil, const km_vec3 *points, const km_scan *scan,
                               uint32_t *count) {
    km_spot *probes = km_stencil_probes(stencil, points);
    km_finder *finder = km_finder_create(probes, stencil->probe_count);
    pairing p = {describe_all(probes, finder, stencil->probe_count, PROBE_FEATURES, stencil->height),
                 describe_all(scan->spots, scan->finder, scan->count, SCAN_FEATURES, stencil->height),
                 stencil->has_colour && scan->shadings ? COLOUR_WEIGHT : 0};
    p.partners = KM_NEW(const feature *, p.from.count);
    km_parallel_for(p.from.count, find_partner, &p);
    km_landmark *landmarks = KM_NEW(km_landmark, p.from.count);
    *count = 0;
    for (uint32_t i = 0; i < p.from.count; i++) {
        if (p.partners[i] && is_supported(&p, i)) {
            landmarks[(*count)++] = (km_landmark){p.from.features[i].spot, p.partners[i]->position};
        }
    }
    free(p.partners);
    free(p.from.features);
    free(p.to.features);
    km_finder_free(finder);
    free(probes);
    return landmarks;
}
