// Rays along the grid's lines vote on what is inside, after Nooruddin and Turk 2003, but by winding number,
// where they use parity, so that overlapping pieces add up.
#include "geometry/voxelise.h"

#include "base/cpu.h"
#include "base/memory.h"

enum {
    MAX_SIZE = 4096,
    SUBSTEPS = 1024, // Corners are rounded to this part of a voxel, so that the tests on edges are exact.
    // Of a voxel's six rays. A flat sheet can stop three; a hole or an open tube lets out one or two.
    VOTES_FOR_INSIDE = 4,
};

// A voxel's marks. The low six say that the surface passes between its centre and one of its faces.
enum { CUT_ANYWHERE = 63, INSIDE = 64, OUTSIDE = 128 };

static uint8_t cut_mark(int axis, bool upwards) {
    return (uint8_t)(1 << (2 * axis + upwards));
}

typedef struct work {
    km_voxels grid;
    const km_vec3 *positions;
    const uint32_t *triangles;
    uint32_t triangle_count;
    uint8_t *marks;
    uint8_t *windings[3]; // Modulo 256: the signed crossings from the voxel before, along each axis.
} work;

static km_voxels grid_around(const work *w, float side) {
    km_vec3 low = w->triangle_count ? w->positions[w->triangles[0]] : (km_vec3){0}, high = low;
    for (size_t i = 0; i < 3 * (size_t)w->triangle_count; i++) {
        km_vec3 p = w->positions[w->triangles[i]];
        low = (km_vec3){KM_MIN(low.x, p.x), KM_MIN(low.y, p.y), KM_MIN(low.z, p.z)};
        high = (km_vec3){KM_MAX(high.x, p.x), KM_MAX(high.y, p.y), KM_MAX(high.z, p.z)};
    }
    // Far from the origin, floats cannot tell small voxels apart.
    float reach = KM_MAX(KM_MAX(high.x, -low.x), KM_MAX(KM_MAX(high.y, -low.y), KM_MAX(high.z, -low.z)));
    side = KM_MAX(side, KM_MAX(reach * 0x1p-20f, 1e-30f));
    for (;;) {
        km_vec3 span = km_scale(km_subtract(high, low), 1 / side);
        uint32_t size[3] = {(uint32_t)span.x + 5, (uint32_t)span.y + 5, (uint32_t)span.z + 5};
        if (KM_MAX(size[0], KM_MAX(size[1], size[2])) <= MAX_SIZE &&
            (size_t)size[0] * size[1] * size[2] <= KM_MAX_VOXELISED) {
            return km_voxels_create(km_add_scaled(low, (km_vec3){1, 1, 1}, -1.5f * side), side, size);
        }
        side *= 1.1f;
    }
}

// Twice the area of (a, b, the point), seen along the axis that is neither u nor v.
static int64_t edge_area(const int64_t *a, const int64_t *b, int u, int v, int64_t at_u, int64_t at_v) {
    return (b[u] - a[u]) * (at_v - a[v]) - (b[v] - a[v]) * (at_u - a[u]);
}

// A line that meets an edge exactly is taken to pass a hair to one side, the same for every triangle.
static bool is_left(int64_t area, const int64_t *a, const int64_t *b, int u, int v) {
    return area != 0 ? area > 0 : b[v] != a[v] ? b[v] < a[v] : b[u] > a[u];
}

static void record_crossing(work *w, int axis, size_t line, double depth, bool entering) {
    size_t stride = km_voxel_stride(&w->grid, axis), whole = (size_t)depth, before = line + whole * stride;
    bool nearer_before = depth - (double)whole < 0.5;
    w->marks[nearer_before ? before : before + stride] |= cut_mark(axis, nearer_before);
    w->windings[axis][before + stride] += entering ? 1 : -1;
}

static void cross_lines(work *w, int axis, const int64_t *a, const int64_t *b, const int64_t *c) {
    int u = (axis + 1) % 3, v = (axis + 2) % 3;
    int64_t area = edge_area(a, b, u, v, c[u], c[v]);
    int64_t first_u = (KM_MIN(a[u], KM_MIN(b[u], c[u])) + SUBSTEPS - 1) / SUBSTEPS;
    int64_t first_v = (KM_MIN(a[v], KM_MIN(b[v], c[v])) + SUBSTEPS - 1) / SUBSTEPS;
    int64_t last_u = KM_MAX(a[u], KM_MAX(b[u], c[u])) / SUBSTEPS;
    int64_t last_v = KM_MAX(a[v], KM_MAX(b[v], c[v])) / SUBSTEPS;
    for (int64_t j = first_v; area != 0 && j <= last_v; j++) {
        for (int64_t i = first_u; i <= last_u; i++) {
            int64_t of_a = edge_area(b, c, u, v, i * SUBSTEPS, j * SUBSTEPS);
            int64_t of_b = edge_area(c, a, u, v, i * SUBSTEPS, j * SUBSTEPS), of_c = area - of_a - of_b;
            bool left = area > 0;
            if (is_left(of_a, b, c, u, v) == left && is_left(of_b, c, a, u, v) == left &&
                is_left(of_c, a, b, u, v) == left) {
                double sum = (double)of_a * a[axis] + (double)of_b * b[axis] + (double)of_c * c[axis];
                size_t line = i * km_voxel_stride(&w->grid, u) + j * km_voxel_stride(&w->grid, v);
                record_crossing(w, axis, line, sum / ((double)area * SUBSTEPS), !left);
            }
        }
    }
}

static km_vec3 corner_place(const work *w, size_t triangle, int corner) {
    return km_grid_of_world(&w->grid, w->positions[w->triangles[3 * triangle + corner]]);
}

static void find_crossings(work *w) {
    for (uint32_t t = 0; t < w->triangle_count; t++) {
        int64_t corners[3][3];
        for (int k = 0; k < 3; k++) {
            km_vec3 p = km_scale(corner_place(w, t, k), SUBSTEPS);
            corners[k][0] = (int64_t)p.x;
            corners[k][1] = (int64_t)p.y;
            corners[k][2] = (int64_t)p.z;
        }
        for (int axis = 0; axis < 3; axis++) {
            cross_lines(w, axis, corners[0], corners[1], corners[2]);
        }
    }
}

// Each ray whose crossings do not cancel is a vote. `windings` has `length` rows of `width` lines.
KM_CLONED_FOR_AVX2 static void vote_along(uint8_t *restrict windings, size_t length, size_t width,
                                          uint8_t *restrict votes) {
    for (size_t i = width; i < length * width; i++) {
        windings[i] += windings[i - width];
    }
    const uint8_t *totals = windings + (length - 1) * width;
    if (width == 1) {
        for (size_t i = 0; i < length; i++) {
            votes[i] += (windings[i] != 0) + (windings[i] != *totals);
        }
        return;
    }
    for (size_t row = 0; row < length * width; row += width) {
        for (size_t i = 0; i < width; i++) {
            votes[row + i] += (windings[row + i] != 0) + (windings[row + i] != totals[i]);
        }
    }
}

static void mark_inside(work *w) {
    size_t count = km_voxel_count(&w->grid);
    uint8_t *votes = KM_NEW(uint8_t, count), *marks = w->marks;
    for (int axis = 0; axis < 3; axis++) {
        size_t length = w->grid.size[axis], width = km_voxel_stride(&w->grid, axis);
        for (size_t first = 0; first < count; first += length * width) {
            vote_along(w->windings[axis] + first, length, width, votes + first);
        }
    }
    for (size_t i = 0; i < count; i++) {
        marks[i] |= votes[i] >= VOTES_FOR_INSIDE ? INSIDE : 0;
    }
    free(votes);
}

static bool can_flood(const uint8_t *marks, size_t from, size_t to, int axis) {
    return !(marks[to] & (INSIDE | OUTSIDE | cut_mark(axis, to < from))) &&
           !(marks[from] & cut_mark(axis, to > from));
}

// Floods from a corner, a run along x at a time, never through the surface. What stays dry is solid, whatever
// the votes: they cancel where pieces of opposite winding overlap. Stepping off one side of the grid lands on
// another, which is outside as well.
static void mark_outside(work *w) {
    size_t count = km_voxel_count(&w->grid), seed = 0;
    uint8_t *marks = w->marks;
    km_buffer seeds = {0};
    km_buffer_append(&seeds, &seed, sizeof seed);
    while (seeds.size > 0) {
        seeds.size -= sizeof seed;
        memcpy(&seed, seeds.bytes + seeds.size, sizeof seed);
        if (marks[seed] & OUTSIDE) {
            continue;
        }
        size_t first = seed, last = seed;
        marks[seed] |= OUTSIDE;
        while (first > 0 && can_flood(marks, first, first - 1, 0)) {
            marks[--first] |= OUTSIDE;
        }
        while (last + 1 < count && can_flood(marks, last, last + 1, 0)) {
            marks[++last] |= OUTSIDE;
        }
        for (int way = 2; way < 6; way++) {
            size_t stride = km_voxel_stride(&w->grid, way / 2), step = way % 2 ? stride : 0 - stride;
            bool joined = false; // To a seed that is already waiting.
            for (size_t i = first; i <= last; i++) {
                size_t next = i + step;
                bool open = next < count && can_flood(marks, i, next, way / 2);
                if (open && !(joined && can_flood(marks, next - 1, next, 0))) {
                    km_buffer_append(&seeds, &next, sizeof next);
                }
                joined = open;
            }
        }
    }
    km_buffer_free(&seeds);
}

// Where the surface passes between two voxels that are both outside, it is a sheet, and gets the nearer.
static void fill_solids_and_sheets(work *w) {
    size_t count = km_voxel_count(&w->grid);
    const uint8_t *marks = w->marks;
    uint8_t *fill = w->grid.fill;
    for (size_t i = 0; i < count; i++) {
        bool solid = !(marks[i] & OUTSIDE);
        for (int way = 0; !solid && (marks[i] & CUT_ANYWHERE) && way < 6; way++) {
            size_t stride = km_voxel_stride(&w->grid, way / 2);
            solid = (marks[i] & cut_mark(way / 2, way % 2)) &&
                    (marks[way % 2 ? i + stride : i - stride] & OUTSIDE);
        }
        fill[i] = solid ? KM_VOXEL_FULL : 0;
    }
}

// Marks the voxel at `place` if nothing solid is beside it. The mark is too faint to count as solid, so that
// it does not keep the next voxel of a thread from being marked.
static void mark_if_stranded(km_voxels *grid, km_vec3 place) {
    for (uint32_t k = 0; k < 8; k++) {
        size_t index = km_voxel_index(grid, (uint32_t)place.x + (k & 1), (uint32_t)place.y + (k >> 1 & 1),
                                      (uint32_t)place.z + (k >> 2));
        if (km_voxel_is_solid(grid, index)) {
            return;
        }
    }
    km_vec3 nearest = km_add(place, (km_vec3){0.5f, 0.5f, 0.5f});
    grid->fill[km_voxel_index(grid, (uint32_t)nearest.x, (uint32_t)nearest.y, (uint32_t)nearest.z)] = 1;
}

// Threads and specks slip between the grid's lines. They are found by walking their edges.
static void fill_threads(work *w) {
    for (uint32_t t = 0; t < w->triangle_count; t++) {
        km_vec3 corners[3] = {corner_place(w, t, 0), corner_place(w, t, 1), corner_place(w, t, 2)};
        for (int k = 0; k < 3; k++) {
            km_vec3 from = corners[k], to = corners[(k + 1) % 3];
            int steps = (int)km_distance(from, to) + 1;
            for (int step = 0; step < steps; step++) {
                mark_if_stranded(&w->grid, km_mix(from, to, (float)step / steps));
            }
        }
    }
    uint8_t *fill = w->grid.fill;
    for (size_t i = 0, count = km_voxel_count(&w->grid); i < count; i++) {
        fill[i] = fill[i] ? KM_VOXEL_FULL : 0;
    }
}

km_voxels km_voxelise(const km_vec3 *positions, const uint32_t *triangles, uint32_t triangle_count,
                      float side) {
    work w = {.positions = positions, .triangles = triangles, .triangle_count = triangle_count};
    w.grid = grid_around(&w, side);
    size_t count = km_voxel_count(&w.grid);
    w.marks = KM_NEW(uint8_t, 4 * count);
    for (int axis = 0; axis < 3; axis++) {
        w.windings[axis] = w.marks + (axis + 1) * count;
    }
    find_crossings(&w);
    mark_inside(&w);
    mark_outside(&w);
    fill_solids_and_sheets(&w);
    fill_threads(&w);
    free(w.marks);
    return w.grid;
}
