#include "author/optical_flow.h"

#include "codec/look_blend.h"

enum { CELL = 8, LEAST_SIDE = 4 * CELL, MOST_LEVELS = 5, WARPS = 3, SWEEPS = 20 };

// Colours run from 0 to 1, and lengths are in pixels of the level.
static const float SHADING_SHARE = 0.8f; // Of a window's mean colour, taken out so that light may change.
static const float OUTLIER = 0.06f;      // A difference this large is more likely new detail than movement.
static const float SMOOTHNESS = 1e-4f;   // As strong as a slope of 0.01 a pixel.
static const float RELUCTANCE = 2e-6f;   // Where there is nothing to follow, nothing moves.

// A square picture, or a grid of movements in x and y.
typedef struct plane {
    int side;
    km_vec3 *values;
} plane;

// Ever coarser.
struct km_flow_reference {
    int level_count;
    plane levels[MOST_LEVELS];
};

// The normal equations of one cell's movement.
typedef struct window {
    float xx, xy, yy, x, y;
} window;

static plane plane_create(int side) {
    return (plane){side, KM_NEW(km_vec3, (size_t)side * side)};
}

static inline size_t clamped_index(int side, int x, int y) {
    return (size_t)KM_MIN(KM_MAX(y, 0), side - 1) * side + KM_MIN(KM_MAX(x, 0), side - 1);
}

static inline km_vec3 at(plane p, int x, int y) {
    return p.values[clamped_index(p.side, x, y)];
}

// The first value's centre is at (0.5, 0.5).
static inline km_vec3 sample(plane p, float x, float y) {
    x = KM_MIN(KM_MAX(x - 0.5f, 0), (float)p.side - 1.001f);
    y = KM_MIN(KM_MAX(y - 0.5f, 0), (float)p.side - 1.001f);
    const km_vec3 *top = p.values + (size_t)y * p.side + (size_t)x, *bottom = top + p.side;
    float across = x - (float)(int)x;
    return km_mix(km_mix(top[0], top[1], across), km_mix(bottom[0], bottom[1], across), y - (float)(int)y);
}

// What a grid, or a plane of any other size, has at a pixel's centre.
static inline km_vec3 sample_under(plane p, int side, int x, int y) {
    float scale = (float)p.side / (float)side;
    return sample(p, ((float)x + 0.5f) * scale, ((float)y + 0.5f) * scale);
}

static plane shrink(plane p, int factor) {
    plane small = plane_create(p.side / factor);
    for (int y = 0; y < p.side; y++) {
        for (int x = 0; x < p.side; x++) {
            km_vec3 *sum = &small.values[y / factor * small.side + x / factor];
            *sum = km_add_scaled(*sum, p.values[y * p.side + x], 1.0f / (float)(factor * factor));
        }
    }
    return small;
}

static void take_out_shading(plane p) {
    plane means = shrink(p, CELL);
    for (int y = 0; y < p.side; y++) {
        for (int x = 0; x < p.side; x++) {
            km_vec3 *value = &p.values[y * p.side + x];
            *value = km_add_scaled(*value, sample_under(means, p.side, x, y), -SHADING_SHARE);
        }
    }
    free(means.values);
}

static km_flow_reference *pyramid_of(const km_pixels *picture, int side) {
    bool fits = picture->width == (uint32_t)side && picture->height == (uint32_t)side;
    km_pixels square = fits ? *picture : km_pixels_resize(picture, side, side);
    km_flow_reference *pyramid = KM_NEW(km_flow_reference, 1);
    plane *level = pyramid->levels;
    *level = plane_create(side);
    for (size_t i = 0; i < (size_t)side * side; i++) {
        level->values[i] = km_colour_of_bytes(square.rgba + 4 * i);
    }
    free(fits ? NULL : square.rgba);
    for (; level->side > LEAST_SIDE; level++) {
        level[1] = shrink(*level, 2);
    }
    pyramid->level_count = (int)(level - pyramid->levels) + 1;
    for (int i = 0; i < pyramid->level_count; i++) {
        take_out_shading(pyramid->levels[i]);
    }
    return pyramid;
}

km_flow_reference *km_flow_reference_create(const km_pixels *picture) {
    _Static_assert(LEAST_SIDE << (MOST_LEVELS - 1) == KM_FLOW_WORKING_SIDE, "the levels must span the sizes");
    uint32_t side = LEAST_SIDE;
    while (side < KM_MIN(KM_MAX(picture->width, picture->height), KM_FLOW_WORKING_SIDE)) {
        side *= 2;
    }
    return pyramid_of(picture, (int)side);
}

void km_flow_reference_free(km_flow_reference *reference) {
    for (int i = 0; i < reference->level_count; i++) {
        free(reference->levels[i].values);
    }
    free(reference);
}

static void add_window(window *sum, window w, float weight) {
    *sum = (window){sum->xx + weight * w.xx, sum->xy + weight * w.xy, sum->yy + weight * w.yy,
                    sum->x + weight * w.x, sum->y + weight * w.y};
}

// `both` gets the mean of the reference and of the picture as the flow brings it back, whose slopes suit
// either; `misses` gets their difference.
static void warp(plane reference, plane picture, plane flow, plane both, plane misses) {
    for (int y = 0, i = 0; y < picture.side; y++) {
        for (int x = 0; x < picture.side; x++, i++) {
            km_vec3 move = sample_under(flow, picture.side, x, y),
                    colour = sample(picture, (float)x + 0.5f + move.x, (float)y + 0.5f + move.y);
            both.values[i] = km_mix(colour, reference.values[i], 0.5f);
            misses.values[i] = km_subtract(colour, reference.values[i]);
        }
    }
}

// The equations are for the cell's whole movement, and not for a change in it.
static void gather(plane both, plane misses, plane flow, window *cells) {
    for (int y = 1; y < both.side - 1; y++) {
        for (int x = 1; x < both.side - 1; x++) {
            const km_vec3 *here = &both.values[y * both.side + x];
            km_vec3 dx = km_scale(km_subtract(here[1], here[-1]), 0.5f),
                    dy = km_scale(km_subtract(here[both.side], here[-both.side]), 0.5f),
                    miss = misses.values[y * both.side + x];
            float trust = 1 / (1 + km_dot(miss, miss) / (OUTLIER * OUTLIER));
            add_window(&cells[y / CELL * flow.side + x / CELL],
                       (window){km_dot(dx, dx), km_dot(dx, dy), km_dot(dy, dy), -km_dot(dx, miss),
                                -km_dot(dy, miss)},
                       trust / (CELL * CELL));
        }
    }
    for (int i = 0; i < flow.side * flow.side; i++) {
        cells[i].x += cells[i].xx * flow.values[i].x + cells[i].xy * flow.values[i].y;
        cells[i].y += cells[i].xy * flow.values[i].x + cells[i].yy * flow.values[i].y;
    }
}

// A neighbour that moves very differently is likely in another chart of the atlas, so it pulls less.
static void relax(plane flow, const window *cells, int x, int y) {
    static const int steps[4][2] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    km_vec3 *move = &flow.values[y * flow.side + x];
    window w = cells[y * flow.side + x];
    add_window(&w, (window){1, 0, 1}, RELUCTANCE);
    for (int i = 0; i < 4; i++) {
        km_vec3 other = at(flow, x + steps[i][0], y + steps[i][1]), gap = km_subtract(other, *move);
        add_window(&w, (window){1, 0, 1, other.x, other.y}, SMOOTHNESS / sqrtf(1 + km_dot(gap, gap)));
    }
    float determinant = w.xx * w.yy - w.xy * w.xy;
    if (determinant > 0) {
        *move = (km_vec3){(w.yy * w.x - w.xy * w.y) / determinant, (w.xx * w.y - w.xy * w.x) / determinant};
    }
}

static void refine(plane reference, plane picture, plane flow) {
    plane both = plane_create(picture.side), misses = plane_create(picture.side);
    int cell_count = flow.side * flow.side;
    for (int pass = 0; pass < WARPS; pass++) {
        window *cells = KM_NEW(window, cell_count);
        warp(reference, picture, flow, both, misses);
        gather(both, misses, flow, cells);
        for (int i = 0; i < SWEEPS * cell_count; i++) {
            relax(flow, cells, i % flow.side, i / flow.side % flow.side);
        }
        free(cells);
    }
    free(both.values);
    free(misses.values);
}

static plane enlarge(plane flow) {
    plane large = plane_create(2 * flow.side);
    for (int i = 0; i < large.side * large.side; i++) {
        large.values[i] = km_scale(sample_under(flow, large.side, i % large.side, i / large.side), 2);
    }
    free(flow.values);
    return large;
}

static uint8_t quantise(float uv) {
    return (uint8_t)lrintf(km_clamp(KM_FLOW_ZERO + uv / KM_FLOW_UNIT, 0, UINT8_MAX));
}

static km_pixels picture_of(plane flow) {
    km_pixels pixels = km_pixels_create(flow.side, flow.side);
    float side = (float)(CELL * flow.side);
    bool moves = false;
    for (size_t i = 0; i < (size_t)flow.side * flow.side; i++) {
        uint8_t *rgba = pixels.rgba + 4 * i;
        rgba[0] = quantise(flow.values[i].x / side);
        rgba[1] = quantise(-flow.values[i].y / side);
        rgba[3] = UINT8_MAX;
        moves |= rgba[0] != KM_FLOW_ZERO || rgba[1] != KM_FLOW_ZERO;
    }
    free(moves ? NULL : pixels.rgba);
    return moves ? pixels : (km_pixels){0};
}

km_pixels km_optical_flow(const km_flow_reference *reference, const km_pixels *picture) {
    km_flow_reference *own = pyramid_of(picture, reference->levels->side);
    plane flow = plane_create(LEAST_SIDE / CELL);
    for (int i = reference->level_count; i-- > 0;) {
        refine(reference->levels[i], own->levels[i], flow);
        flow = i > 0 ? enlarge(flow) : flow;
    }
    km_pixels pixels = picture_of(flow);
    free(flow.values);
    km_flow_reference_free(own);
    return pixels;
}
