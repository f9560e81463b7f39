#include "capture/remesh/stitch.h"

#include "base/memory.h"
#include "geometry/fans.h"
#include "geometry/normals.h"
#include "geometry/pieces.h"

#include <meshoptimizer.h>

#define UNNUMBERED UINT32_MAX

static uint32_t *twins_of(const km_mesh *mesh) {
    km_fans fans = km_fans_create(mesh->triangles, mesh->triangle_count, mesh->vertex_count);
    uint32_t *twins = km_fans_twins(&fans, mesh->vertex_count);
    km_fans_free(&fans);
    return twins;
}

static km_vec3 twice_area(const km_mesh *mesh, uint32_t triangle) {
    return km_area_vector(mesh->positions, mesh->triangles + 3 * triangle);
}

static void drop_triangles(km_mesh *mesh, const bool *is_dropped) {
    uint32_t kept = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        if (!is_dropped[t]) {
            memmove(mesh->triangles + 3 * kept++, mesh->triangles + 3 * t, 3 * sizeof(uint32_t));
        }
    }
    mesh->triangle_count = kept;
}

// Vertices with the same key become one.
typedef struct weld_key {
    km_vec3 cell;
    uint32_t own_number; // Keeps a vertex that is on no border to itself.
} weld_key;

void km_weld_seams(km_mesh *mesh, float tolerance) {
    weld_key *keys = KM_NEW(weld_key, mesh->vertex_count);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        km_vec3 p = km_scale(mesh->positions[v], 1 / tolerance);
        keys[v] = (weld_key){{floorf(p.x + 0.5f), floorf(p.y + 0.5f), floorf(p.z + 0.5f)}, v};
    }
    uint32_t *twins = twins_of(mesh);
    for (uint32_t c = 0; c < 3 * mesh->triangle_count; c++) {
        if (twins[c] == KM_NO_CORNER) {
            keys[mesh->triangles[c]].own_number = UNNUMBERED;
        }
    }
    meshopt_generateShadowIndexBuffer(mesh->triangles, mesh->triangles, 3 * (size_t)mesh->triangle_count,
                                      keys, mesh->vertex_count, sizeof *keys, sizeof *keys);
    free(twins);
    free(keys);
}

uint32_t km_drop_tangles(km_mesh *mesh) {
    bool *is_dropped = KM_NEW(bool, mesh->triangle_count);
    for (uint32_t c = 0; c < 3 * mesh->triangle_count; c++) {
        is_dropped[c / 3] |= mesh->triangles[c] == mesh->triangles[km_next_corner(c)];
    }
    drop_triangles(mesh, is_dropped);

    uint32_t count = mesh->triangle_count;
    memset(is_dropped, 0, count * sizeof *is_dropped);
    km_fans fans = km_fans_create(mesh->triangles, count, mesh->vertex_count);
    for (uint32_t c = 0; c < 3 * count; c++) {
        uint32_t first = km_fans_edge(&fans, mesh->triangles[c], mesh->triangles[km_next_corner(c)]);
        if (first != c) {
            is_dropped[c / 3] = is_dropped[first / 3] = true;
        }
    }
    drop_triangles(mesh, is_dropped);
    km_fans_free(&fans);
    free(is_dropped);
    return count - mesh->triangle_count;
}

// Gives a number to every corner of the fan that `start` is in.
static void number_fan(const uint32_t *twins, uint32_t start, uint32_t number, uint32_t *numbers) {
    for (uint32_t c = start; c != KM_NO_CORNER && numbers[c] == UNNUMBERED;
         c = twins[km_previous_corner(c)]) {
        numbers[c] = number;
    }
    for (uint32_t c = twins[start]; c != KM_NO_CORNER && numbers[km_next_corner(c)] == UNNUMBERED;
         c = twins[km_next_corner(c)]) {
        numbers[km_next_corner(c)] = number;
    }
}

void km_part_fans(km_mesh *mesh) {
    uint32_t corner_count = 3 * mesh->triangle_count, count = 0;
    uint32_t *twins = twins_of(mesh), *numbers = KM_NEW(uint32_t, corner_count);
    km_vec3 *positions = KM_NEW(km_vec3, corner_count);
    memset(numbers, 0xff, corner_count * sizeof *numbers);
    for (uint32_t c = 0; c < corner_count; c++) {
        if (numbers[c] == UNNUMBERED) {
            positions[count] = mesh->positions[mesh->triangles[c]];
            number_fan(twins, c, count++, numbers);
        }
    }
    free(twins);
    free(mesh->positions);
    free(mesh->triangles);
    mesh->positions = km_reallocate(positions, count, sizeof *positions);
    mesh->triangles = numbers;
    mesh->vertex_count = count;
}

float km_keep_largest_piece(km_mesh *mesh) {
    uint32_t count = mesh->triangle_count, largest = 0, *pieces = km_mesh_pieces(mesh);
    double *areas = KM_NEW(double, mesh->vertex_count), total = 0, most = 0;
    for (uint32_t t = 0; t < count; t++) {
        areas[pieces[mesh->triangles[3 * t]]] += km_length(twice_area(mesh, t));
    }
    for (uint32_t piece = 0; piece < mesh->vertex_count; piece++) {
        largest = areas[piece] > most ? piece : largest;
        most = KM_MAX(most, areas[piece]);
        total += areas[piece];
    }
    bool *is_dropped = KM_NEW(bool, count);
    for (uint32_t t = 0; t < count; t++) {
        is_dropped[t] = pieces[mesh->triangles[3 * t]] != largest;
    }
    drop_triangles(mesh, is_dropped);
    if (mesh->triangle_count < count) {
        km_part_fans(mesh);
    }
    free(is_dropped);
    free(areas);
    free(pieces);
    return total > 0 ? (float)(1 - most / total) : 0;
}

// Returns the width of the hole, whose rim it takes out of `onward`.
static float cap_hole(km_mesh *mesh, uint32_t *onward, uint32_t start) {
    km_mesh cap = {.positions = mesh->positions, .triangles = mesh->triangles + 3 * mesh->triangle_count};
    uint32_t centre = mesh->vertex_count++;
    km_vec3 mean = {0};
    for (uint32_t v = start; onward[v] != UNNUMBERED;) {
        uint32_t next = onward[v];
        memcpy(cap.triangles + 3 * cap.triangle_count++, (uint32_t[]){next, v, centre}, 3 * sizeof v);
        mean = km_mix(mean, mesh->positions[v], 1.0f / (float)cap.triangle_count);
        onward[v] = UNNUMBERED;
        v = next;
    }
    mesh->positions[centre] = mean;
    mesh->triangle_count += cap.triangle_count;
    return 2 * sqrtf(km_mesh_area(&cap) / KM_PI);
}

km_holes km_cap_holes(km_mesh *mesh) {
    uint32_t vertex_count = mesh->vertex_count, edge_count = 0;
    uint32_t *twins = twins_of(mesh), *onward = KM_NEW(uint32_t, vertex_count);
    memset(onward, 0xff, vertex_count * sizeof *onward);
    for (uint32_t c = 0; c < 3 * mesh->triangle_count; c++) {
        if (twins[c] == KM_NO_CORNER) {
            onward[mesh->triangles[c]] = mesh->triangles[km_next_corner(c)];
            edge_count++;
        }
    }
    mesh->positions = km_reallocate(mesh->positions, vertex_count + edge_count / 3, sizeof(km_vec3));
    mesh->triangles = km_reallocate(mesh->triangles, mesh->triangle_count + edge_count, 3 * sizeof(uint32_t));
    km_holes holes = {0};
    for (uint32_t v = 0; v < vertex_count; v++) {
        if (onward[v] != UNNUMBERED) {
            holes.widest = fmaxf(holes.widest, cap_hole(mesh, onward, v));
            holes.count++;
        }
    }
    free(onward);
    free(twins);
    return holes;
}
