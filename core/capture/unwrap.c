// The surface is cut in two, and each half again, until the pieces lie flat. A piece that faces many ways is
// cut between its front and its back, and any other across its length.
#include "capture/unwrap.h"

#include "base/memory.h"
#include "geometry/fans.h"
#include "geometry/flatten.h"
#include "geometry/normals.h"
#include "geometry/packing.h"

#define NONE UINT32_MAX

enum { SMOOTHING_ROUNDS = 12, POWER_ROUNDS = 24 };

// The length of a piece's mean normal: 0.5 for a hemisphere, and 0.64 for half a cylinder.
static const float LEAST_FLATNESS = 0.52f;

// A cut leaves no island with less than this share of the triangles.
static const float LEAST_SHARE = 0.02f;

typedef struct piece {
    uint32_t first, count; // A run of `order`.
} piece;

typedef struct cutter {
    km_mesh *mesh;
    uint32_t *across;           // [3 * triangle + side]: the neighbour there, or NONE.
    km_vec3 *normals, *centres; // [triangle]; the normals are as long as the area.
    uint32_t *order;            // Triangles, piece by piece.
    uint32_t *owners;           // [triangle]: the `first` of its piece.
    float *heights, *smoothed;  // [triangle]: which side of the cut it is on, by the sign.
    uint32_t *locals;           // [vertex]: its number in the piece at hand, or NONE.
    km_buffer waiting;          // Of piece.
    km_buffer charts, places, sides;
} cutter;

// Sides are neighbours if they run between the same vertices in opposite directions. Each gets at most one.
static uint32_t *find_neighbours(const km_mesh *mesh) {
    size_t count = 3 * (size_t)mesh->triangle_count;
    uint32_t *across = KM_NEW(uint32_t, count), *earlier = KM_NEW(uint32_t, count);
    uint32_t *latest =
        memset(KM_NEW(uint32_t, mesh->vertex_count), 0xff, mesh->vertex_count * sizeof(uint32_t));
    for (uint32_t side = 0; side < count; side++) {
        uint32_t from = mesh->triangles[side], to = mesh->triangles[km_next_corner(side)],
                 *link = &latest[to];
        while (*link != NONE && mesh->triangles[km_next_corner(*link)] != from) {
            link = &earlier[*link];
        }
        across[side] = *link == NONE ? NONE : *link / 3;
        if (*link != NONE) {
            across[*link] = side / 3;
            *link = earlier[*link];
        } else {
            earlier[side] = latest[from];
            latest[from] = side;
        }
    }
    free(latest);
    free(earlier);
    return across;
}

static uint32_t neighbour_within(const cutter *c, uint32_t triangle, size_t side) {
    uint32_t other = c->across[3 * (size_t)triangle + side];
    return other != NONE && c->owners[other] == c->owners[triangle] ? other : NONE;
}

// Sorts the piece's triangles into islands that lie on one side of the cut, and appends those to `islands`.
static void find_islands(cutter *c, piece whole, km_buffer *islands) {
    uint32_t *seeds = km_duplicate(c->order + whole.first, whole.count, sizeof(uint32_t)), end = whole.first;
    for (uint32_t i = 0; i < whole.count; i++) {
        c->owners[seeds[i]] = NONE;
    }
    for (uint32_t i = 0; i < whole.count; i++) {
        if (c->owners[seeds[i]] != NONE) {
            continue;
        }
        uint32_t first = c->owners[seeds[i]] = end;
        c->order[end++] = seeds[i];
        for (uint32_t at = first; at < end; at++) {
            for (size_t side = 0; side < 3; side++) {
                uint32_t other = c->across[3 * (size_t)c->order[at] + side];
                if (other != NONE && c->owners[other] == NONE &&
                    (c->heights[other] > 0) == (c->heights[seeds[i]] > 0)) {
                    c->owners[c->order[end++] = other] = first;
                }
            }
        }
        km_buffer_append(islands, &(piece){first, end - first}, sizeof(piece));
    }
    free(seeds);
}

// Heights along the axis on which the values spread most, from their mean.
static void measure_heights(cutter *c, piece p, bool by_normal) {
    km_vec3 *values = KM_NEW(km_vec3, p.count), mean = {0}, axis = {0.53f, 0.67f, 0.41f};
    for (uint32_t i = 0; i < p.count; i++) {
        uint32_t t = c->order[p.first + i];
        values[i] = by_normal ? km_normalize(c->normals[t]) : c->centres[t];
        mean = km_add_scaled(mean, values[i], 1 / (float)p.count);
    }
    for (int round = 0; round < POWER_ROUNDS; round++) {
        km_vec3 sum = {0};
        for (uint32_t i = 0; i < p.count; i++) {
            km_vec3 offset = km_subtract(values[i], mean);
            sum = km_add_scaled(sum, offset, c->heights[c->order[p.first + i]] = km_dot(offset, axis));
        }
        axis = km_normalize(sum);
    }
    free(values);
}

static void smooth_heights(cutter *c, piece p) {
    const uint32_t *triangles = c->order + p.first;
    for (uint32_t round = 0; round < KM_MIN(SMOOTHING_ROUNDS, p.count / 8); round++) {
        for (uint32_t i = 0; i < p.count; i++) {
            c->smoothed[i] = c->heights[triangles[i]];
            for (size_t side = 0; side < 3; side++) {
                uint32_t other = neighbour_within(c, triangles[i], side);
                c->smoothed[i] += c->heights[other == NONE ? triangles[i] : other];
            }
        }
        for (uint32_t i = 0; i < p.count; i++) {
            c->heights[triangles[i]] = c->smoothed[i] / 4;
        }
    }
}

static void drown_small_islands(cutter *c, piece whole) {
    km_buffer found = {0};
    find_islands(c, whole, &found);
    const piece *islands = (piece *)found.bytes;
    for (size_t i = 0; i < found.size / sizeof(piece); i++) {
        for (uint32_t k = 0;
             (float)islands[i].count < LEAST_SHARE * (float)whole.count && k < islands[i].count; k++) {
            float *height = &c->heights[c->order[islands[i].first + k]];
            *height = *height > 0 ? -1 : 1;
        }
    }
    km_buffer_free(&found);
}

static void cut(cutter *c, piece p, bool by_normal) {
    measure_heights(c, p, by_normal);
    smooth_heights(c, p);
    drown_small_islands(c, p);
    size_t before = c->waiting.size;
    find_islands(c, p, &c->waiting);
    if (c->waiting.size - before == sizeof(piece)) {
        // Nothing tells its triangles apart. They are in the order of a flood, whose first half is compact.
        c->waiting.size = before;
        for (uint32_t i = 0; i < p.count; i++) {
            c->heights[c->order[p.first + i]] = i < p.count / 2 ? 1 : -1;
        }
        find_islands(c, p, &c->waiting);
    }
}

// The piece as a mesh of its own, and its outline as pairs of that mesh's vertices.
static km_mesh extract(cutter *c, piece p, km_buffer *outline) {
    size_t corner_count = 3 * (size_t)p.count;
    km_mesh part = {0, p.count, 0, KM_NEW(km_vec3, corner_count), KM_NEW(uint32_t, corner_count)};
    for (size_t i = 0; i < corner_count; i++) {
        uint32_t vertex = c->mesh->triangles[3 * (size_t)c->order[p.first + i / 3] + i % 3];
        if (c->locals[vertex] == NONE) {
            part.positions[c->locals[vertex] = part.vertex_count++] = c->mesh->positions[vertex];
        }
        part.triangles[i] = c->locals[vertex];
    }
    for (size_t i = 0; i < corner_count; i++) {
        uint32_t triangle = c->order[p.first + i / 3];
        c->locals[c->mesh->triangles[3 * (size_t)triangle + i % 3]] = NONE;
        if (p.count == 1 || neighbour_within(c, triangle, i % 3) == NONE) {
            km_buffer_append(outline, (uint32_t[]){part.triangles[i], part.triangles[km_next_corner(i)]},
                             2 * sizeof(uint32_t));
        }
    }
    return part;
}

static bool straddles(const km_vec3 *flat, const uint32_t *line, const uint32_t *side) {
    km_vec3 along = km_subtract(flat[line[1]], flat[line[0]]);
    return km_cross(along, km_subtract(flat[side[0]], flat[line[0]])).z *
               km_cross(along, km_subtract(flat[side[1]], flat[line[0]])).z <
           0;
}

static bool crosses_itself(const km_vec3 *flat, const uint32_t *outline, size_t count) {
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < i; j++) {
            if (straddles(flat, outline + 2 * i, outline + 2 * j) &&
                straddles(flat, outline + 2 * j, outline + 2 * i)) {
                return true;
            }
        }
    }
    return false;
}

static void keep_chart(cutter *c, piece p, const km_mesh *part, const km_vec3 *flat, const uint32_t *outline,
                       size_t side_count) {
    km_flat_chart chart = {(uint32_t)(c->places.size / sizeof(km_vec3)), part->vertex_count,
                           (uint32_t)(c->sides.size / (2 * sizeof(uint32_t))), (uint32_t)side_count};
    km_buffer_append(&c->charts, &chart, sizeof chart);
    km_buffer_append(&c->places, flat, part->vertex_count * sizeof *flat);
    for (size_t i = 0; i < 2 * side_count; i++) {
        km_buffer_append(&c->sides, &(uint32_t){chart.first_place + outline[i]}, sizeof(uint32_t));
    }
    for (size_t i = 0; i < 3 * (size_t)p.count; i++) {
        c->mesh->uv_triangles[3 * (size_t)c->order[p.first + i / 3] + i % 3] =
            chart.first_place + part->triangles[i];
    }
}

static bool lay_flat(cutter *c, piece p, km_vec3 normal) {
    km_buffer outline = {0};
    km_mesh part = extract(c, p, &outline);
    km_vec3 *flat = KM_NEW(km_vec3, part.vertex_count);
    size_t side_count = outline.size / (2 * sizeof(uint32_t));
    bool is_even = km_flatten(&part, normal, flat);
    bool is_flat = p.count == 1 || (is_even && side_count > 0 &&
                                    !crosses_itself(flat, (uint32_t *)outline.bytes, side_count));
    if (is_flat) {
        keep_chart(c, p, &part, flat, (uint32_t *)outline.bytes, side_count);
    }
    free(flat);
    km_mesh_free(&part);
    km_buffer_free(&outline);
    return is_flat;
}

static void chart_or_cut(cutter *c, piece p) {
    km_vec3 sum = {0};
    float area = 0;
    for (uint32_t i = p.first; i < p.first + p.count; i++) {
        sum = km_add(sum, c->normals[c->order[i]]);
        area += km_length(c->normals[c->order[i]]);
    }
    bool faces_one_way = p.count == 1 || km_length(sum) >= LEAST_FLATNESS * area;
    if (!faces_one_way || !lay_flat(c, p, km_length(sum) > 0 ? km_normalize(sum) : (km_vec3){0, 0, 1})) {
        cut(c, p, !faces_one_way);
    }
}

static cutter cutter_create(km_mesh *mesh) {
    uint32_t count = mesh->triangle_count;
    cutter c = {mesh,
                find_neighbours(mesh),
                KM_NEW(km_vec3, count),
                KM_NEW(km_vec3, count),
                KM_NEW(uint32_t, count),
                KM_NEW(uint32_t, count),
                KM_NEW(float, count),
                KM_NEW(float, count),
                KM_NEW(uint32_t, mesh->vertex_count)};
    memset(c.locals, 0xff, mesh->vertex_count * sizeof *c.locals);
    for (uint32_t t = 0; t < count; t++) {
        const uint32_t *corners = mesh->triangles + 3 * (size_t)t;
        km_vec3 a = mesh->positions[corners[0]], b = mesh->positions[corners[1]],
                d = mesh->positions[corners[2]];
        c.normals[t] = km_area_vector(mesh->positions, corners);
        c.centres[t] = km_scale(km_add(km_add(a, b), d), 1 / 3.0f);
        c.order[t] = t;
    }
    return c;
}

static void cutter_free(cutter *c) {
    void *arrays[] = {c->across,        c->normals,      c->centres,      c->order,
                      c->owners,        c->heights,      c->smoothed,     c->locals,
                      c->waiting.bytes, c->charts.bytes, c->places.bytes, c->sides.bytes};
    for (size_t i = 0; i < KM_COUNT_OF(arrays); i++) {
        free(arrays[i]);
    }
}

void km_unwrap(km_mesh *mesh) {
    free(mesh->uvs);
    free(mesh->uv_triangles);
    mesh->uv_triangles = KM_NEW(uint32_t, 3 * (size_t)mesh->triangle_count);
    cutter c = cutter_create(mesh);
    find_islands(&c, (piece){0, mesh->triangle_count}, &c.waiting);
    while (c.waiting.size > 0) {
        c.waiting.size -= sizeof(piece);
        chart_or_cut(&c, *(piece *)(c.waiting.bytes + c.waiting.size));
    }
    km_vec3 *places = (km_vec3 *)c.places.bytes;
    km_pack_charts((km_flat_chart *)c.charts.bytes, c.charts.size / sizeof(km_flat_chart),
                   (uint32_t *)c.sides.bytes, places);
    mesh->uv_count = (uint32_t)(c.places.size / sizeof *places);
    mesh->uvs = KM_NEW(float, 2 * (size_t)mesh->uv_count);
    for (size_t i = 0; i < mesh->uv_count; i++) {
        mesh->uvs[2 * i] = places[i].x;
        mesh->uvs[2 * i + 1] = places[i].y;
    }
    cutter_free(&c);
}
