#include "capture/remesh/resample.h"

#include "base/memory.h"
#include "geometry/normals.h"

// The map needs fewer vertices than the image, since each sample is later moved onto the original.
enum { SAMPLES_A_VERTEX = 6, LEAST_VERTICES = 1000, MOST_VERTICES = 200000 };

#define WEAKENING 0.1f
#define WORTHWHILE 0.85f // Weaker matches are taken only if they leave less than this share of the loss.
enum { MOST_ATTEMPTS = 3 };

static void add_distance(km_gap *gap, const km_nearest *to, km_vec3 point, float share) {
    km_surface_point found;
    if (km_nearest_point(to, point, INFINITY, &found)) {
        gap->mean += share * found.distance;
        gap->worst = fmaxf(gap->worst, found.distance);
    }
}

km_gap km_gap_from_vertices(const km_mesh *from, const km_mesh *to) {
    km_nearest *nearest = km_nearest_create(to->positions, to->triangles, to->triangle_count);
    float *shares = KM_NEW(float, from->vertex_count);
    km_vertex_areas(from->positions, from->vertex_count, from->triangles, from->triangle_count, shares);
    km_gap gap = {0};
    for (uint32_t v = 0; v < from->vertex_count; v++) {
        add_distance(&gap, nearest, from->positions[v], shares[v]);
    }
    free(shares);
    km_nearest_free(nearest);
    return gap;
}

km_gap km_gap_from_triangles(const km_mesh *from, const km_nearest *to) {
    static const float MIDDLE[] = {1.0f / 3, 1.0f / 3, 1.0f / 3};
    float total = km_mesh_area(from);
    km_gap gap = {0};
    for (uint32_t t = 0; t < from->triangle_count; t++) {
        km_mesh one = {
            .triangle_count = 1, .positions = from->positions, .triangles = from->triangles + 3 * t};
        add_distance(&gap, to, km_interpolate(one.positions, one.triangles, MIDDLE),
                     total > 0 ? km_mesh_area(&one) / total : 0);
    }
    return gap;
}

float km_sample_map(const km_grid *grid, const km_sphere_map *map, km_mesh *image) {
    km_surface_point *points = km_sphere_map_locate(map, grid->directions, grid->vertex_count);
    for (uint32_t v = 0; v < grid->vertex_count; v++) {
        image->positions[v] = points[v].position;
    }
    free(points);
    return km_gap_from_vertices(&map->mesh, image).worst;
}

typedef struct outcome {
    float loss;
    uint32_t flips;
} outcome;

static outcome attempt(const km_grid *grid, const km_mesh *shell, const km_sphere_match *matches,
                       km_mesh *image) {
    uint32_t most = KM_MIN(KM_MAX(grid->vertex_count / SAMPLES_A_VERTEX, LEAST_VERTICES), MOST_VERTICES);
    km_sphere_map map = km_sphere_map_create(shell, matches, most);
    outcome result = {km_sample_map(grid, &map, image), km_sphere_map_count_flips(&map)};
    km_sphere_map_free(&map);
    return result;
}

uint32_t km_resample(const km_grid *grid, const km_mesh *shell, km_sphere_match *matches, float fair_loss,
                     km_mesh *image) {
    km_mesh other = *image;
    other.positions = KM_NEW(km_vec3, grid->vertex_count);
    outcome best = attempt(grid, shell, matches, image);
    for (int i = 1; i < MOST_ATTEMPTS && best.loss > fair_loss; i++) {
        for (uint32_t v = 0; v < shell->vertex_count; v++) {
            matches[v].trust *= WEAKENING;
        }
        outcome weaker = attempt(grid, shell, matches, &other);
        if (weaker.loss > WORTHWHILE * best.loss) {
            break;
        }
        best = weaker;
        memcpy(image->positions, other.positions, grid->vertex_count * sizeof(km_vec3));
    }
    free(other.positions);
    return best.flips;
}
