// meshoptimizer collapses edges by quadric error (Garland and Heckbert 1997) and sees one pose, in which a
// straight knee looks like any other stretch of leg. So it is shown a pose with a ridge wherever the frames
// bend.
#include "geometry/simplify.h"

#include "base/memory.h"

#include <meshoptimizer.h>

enum { TRIED_FRAMES = 48, SEARCH_STEPS = 12 };
// A ridge's height, over how far its vertex rises and falls among its neighbours.
static const float RIDGE = 2;
#define UNUSED UINT32_MAX

// A vertex with all that a triangle's corner gives it. meshoptimizer finds seams as wedges in one place.
typedef struct wedge {
    uint32_t vertex, uv, material;
} wedge;

typedef struct wedges {
    size_t count, corner_count;
    wedge *all;
    uint32_t *corners;
    km_vec3 *positions;
} wedges;

// How far each vertex stands above its neighbours. Vertices in one place share that, through `places`.
static void measure_relief(const km_mesh *mesh, const uint32_t *places, const km_vec3 *positions,
                           km_vec3 *normals, float *relief) {
    km_vec3 *pulls = KM_NEW(km_vec3, mesh->vertex_count);
    float *counts = KM_NEW(float, mesh->vertex_count);
    memset(normals, 0, mesh->vertex_count * sizeof *normals);
    for (size_t i = 0; i < 3 * (size_t)mesh->triangle_count; i++) {
        const uint32_t *t = mesh->triangles + i - i % 3;
        km_vec3 here = positions[t[i % 3]];
        km_vec3 a = km_subtract(positions[t[(i + 1) % 3]], here),
                b = km_subtract(positions[t[(i + 2) % 3]], here);
        uint32_t place = places[t[i % 3]];
        normals[place] = km_add(normals[place], km_cross(a, b));
        pulls[place] = km_add(pulls[place], km_add(a, b));
        counts[place] += 2;
    }
    for (uint32_t p = 0; p < mesh->vertex_count; p++) {
        normals[p] = km_normalize(normals[p]);
        relief[p] = -km_dot(normals[p], pulls[p]) / fmaxf(counts[p], 1);
    }
    free(pulls);
    free(counts);
}

static km_vec3 *ridged_pose(const km_mesh *mesh, km_frames *const *runs, uint32_t run_count) {
    uint32_t count = mesh->vertex_count, *places = KM_NEW(uint32_t, count);
    const km_vec3 *rest = runs[0]->positions;
    meshopt_generateVertexRemap(places, NULL, count, rest, count, sizeof *rest);
    km_vec3 *normals = KM_NEW(km_vec3, count), *pose = KM_NEW(km_vec3, count);
    float *usual = KM_NEW(float, count), *relief = KM_NEW(float, count), *bends = KM_NEW(float, count);
    measure_relief(mesh, places, rest, normals, usual);
    for (uint32_t i = 0; i < TRIED_FRAMES; i++) {
        const km_frames *run = runs[(uint64_t)i * run_count / TRIED_FRAMES];
        measure_relief(mesh, places, km_frame(run, (size_t)(fmod(i * 0.618034, 1) * run->frame_count)), pose,
                       relief);
        for (uint32_t p = 0; p < count; p++) {
            bends[p] = fmaxf(bends[p], fabsf(relief[p] - usual[p]));
        }
    }
    for (uint32_t v = 0; v < count; v++) {
        pose[v] = km_add_scaled(rest[v], normals[places[v]], RIDGE * bends[places[v]]);
    }
    free(places);
    free(normals);
    free(usual);
    free(relief);
    free(bends);
    return pose;
}

static wedges wedges_of(const km_mesh *mesh, const km_vec3 *pose) {
    wedges w = {.corner_count = 3 * (size_t)mesh->triangle_count};
    wedge *loose = KM_NEW(wedge, w.corner_count);
    for (size_t i = 0; i < w.corner_count; i++) {
        loose[i] = (wedge){mesh->triangles[i], mesh->uvs ? mesh->uv_triangles[i] : 0,
                           mesh->triangle_materials ? mesh->triangle_materials[i / 3] : 0};
    }
    w.corners = KM_NEW(uint32_t, w.corner_count);
    w.count =
        meshopt_generateVertexRemap(w.corners, NULL, w.corner_count, loose, w.corner_count, sizeof *loose);
    w.all = KM_NEW(wedge, w.count);
    w.positions = KM_NEW(km_vec3, w.count);
    for (size_t i = 0; i < w.corner_count; i++) {
        w.all[w.corners[i]] = loose[i];
        w.positions[w.corners[i]] = pose[loose[i].vertex];
    }
    free(loose);
    return w;
}

// Gives each vertex that the corners use its new number, and returns how many they are.
static uint32_t renumber(const wedges *w, const uint32_t *corners, size_t count, uint32_t vertex_count,
                         uint32_t *numbers) {
    memset(numbers, 0xff, vertex_count * sizeof *numbers);
    for (size_t i = 0; i < count; i++) {
        numbers[w->all[corners[i]].vertex] = 0;
    }
    uint32_t kept = 0;
    for (uint32_t v = 0; v < vertex_count; v++) {
        numbers[v] = numbers[v] == UNUSED ? UNUSED : kept++;
    }
    return kept;
}

// The most corners that keep within the budget, by bisection. The sloppy way ignores seams and holes.
static size_t fit_budget(const wedges *w, uint32_t vertex_count, uint32_t budget, bool sloppy,
                         uint32_t *best) {
    uint32_t *corners = KM_NEW(uint32_t, w->corner_count), *numbers = KM_NEW(uint32_t, vertex_count);
    size_t low = 0, high = KM_MIN(w->corner_count / 3, 4 * (size_t)budget) + 1, best_count = 0;
    for (int step = 0; step < SEARCH_STEPS && low + 1 < high; step++) {
        size_t triangles = (low + high) / 2;
        const float *positions = &w->positions->x;
        size_t count = sloppy ? meshopt_simplifySloppy(corners, w->corners, w->corner_count, positions,
                                                       w->count, sizeof(km_vec3), 3 * triangles, 1, NULL)
                              : meshopt_simplify(corners, w->corners, w->corner_count, positions, w->count,
                                                 sizeof(km_vec3), 3 * triangles, 1, 0, NULL);
        if (renumber(w, corners, count, vertex_count, numbers) > budget) {
            high = triangles;
            continue;
        }
        low = triangles;
        best_count = count;
        memcpy(best, corners, count * sizeof *corners);
    }
    free(corners);
    free(numbers);
    return best_count;
}

static uint32_t nearest_kept(const km_frames *run, const uint32_t *numbers, uint32_t vertex) {
    uint32_t best = 0;
    float least = INFINITY;
    for (uint32_t v = 0; v < run->vertex_count; v++) {
        float distance = km_distance_squared(run->positions[v], run->positions[vertex]);
        if (numbers[v] != UNUSED && distance < least) {
            least = distance;
            best = numbers[v];
        }
    }
    return best;
}

// In place, for `rows` arrays of one item for each vertex.
static void keep_items(void *items, size_t size, size_t rows, const uint32_t *numbers,
                       uint32_t vertex_count) {
    uint8_t *to = items;
    for (size_t i = 0; items && i < rows * vertex_count; i++) {
        if (numbers[i % vertex_count] != UNUSED) {
            to = (uint8_t *)memmove(to, (uint8_t *)items + i * size, size) + size;
        }
    }
}

static void keep_uvs(km_mesh *mesh) {
    size_t corner_count = 3 * (size_t)mesh->triangle_count;
    float *uvs = KM_NEW(float, 2 * (size_t)mesh->uv_count);
    mesh->uv_count = (uint32_t)meshopt_optimizeVertexFetch(uvs, mesh->uv_triangles, corner_count, mesh->uvs,
                                                           mesh->uv_count, 2 * sizeof *uvs);
    free(mesh->uvs);
    mesh->uvs = uvs;
}

static void rewrite_triangles(km_mesh *mesh, const wedges *w, const uint32_t *corners, size_t count,
                              const uint32_t *numbers) {
    mesh->triangle_count = (uint32_t)(count / 3);
    for (size_t i = 0; i < count; i++) {
        wedge corner = w->all[corners[i]];
        mesh->triangles[i] = numbers[corner.vertex];
        if (mesh->uvs) {
            mesh->uv_triangles[i] = corner.uv;
        }
        if (mesh->triangle_materials) {
            mesh->triangle_materials[i / 3] = corner.material;
        }
    }
    if (mesh->uvs) {
        keep_uvs(mesh);
    }
}

bool km_simplify(km_mesh *mesh, km_frames *const *runs, uint32_t run_count, uint32_t budget, uint32_t *marks,
                 uint32_t mark_count) {
    uint32_t before = mesh->vertex_count;
    if (before <= budget) {
        return true;
    }
    km_vec3 *pose = ridged_pose(mesh, runs, run_count);
    wedges w = wedges_of(mesh, pose);
    uint32_t *corners = KM_NEW(uint32_t, w.corner_count), *numbers = KM_NEW(uint32_t, before);
    size_t count = fit_budget(&w, before, budget, false, corners);
    count = count > 0 ? count : fit_budget(&w, before, budget, true, corners);
    if (count > 0) {
        mesh->vertex_count = renumber(&w, corners, count, before, numbers);
        for (uint32_t i = 0; i < mark_count; i++) {
            marks[i] = nearest_kept(runs[0], numbers, marks[i]);
        }
        rewrite_triangles(mesh, &w, corners, count, numbers);
        keep_items(mesh->positions, sizeof(km_vec3), 1, numbers, before);
        keep_items(mesh->colours, 4, 1, numbers, before);
        for (uint32_t r = 0; r < run_count; r++) {
            keep_items(runs[r]->positions, sizeof(km_vec3), runs[r]->frame_count, numbers, before);
            runs[r]->vertex_count = mesh->vertex_count;
        }
    }
    free(pose);
    free(w.all);
    free(w.corners);
    free(w.positions);
    free(corners);
    free(numbers);
    return count > 0;
}
