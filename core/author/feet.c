#include "author/feet.h"

#include "base/memory.h"

// Shares of the body's height above the ground: what belongs to a foot, and to its sole.
static const float FOOT_HEIGHT = 0.045f, SOLE_HEIGHT = 0.008f;
// A foot is down in this share of the frames of this share of the takes, at under this share of the body's
// speed.
static const float DOWN_SHARE = 0.06f, TAKE_SHARE = 0.3f, STILL_SHARE = 0.4f;
static const float SMALLEST_FOOT = 0.1f; // By area, against the largest. Less is a fingertip or a tassel.
static const float LEG_LENGTH = 0.5f;    // Of the body's height: how far up a moved foot is felt.

typedef struct region {
    uint32_t number;
    float area, side;
} region;

// Adds to `lows`, for each point that often stays behind on the ground in this take, the height that it gets
// down to.
static void gather_lows(const km_body *body, const km_take *take, km_buffer *lows) {
    uint32_t count = take->frames.frame_count;
    float *heights = KM_NEW(float, count), top = body->ground + FOOT_HEIGHT * body->height;
    float step = km_length(km_take_travel(body, take)), still = step > 0 ? STILL_SHARE * step : INFINITY;
    for (uint32_t p = 0; p < take->frames.vertex_count; p++) {
        uint32_t down = 0;
        km_vec3 before = {0};
        for (uint32_t f = 0; f < count; f++) {
            km_vec3 now = km_frame(&take->frames, f)[p];
            heights[f] = now.y;
            if (now.y < top) {
                now = km_add(take->roots[f].position,
                             km_turn(km_yaw_of(take->roots[f].yaw), (km_vec3){now.x, 0, now.z}));
                down += km_distance(now, before) < still;
                before = now;
            }
        }
        if ((float)down > DOWN_SHARE * (float)count) {
            km_buffer_append(&lows[p], &(float){km_quantile(heights, count, DOWN_SHARE)}, sizeof(float));
        }
    }
    free(heights);
}

// For each point of a foot, the height that it usually gets down to; else INFINITY. Where there are gaits
// only they count: a shield may rest on the ground, and hands in a fall, but neither carries the body along.
static float *low_levels(const km_body *body, const km_take *takes, uint32_t take_count) {
    uint32_t points = body->surface.vertex_count, gaits = 0;
    for (uint32_t t = 0; t < take_count; t++) {
        gaits += km_length(km_take_travel(body, &takes[t])) > 0;
    }
    km_buffer *lows = KM_NEW(km_buffer, points);
    for (uint32_t t = 0; t < take_count; t++) {
        if (gaits == 0 || km_length(km_take_travel(body, &takes[t])) > 0) {
            gather_lows(body, &takes[t], lows);
        }
    }
    float *levels = KM_NEW(float, points);
    for (uint32_t p = 0; p < points; p++) {
        size_t count = lows[p].size / sizeof(float);
        bool is_usual = (float)count > TAKE_SHARE * (float)(gaits > 0 ? gaits : take_count);
        levels[p] = is_usual ? km_quantile((float *)lows[p].bytes, count, 0.5f) : INFINITY;
        km_buffer_free(&lows[p]);
    }
    free(lows);
    return levels;
}

static int larger_first(const void *left, const void *right) {
    const region *a = left, *b = right;
    return a->area != b->area ? (a->area < b->area) - (a->area > b->area) : (int)(a->number - b->number);
}

static int left_first(const void *left, const void *right) {
    const region *a = left, *b = right;
    return a->side != b->side ? (a->side < b->side) - (a->side > b->side) : (int)(a->number - b->number);
}

// Sorts the regions that are feet to the front, and returns how many they are.
static uint32_t choose_feet(region *regions, uint32_t count) {
    qsort(regions, count, sizeof *regions, larger_first);
    uint32_t feet = 0;
    while (feet < KM_MIN(count, KM_MAX_FEET) && regions[feet].area > SMALLEST_FOOT * regions[0].area) {
        regions[feet].side /= regions[feet].area;
        feet++;
    }
    qsort(regions, feet, sizeof *regions, left_first);
    return feet;
}

// Starts from the lowest point, then takes each time the point of the sole furthest from those taken.
static void spread_probes(const km_body *body, const float *distances, const float *levels,
                          uint32_t *probes) {
    const km_surface *surface = &body->surface;
    float lowest = INFINITY;
    for (uint32_t p = 0; p < surface->vertex_count; p++) {
        if (distances[p] == 0 && levels[p] < lowest) {
            lowest = levels[p];
            probes[0] = p;
        }
    }
    for (int i = 1; i < KM_PROBES_PER_FOOT; i++) {
        float furthest = -1;
        for (uint32_t p = 0; p < surface->vertex_count; p++) {
            float nearest =
                distances[p] == 0 && levels[p] <= lowest + SOLE_HEIGHT * body->height ? INFINITY : -1;
            for (int k = 0; k < i && nearest > 0; k++) {
                nearest = fminf(nearest, km_distance(surface->rest[p], surface->rest[probes[k]]));
            }
            if (nearest > furthest) {
                furthest = nearest;
                probes[i] = p;
            }
        }
    }
}

// From distances along the surface to shares. A leg stops short of where it meets the next.
static void fade_up_legs(const km_body *body, km_table fields) {
    float lengths[KM_MAX_FEET];
    for (uint32_t f = 0; f < fields.rows; f++) {
        lengths[f] = LEG_LENGTH * body->height;
        for (uint32_t other = 0; other < fields.rows; other++) {
            for (uint32_t p = 0; other != f && p < fields.columns; p++) {
                lengths[f] =
                    km_row(fields, other)[p] == 0 ? fminf(lengths[f], km_row(fields, f)[p] / 2) : lengths[f];
            }
        }
    }
    for (uint32_t f = 0; f < fields.rows; f++) {
        for (uint32_t p = 0; p < fields.columns; p++) {
            km_row(fields, f)[p] = fmaxf(1 - km_row(fields, f)[p] / fmaxf(lengths[f], 1e-9f), 0);
        }
    }
}

km_feet km_feet_find(const km_body *body, const km_take *takes, uint32_t take_count) {
    const km_surface *surface = &body->surface;
    uint32_t points = surface->vertex_count, *numbers = KM_NEW(uint32_t, points);
    float *levels = low_levels(body, takes, take_count);
    bool *down = KM_NEW(bool, points);
    for (uint32_t p = 0; p < points; p++) {
        down[p] = isfinite(levels[p]) && body->stands;
    }
    uint32_t region_count = km_surface_regions(surface, down, numbers);
    region *regions = KM_NEW(region, region_count);
    for (uint32_t p = 0; p < points; p++) {
        if (down[p]) {
            regions[numbers[p]].number = numbers[p];
            regions[numbers[p]].area += surface->areas[p];
            regions[numbers[p]].side += surface->areas[p] * takes[0].frames.positions[p].x;
        }
    }
    km_feet feet = {.count = choose_feet(regions, region_count)};
    feet.fields = km_table_create(feet.count, points);
    for (uint32_t f = 0; f < feet.count; f++) {
        float *distances = km_row(feet.fields, f);
        for (uint32_t p = 0; p < points; p++) {
            distances[p] = numbers[p] == regions[f].number ? 0 : INFINITY;
        }
        spread_probes(body, distances, levels, feet.probes[f]);
        for (int i = 0; i < KM_PROBES_PER_FOOT; i++) {
            feet.levels[f][i] = levels[feet.probes[f][i]];
        }
        km_surface_spread(surface, distances);
    }
    fade_up_legs(body, feet.fields);
    free(regions);
    free(down);
    free(levels);
    free(numbers);
    return feet;
}
