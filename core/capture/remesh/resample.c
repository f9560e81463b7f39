#include "capture/remesh/resample.h"

#include "base/memory.h"
#include "capture/remesh/stitch.h"

// The map needs fewer vertices than the image, since each sample is then moved onto the original.
enum { SAMPLES_A_VERTEX = 5, LEAST_VERTICES = 1500, MOST_VERTICES = 200000 };
#define SNAP_REACH 0.005f // Of the size. A sample that is further from the original lies on a cap.

// A loss is fair up to the greater of these: a multiple of what the image's size explains, and a share of the
// frame's size.
#define FAIR_FACTOR 1.7f
#define FAIR_SHARE 0.0125f

#define WEAKENING 0.1f
#define WORTHWHILE                                                                                           \
    0.85f // Weaker matches are taken only if they bring the loss below this share of what it was.
enum { MOST_ATTEMPTS = 3 };

static void snap(km_original original, float reach, km_vec3 *positions, uint32_t count) {
    for (uint32_t v = 0; v < count; v++) {
        km_surface_point found;
        if (km_nearest_point(original.nearest, positions[v], reach, &found)) {
            positions[v] = found.position;
        }
    }
}

static void add_distance(km_gap *gap, const km_nearest *to, km_vec3 point, float share) {
    km_surface_point found;
    if (km_nearest_point(to, point, INFINITY, &found)) {
        gap->mean += share * found.distance;
        gap->worst = fmaxf(gap->worst, found.distance);
    }
}

static km_gap measure_lost(const km_mesh *shell, const km_mesh *image) {
    km_nearest *nearest = km_nearest_create(image->positions, image->triangles, image->triangle_count);
    float *shares = KM_NEW(float, shell->vertex_count);
    km_vertex_areas(shell->positions, shell->vertex_count, shell->triangles, shell->triangle_count, shares);
    km_gap gap = {0};
    for (uint32_t v = 0; v < shell->vertex_count; v++) {
        add_distance(&gap, nearest, shell->positions[v], shares[v]);
    }
    free(shares);
    km_nearest_free(nearest);
    return gap;
}

static km_gap measure_added(const km_mesh *image, km_original original) {
    static const float MIDDLE[] = {1.0f / 3, 1.0f / 3, 1.0f / 3};
    float total = km_mesh_area(image);
    km_gap gap = {0};
    for (uint32_t t = 0; t < image->triangle_count; t++) {
        km_mesh one = {
            .triangle_count = 1, .positions = image->positions, .triangles = image->triangles + 3 * t};
        add_distance(&gap, original.nearest, km_interpolate(one.positions, one.triangles, MIDDLE),
                     total > 0 ? km_mesh_area(&one) / total : 0);
    }
    return gap;
}

float km_fair_loss(const km_grid *grid, const km_mesh *faces, const km_sphere_map *map, float size) {
    km_mesh image = *faces;
    image.positions = KM_NEW(km_vec3, grid->vertex_count);
    km_sphere_map_sample(map, grid->directions, grid->vertex_count, image.positions);
    float worst = measure_lost(&map->mesh, &image).worst;
    free(image.positions);
    return fmaxf(FAIR_FACTOR * worst, FAIR_SHARE * size);
}

static km_fidelity attempt(const km_grid *grid, const km_shell *shell, const km_match *matches,
                           km_original original, km_mesh *image) {
    uint32_t most = KM_MIN(KM_MAX(grid->vertex_count / SAMPLES_A_VERTEX, LEAST_VERTICES), MOST_VERTICES);
    km_sphere_map map = km_sphere_map_create(&shell->mesh, matches, most);
    km_sphere_map_sample(&map, grid->directions, grid->vertex_count, image->positions);
    snap(original, SNAP_REACH * shell->size, image->positions, grid->vertex_count);
    km_fidelity fidelity = {.lost = measure_lost(&shell->mesh, image),
                            .flips = km_sphere_map_count_flips(&map)};
    km_sphere_map_free(&map);
    return fidelity;
}

km_fidelity km_resample(const km_grid *grid, const km_mesh *faces, const km_shell *shell, km_match *matches,
                        km_original original, float fair_loss, km_vec3 *positions) {
    km_mesh image = *faces, other = *faces;
    image.positions = positions;
    other.positions = KM_NEW(km_vec3, grid->vertex_count);
    km_fidelity best = attempt(grid, shell, matches, original, &image);
    for (int i = 1; i < MOST_ATTEMPTS && best.lost.worst > fair_loss; i++) {
        for (uint32_t v = 0; v < shell->mesh.vertex_count; v++) {
            matches[v].trust *= WEAKENING;
        }
        km_fidelity weaker = attempt(grid, shell, matches, original, &other);
        if (weaker.lost.worst > WORTHWHILE * best.lost.worst) {
            break;
        }
        best = weaker;
        memcpy(positions, other.positions, grid->vertex_count * sizeof *positions);
    }
    free(other.positions);
    best.added = measure_added(&image, original);
    return best;
}
