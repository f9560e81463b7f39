#include "geometry/packing.h"

#include "base/memory.h"

#include <stdbool.h>

// The square is a grid of at least this many cells across, and each chart keeps a margin of so many. The gap
// is then still one pixel in a texture of 128.
enum { LEAST_CELLS = 512, MARGIN = 2, TURNS = 4, ANGLES = 32, SEARCH_STEPS = 9 };

// Of the room that a chart leaves empty below it, against how high it stands.
static const float GAP_WEIGHT = 1;

typedef struct placing {
    const km_flat_chart *chart;
    km_vec3 size; // Of its box, which starts at the origin.
    int turn, x, y;
} placing;

typedef struct packer {
    const uint32_t *sides;
    km_vec3 *places;
    placing *placings;
    size_t count;
    int cells;
    int *skyline, *bottoms, *tops; // [cells]
} packer;

static km_vec3 turned(km_vec3 place, float radians) {
    float cosine = cosf(radians), sine = sinf(radians);
    return (km_vec3){cosine * place.x - sine * place.y, sine * place.x + cosine * place.y, 0};
}

static km_vec3 box_when_turned(const km_vec3 *places, size_t count, float radians, km_vec3 *low) {
    km_vec3 high = *low = turned(places[0], radians);
    for (size_t i = 1; i < count; i++) {
        km_vec3 p = turned(places[i], radians);
        *low = (km_vec3){KM_MIN(low->x, p.x), KM_MIN(low->y, p.y), 0};
        high = (km_vec3){KM_MAX(high.x, p.x), KM_MAX(high.y, p.y), 0};
    }
    return km_subtract(high, *low);
}

// Turns the chart to have the smallest box, and moves that to the origin.
static placing straighten(const km_flat_chart *chart, km_vec3 *all_places) {
    km_vec3 *places = all_places + chart->first_place, low;
    float best = 0, least = INFINITY;
    for (int i = 0; i < ANGLES; i++) {
        float radians = KM_PI / 2 * (float)i / ANGLES;
        km_vec3 size = box_when_turned(places, chart->place_count, radians, &low);
        best = size.x * size.y < least ? radians : best;
        least = KM_MIN(size.x * size.y, least);
    }
    km_vec3 size = box_when_turned(places, chart->place_count, best, &low);
    for (uint32_t i = 0; i < chart->place_count; i++) {
        places[i] = km_subtract(turned(places[i], best), low);
    }
    return (placing){chart, size};
}

// In cells from the corner of the chart's margin, after some quarter turns.
static km_vec3 in_cells(const placing *p, int turn, km_vec3 place, float scale) {
    km_vec3 rest = km_subtract(p->size, place);
    km_vec3 ways[TURNS] = {place, {rest.y, place.x, 0}, rest, {place.y, rest.x, 0}};
    return km_add_scaled((km_vec3){MARGIN, MARGIN, 0}, ways[turn], scale);
}

// Finds the chart's lowest and highest cell in each column, and returns how many columns it has.
static int trace_profile(const packer *k, const placing *p, int turn, float scale) {
    int width = (int)((turn % 2 ? p->size.y : p->size.x) * scale) + 2 * MARGIN + 1;
    if (width > k->cells) {
        return width;
    }
    for (int x = 0; x < width; x++) {
        k->bottoms[x] = k->cells;
        k->tops[x] = 0;
    }
    for (size_t s = p->chart->first_side; s < p->chart->first_side + p->chart->side_count; s++) {
        km_vec3 from = in_cells(p, turn, k->places[k->sides[2 * s]], scale);
        km_vec3 to = in_cells(p, turn, k->places[k->sides[2 * s + 1]], scale);
        int steps = (int)(2 * km_distance(from, to)) + 1;
        for (int i = 0; i <= steps; i++) {
            km_vec3 at = km_mix(from, to, (float)i / (float)steps);
            for (int x = KM_MAX((int)at.x - MARGIN, 0); x <= KM_MIN((int)at.x + MARGIN, width - 1); x++) {
                k->bottoms[x] = KM_MIN(k->bottoms[x], KM_MAX((int)at.y - MARGIN, 0));
                k->tops[x] = KM_MAX(k->tops[x], (int)at.y + MARGIN + 1);
            }
        }
    }
    return width;
}

// Of the turns and places where the chart fits, takes the one that leaves the least empty below it and
// stands lowest.
static bool drop(const packer *k, placing *p, float scale) {
    float least = INFINITY;
    for (int turn = 0; turn < TURNS; turn++) {
        int width = trace_profile(k, p, turn, scale);
        int height = (int)((turn % 2 ? p->size.x : p->size.y) * scale) + 2 * MARGIN + 1;
        for (int x = 0; x + width <= k->cells; x++) {
            int y = 0, slack = 0;
            for (int i = 0; i < width; i++) {
                y = KM_MAX(y, k->skyline[x + i] - k->bottoms[i]);
                slack += k->bottoms[i] - k->skyline[x + i];
            }
            float mean_gap = (float)y + (float)slack / (float)width;
            float cost = (float)y + (float)height / 2 + GAP_WEIGHT * mean_gap;
            if (y + height <= k->cells && cost < least) {
                least = cost;
                *p = (placing){p->chart, p->size, turn, x, y};
            }
        }
    }
    for (int i = 0, width = least < INFINITY ? trace_profile(k, p, p->turn, scale) : 0; i < width; i++) {
        k->skyline[p->x + i] = KM_MAX(k->skyline[p->x + i], p->y + k->tops[i]);
    }
    return least < INFINITY;
}

static bool fits_at(const packer *k, float scale) {
    memset(k->skyline, 0, (size_t)k->cells * sizeof(int));
    size_t placed = 0;
    while (placed < k->count && drop(k, &k->placings[placed], scale)) {
        placed++;
    }
    return placed == k->count;
}

static int larger_first(const void *first, const void *second) {
    const placing *a = first, *b = second;
    float difference = b->size.x * b->size.y - a->size.x * a->size.y;
    return difference != 0 ? (difference > 0) - (difference < 0)
                           : (a->chart > b->chart) - (a->chart < b->chart);
}

// Cells to the unit. At 0 everything fits, since the grid has room for all the margins.
static float largest_scale(const packer *k) {
    float boxes = 0, longest = 1e-20f;
    for (size_t i = 0; i < k->count; i++) {
        boxes += k->placings[i].size.x * k->placings[i].size.y;
        longest = KM_MAX(longest, KM_MAX(k->placings[i].size.x, k->placings[i].size.y));
    }
    float low = 0, high = (float)k->cells / KM_MAX(longest, sqrtf(boxes / 2));
    for (int step = 0; step < SEARCH_STEPS; step++) {
        float middle = (low + high) / 2;
        *(fits_at(k, middle) ? &low : &high) = middle;
    }
    return low;
}

void km_pack_charts(const km_flat_chart *charts, size_t chart_count, const uint32_t *sides, km_vec3 *places) {
    int cells = KM_MAX(LEAST_CELLS, 2 * (2 * MARGIN + 1) * (int)sqrt((double)chart_count));
    packer k = {sides,
                places,
                KM_NEW(placing, chart_count),
                chart_count,
                cells,
                KM_NEW(int, cells),
                KM_NEW(int, cells),
                KM_NEW(int, cells)};
    for (size_t i = 0; i < chart_count; i++) {
        k.placings[i] = straighten(&charts[i], places);
    }
    qsort(k.placings, chart_count, sizeof *k.placings, larger_first);
    float scale = largest_scale(&k);
    fits_at(&k, scale);
    for (const placing *p = k.placings; p != k.placings + chart_count; p++) {
        for (uint32_t i = p->chart->first_place; i < p->chart->first_place + p->chart->place_count; i++) {
            km_vec3 at =
                km_add(in_cells(p, p->turn, places[i], scale), (km_vec3){(float)p->x, (float)p->y, 0});
            places[i] = km_scale(at, 1 / (float)cells);
        }
    }
    free(k.placings);
    free(k.skyline);
    free(k.bottoms);
    free(k.tops);
}
