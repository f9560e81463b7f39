// The 256 cases are worked out, not listed: the surface's outline is drawn on each face of the cube, and each
// loop of it is filled. A face's outline depends on that face alone, so neighbouring cubes always agree.
#include "geometry/isosurface.h"

#include "base/memory.h"

#include <assert.h>
#include <pthread.h>

// Bit k of a corner's number is its place along axis k. An edge's number is 8 * axis + its lower corner.
enum { EDGE_NUMBERS = 24, NO_EDGE = 255, MAX_TRIANGLES = 5 };

typedef struct cube_case {
    uint8_t count; // Of edges: three for each triangle.
    uint8_t edges[3 * MAX_TRIANGLES];
} cube_case;

static cube_case cases[256];
static pthread_once_t cases_once = PTHREAD_ONCE_INIT;

static uint8_t edge_between(int a, int b) {
    return (uint8_t)(8 * ((a ^ b) >> 1) + (a & b));
}

// Going round a face counter-clockwise from outside, each run of empty corners is cut off by one line, from
// the edge where the run ends back to the edge where it began.
static void outline_face(int solid, int axis, int side, uint8_t *next) {
    int u = 1 << (axis + (side ? 1 : 2)) % 3, v = 1 << (axis + (side ? 2 : 1)) % 3, base = side << axis;
    int corners[4] = {base, base | u, base | u | v, base | v};
    for (int start = 0; start < 4; start++) {
        int end = (start + 1) % 4;
        if (!(solid >> corners[start] & 1) || (solid >> corners[end] & 1)) {
            continue;
        }
        while (!(solid >> corners[(end + 1) % 4] & 1)) {
            end = (end + 1) % 4;
        }
        next[edge_between(corners[end], corners[(end + 1) % 4])] =
            edge_between(corners[start], corners[(start + 1) % 4]);
    }
}

static bool share_a_face(int a, int b) {
    return (~(a ^ b) & 7 & ~(1 << a / 8) & ~(1 << b / 8)) != 0;
}

// A diagonal that lay in a face could be drawn by the next cube too, and then four triangles would share it.
static bool can_fan_from(const uint8_t *loop, int length, int apex) {
    for (int i = 2; i < length - 1; i++) {
        if (share_a_face(loop[apex], loop[(apex + i) % length])) {
            return false;
        }
    }
    return true;
}

static void fill_loop(const uint8_t *loop, int length, cube_case *result) {
    int apex = 0;
    while (apex < length && !can_fan_from(loop, length, apex)) {
        apex++;
    }
    assert(apex < length && result->count + 3 * (length - 2) <= 3 * MAX_TRIANGLES);
    for (int i = 1; i < length - 1; i++) {
        result->edges[result->count++] = loop[apex];
        result->edges[result->count++] = loop[(apex + i) % length];
        result->edges[result->count++] = loop[(apex + i + 1) % length];
    }
}

static void make_cases(void) {
    for (int solid = 0; solid < 256; solid++) {
        uint8_t next[EDGE_NUMBERS];
        memset(next, NO_EDGE, sizeof next);
        for (int face = 0; face < 6; face++) {
            outline_face(solid, face / 2, face % 2, next);
        }
        for (int first = 0; first < EDGE_NUMBERS; first++) {
            uint8_t loop[12];
            int length = 0;
            for (int edge = first; next[edge] != NO_EDGE; length++) {
                loop[length] = (uint8_t)edge;
                edge = next[edge];
                next[loop[length]] = NO_EDGE;
            }
            if (length > 0) {
                fill_loop(loop, length, &cases[solid]);
            }
        }
    }
}

// One layer of voxels, with an empty rim.
typedef struct layer {
    uint8_t *fill;
    uint32_t (*vertices)[3]; // On the edge that leaves each voxel along each axis: its number plus 1, or 0.
} layer;

typedef struct march {
    const km_voxels *voxels;
    size_t width, depth; // Of a layer, with its rim.
    layer layers[2];
    km_buffer positions, triangles;
} march;

// The upper layer becomes the lower, and the grid's layer z the upper.
static void advance(march *m, uint32_t z) {
    layer fresh = m->layers[0];
    m->layers[0] = m->layers[1];
    m->layers[1] = fresh;
    memset(fresh.fill, 0, m->width * m->depth);
    memset(fresh.vertices, 0, m->width * m->depth * sizeof *fresh.vertices);
    for (uint32_t y = 0; z < m->voxels->size[2] && y < m->voxels->size[1]; y++) {
        memcpy(fresh.fill + (y + 1) * m->width + 1, m->voxels->fill + km_voxel_index(m->voxels, 0, y, z),
               m->voxels->size[0]);
    }
}

static size_t corner_index(const march *m, size_t cube, int corner) {
    return cube + (corner & 1) + (corner >> 1 & 1) * m->width;
}

static uint8_t corner_fill(const march *m, size_t cube, int corner) {
    return m->layers[corner >= 4].fill[corner_index(m, cube, corner)];
}

// `place` is that of the cube's corner 0, in grid coordinates.
static uint32_t vertex_on(march *m, size_t cube, km_vec3 place, int edge) {
    int axis = edge / 8, corner = edge % 8;
    uint32_t *number = &m->layers[corner >= 4].vertices[corner_index(m, cube, corner)][axis];
    if (*number == 0) {
        float from = corner_fill(m, cube, corner), to = corner_fill(m, cube, corner | 1 << axis);
        place = km_add(place, (km_vec3){corner & 1, corner >> 1 & 1, corner >> 2});
        place = km_add_scaled(place, (km_vec3){axis == 0, axis == 1, axis == 2},
                              (KM_VOXEL_FULL / 2.0f - from) / (to - from));
        km_vec3 position = km_world_of_grid(m->voxels, place);
        km_buffer_append(&m->positions, &position, sizeof position);
        *number = (uint32_t)(m->positions.size / sizeof position);
    }
    return *number - 1;
}

// Which of a cube's four corners at the lower x are solid.
static int solid_side(const march *m, size_t cube) {
    int solid = 0;
    for (int corner = 0; corner < 8; corner += 2) {
        solid |= (corner_fill(m, cube, corner) > KM_VOXEL_FULL / 2) << corner;
    }
    return solid;
}

static void march_layer(march *m, uint32_t z) {
    for (size_t y = 0; y + 1 < m->depth; y++) {
        int behind = 0;
        for (size_t x = 0; x + 1 < m->width; x++) {
            size_t cube = y * m->width + x;
            int ahead = solid_side(m, cube + 1);
            const cube_case *found = &cases[behind | ahead << 1];
            for (int i = 0; i < found->count; i++) {
                km_vec3 place = {(float)x - 1, (float)y - 1, (float)z - 1};
                uint32_t vertex = vertex_on(m, cube, place, found->edges[i]);
                km_buffer_append(&m->triangles, &vertex, sizeof vertex);
            }
            behind = ahead;
        }
    }
}

km_mesh km_isosurface(const km_voxels *voxels) {
    pthread_once(&cases_once, make_cases);
    march m = {voxels, (size_t)voxels->size[0] + 2, (size_t)voxels->size[1] + 2};
    for (int k = 0; k < 2; k++) {
        m.layers[k].fill = KM_NEW(uint8_t, m.width * m.depth);
        m.layers[k].vertices = km_allocate(m.width * m.depth, sizeof *m.layers[k].vertices);
    }
    for (uint32_t z = 0; z <= voxels->size[2]; z++) {
        advance(&m, z);
        march_layer(&m, z);
    }
    for (int k = 0; k < 2; k++) {
        free(m.layers[k].fill);
        free(m.layers[k].vertices);
    }
    return (km_mesh){.vertex_count = (uint32_t)(m.positions.size / sizeof(km_vec3)),
                     .triangle_count = (uint32_t)(m.triangles.size / (3 * sizeof(uint32_t))),
                     .positions = (km_vec3 *)m.positions.bytes,
                     .triangles = (uint32_t *)m.triangles.bytes};
}
