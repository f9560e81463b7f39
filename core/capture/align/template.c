#include "capture/align/template.h"

#include "base/fail.h"
#include "formats/mesh_file.h"
#include "geometry/box.h"
#include "geometry/even_mesh.h"
#include "geometry/isosurface.h"
#include "geometry/nearest.h"
#include "geometry/surface.h"
#include "geometry/voxelise.h"

// Voxels to a height: fine enough to keep legs apart, and to give a person twice the vertices that are
// wanted.
static const float LEAST_RESOLUTION = 256, RESOLUTION_PER_ROOT_VERTEX = 1.5f;
static const float SPECK_SHARE = 0.003f; // Of the area. A hand has four times this.
static const float MOST_SIZE_RATIO = 2;

static void drop_specks(km_mesh *mesh) {
    km_surface surface = km_surface_create(mesh->triangles, mesh->triangle_count,
                                           &(km_frames){1, mesh->vertex_count, mesh->positions}, 1);
    uint32_t *regions = KM_NEW(uint32_t, mesh->vertex_count), kept = 0;
    uint32_t region_count = km_surface_regions(&surface, NULL, regions);
    float *shares = KM_NEW(float, region_count), largest = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        largest = fmaxf(largest, shares[regions[v]] += surface.areas[v]);
    }
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        memcpy(mesh->triangles + 3 * (size_t)kept, surface.triangles + 3 * t, 3 * sizeof(uint32_t));
        kept += shares[regions[surface.triangles[3 * t]]] >= SPECK_SHARE * largest;
    }
    mesh->triangle_count = kept;
    free(shares);
    free(regions);
    km_surface_free(&surface);
}

// Takes the steps out of a surface of voxels. Stopping short keeps the two sides of a sheet apart.
static void draw_towards(km_mesh *mesh, const km_mesh *source, float reach) {
    static const float SHARE = 0.9f;
    km_nearest *surface = km_nearest_create(source->positions, source->triangles, source->triangle_count);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        km_surface_point at;
        if (km_nearest_point(surface, mesh->positions[v], reach, &at)) {
            mesh->positions[v] = km_mix(mesh->positions[v], at.position, SHARE);
        }
    }
    km_nearest_free(surface);
}

km_status km_template_make(const km_loose *loose, uint32_t frame, uint32_t vertex_budget, km_mesh *mesh,
                           km_error *error) {
    km_loose_frame read;
    KM_TRY(km_loose_read(loose, frame, false, &read, error));
    float side =
        loose->height / fmaxf(LEAST_RESOLUTION, RESOLUTION_PER_ROOT_VERTEX * sqrtf((float)vertex_budget));
    km_voxels voxels = km_voxelise(read.mesh.positions, read.mesh.triangles, read.mesh.triangle_count, side);
    *mesh = km_isosurface(&voxels);
    drop_specks(mesh);
    draw_towards(mesh, &read.mesh, voxels.side);
    km_even_out(mesh, vertex_budget);
    km_voxels_free(&voxels);
    km_loose_frame_free(&read);
    return KM_OK;
}

km_status km_template_read(const km_loose *loose, const char *path, km_mesh *mesh, km_error *error) {
    KM_TRY(km_mesh_read_with_materials(path, loose->progress, mesh, error));
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        mesh->positions[v] = km_to_world(loose->coordinates, mesh->positions[v]);
    }
    float size = km_figure_size(mesh->positions, mesh->vertex_count);
    km_status status = KM_OK;
    if (mesh->triangle_count == 0) {
        status = KM_FAIL(error, KM_ERROR_INVALID, "%s: a template needs faces, and this has none", path);
    } else if (size > MOST_SIZE_RATIO * loose->height || size < loose->height / MOST_SIZE_RATIO) {
        status = KM_FAIL(
            error, KM_ERROR_INVALID,
            "%s: it is %.3g m long, but the first frame is %.3g m. A template must be in the clips' units.",
            path, size, loose->height);
    }
    if (status != KM_OK) {
        km_mesh_free(mesh);
    }
    return status;
}
