#include "capture/align/stencil.h"

#include "geometry/normals.h"
#include "geometry/weld.h"

static const float PATCH_SPACINGS[KM_GRAIN_COUNT] = {0.09f, 0.05f, 0.028f}; // A forearm is 0.15 long.
static const float PROBE_SPACING = 0.013f;

static km_frames weld(const km_mesh *mesh, uint32_t *vertex_points) {
    km_frames vertices = {1, mesh->vertex_count, mesh->positions};
    km_frames points = km_frames_create(1, km_weld(&vertices, 1, vertex_points));
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        points.positions[vertex_points[v]] = mesh->positions[v];
    }
    return points;
}

static void choose_probes(km_stencil *stencil) {
    const km_surface *surface = &stencil->surface;
    float area = km_total_area(surface->rest, surface->triangles, surface->triangle_count);
    km_patches cells = km_patches_create(surface, PROBE_SPACING * stencil->height);
    stencil->probe_count = cells.count;
    stencil->probe_points = km_duplicate(cells.centres, cells.count, sizeof(uint32_t));
    stencil->probes = KM_NEW(km_spot, cells.count);
    for (uint32_t p = 0; p < surface->vertex_count; p++) {
        stencil->probes[cells.grips[p].patches[0]].area += surface->areas[p] * area;
    }
    km_spot *posed = km_stencil_probes(stencil, surface->rest);
    free(stencil->probes);
    stencil->probes = posed;
    km_patches_free(&cells);
}

km_stencil km_stencil_create(const km_mesh *mesh, float height) {
    km_stencil stencil = {height, mesh->vertex_count, KM_NEW(uint32_t, mesh->vertex_count)};
    km_frames points = weld(mesh, stencil.vertex_points);
    uint32_t *triangles = KM_NEW(uint32_t, 3 * (size_t)mesh->triangle_count);
    for (size_t i = 0; i < 3 * (size_t)mesh->triangle_count; i++) {
        triangles[i] = stencil.vertex_points[mesh->triangles[i]];
    }
    stencil.surface = km_surface_create(triangles, mesh->triangle_count, &points, 1);
    free(triangles);
    km_frames_free(&points);
    km_surface *surface = &stencil.surface;
    km_face_outwards(surface->rest, surface->triangles, surface->triangle_count,
                     km_surface_centroid(surface, surface->rest));
    choose_probes(&stencil);
    for (int grain = 0; grain < KM_GRAIN_COUNT; grain++) {
        stencil.patches[grain] = km_patches_create(&stencil.surface, PATCH_SPACINGS[grain] * height);
    }
    return stencil;
}

void km_stencil_free(km_stencil *stencil) {
    for (int grain = 0; grain < KM_GRAIN_COUNT; grain++) {
        km_patches_free(&stencil->patches[grain]);
    }
    km_surface_free(&stencil->surface);
    free(stencil->vertex_points);
    free(stencil->probe_points);
    free(stencil->probes);
    *stencil = (km_stencil){0};
}

void km_stencil_dye(km_stencil *stencil, const km_vec3 *points, const km_scan *scan) {
    stencil->has_colour = scan->shadings != NULL;
    km_spot *posed = km_stencil_probes(stencil, points);
    float spacing = KM_SPOT_SPACING * stencil->height;
    for (uint32_t i = 0; stencil->has_colour && i < stencil->probe_count; i++) {
        uint32_t spot = km_finder_best(scan->finder, &posed[i], (km_taste){spacing, 0}, INFINITY);
        bool is_near = km_distance(posed[i].position, scan->spots[spot].position) < spacing;
        stencil->probes[i].colour =
            is_near ? km_scan_colour(scan, spot, posed[i].position) : scan->spots[spot].colour;
    }
    free(posed);
}

km_vec3 km_mean_around(const km_surface *surface, const km_vec3 *values, uint32_t point) {
    uint32_t first = surface->first_neighbour[point], end = surface->first_neighbour[point + 1];
    km_vec3 sum = {0};
    for (uint32_t i = first; i < end; i++) {
        sum = km_add(sum, values[surface->neighbours[i]]);
    }
    return end > first ? km_scale(sum, 1 / (float)(end - first)) : values[point];
}

km_vec3 *km_stencil_normals(const km_stencil *stencil, const km_vec3 *points) {
    const km_surface *surface = &stencil->surface;
    km_vec3 *own = KM_NEW(km_vec3, surface->vertex_count), *normals = KM_NEW(km_vec3, surface->vertex_count);
    km_vertex_normals(points, surface->vertex_count, surface->triangles, surface->triangle_count, own);
    for (uint32_t p = 0; p < surface->vertex_count; p++) {
        normals[p] = km_normalize(km_add(own[p], km_mean_around(surface, own, p)));
    }
    free(own);
    return normals;
}

km_spot *km_stencil_probes(const km_stencil *stencil, const km_vec3 *points) {
    km_spot *probes = km_duplicate(stencil->probes, stencil->probe_count, sizeof *probes);
    km_vec3 *normals = km_stencil_normals(stencil, points);
    for (uint32_t i = 0; i < stencil->probe_count; i++) {
        probes[i].position = points[stencil->probe_points[i]];
        probes[i].normal = normals[stencil->probe_points[i]];
    }
    free(normals);
    return probes;
}
