#include "capture/remesh/shell.h"

#include "base/fail.h"
#include "base/memory.h"
#include "capture/remesh/handles.h"
#include "capture/remesh/stitch.h"
#include "geometry/box.h"
#include "geometry/isosurface.h"
#include "geometry/normals.h"
#include "geometry/voxelise.h"

// Lengths are shares of the frame's size.
#define WELD_TOLERANCE 1e-5f // Above the rounding of a text file, and far below any detail.
#define WIDEST_HOLE 0.2f     // Soles and the top of a head, which cameras miss, are within this.
#define WRAPPING_VOXEL (1.0f / 200)
#define MOST_TANGLED 0.01f // The share of the triangles that may be dropped and capped over.
#define MOST_SPECKS 0.02f  // The share of the area that may be dropped as loose pieces.

#define ADVICE "Run \"kinemesh align\", which takes any surface."

static km_mesh bare_copy(const km_mesh *mesh) {
    return (km_mesh){
        .vertex_count = mesh->vertex_count,
        .triangle_count = mesh->triangle_count,
        .positions = km_duplicate(mesh->positions, mesh->vertex_count, sizeof(km_vec3)),
        .triangles = km_duplicate(mesh->triangles, mesh->triangle_count, 3 * sizeof(uint32_t)),
    };
}

// False if that would lose too much of the surface.
static bool stitch(km_mesh *mesh, float size) {
    km_weld_seams(mesh, WELD_TOLERANCE * size);
    uint32_t tangled = km_drop_tangles(mesh);
    km_part_fans(mesh);
    return (float)tangled < MOST_TANGLED * (float)mesh->triangle_count &&
           km_keep_largest_piece(mesh) <= MOST_SPECKS;
}

// Returns the share of the area that lay apart.
static float wrap(const km_mesh *loose, km_shell *shell) {
    km_voxels voxels =
        km_voxelise(loose->positions, loose->triangles, loose->triangle_count, WRAPPING_VOXEL * shell->size);
    km_mesh_free(&shell->mesh);
    shell->mesh = km_isosurface(&voxels);
    shell->is_wrapped = true;
    km_voxels_free(&voxels);
    return km_keep_largest_piece(&shell->mesh);
}

static km_status close_shell(const km_mesh *loose, km_shell *shell, km_error *error) {
    float area = km_mesh_area(loose);
    if (!(area > 0 && isfinite(area))) {
        return KM_FAIL(error, KM_ERROR_INVALID, "its triangles have no area that can be measured.");
    }
    float apart = stitch(&shell->mesh, shell->size) ? 0 : wrap(loose, shell);
    km_holes holes = km_cap_holes(&shell->mesh);
    if (apart > MOST_SPECKS) {
        return KM_FAIL(
            error, KM_ERROR_INVALID,
            "%.0f%% of it lies apart from its largest piece, of genus %u, but a geometry image holds "
            "one piece of genus 0. " ADVICE,
            100 * apart, km_genus(&shell->mesh));
    }
    if (holes.widest > WIDEST_HOLE * shell->size) {
        return KM_FAIL(
            error, KM_ERROR_INVALID,
            "it has genus %u and a hole %.2f m across, but a geometry image holds a closed surface, "
            "and only holes of up to %.2f m are capped. " ADVICE,
            km_genus(&shell->mesh), holes.widest, WIDEST_HOLE * shell->size);
    }
    if (shell->mesh.vertex_count < 4) {
        return KM_FAIL(error, KM_ERROR_INVALID, "it is flat, and encloses nothing. " ADVICE);
    }
    shell->hole_count = holes.count;
    km_face_outwards(shell->mesh.positions, shell->mesh.triangles, shell->mesh.triangle_count,
                     shell->mesh.positions[0]);
    return KM_OK;
}

km_status km_shell_close(const km_mesh *loose, km_shell *shell, km_error *error) {
    *shell =
        (km_shell){.mesh = bare_copy(loose), .size = km_figure_size(loose->positions, loose->vertex_count)};
    km_status status = close_shell(loose, shell, error);
    if (status != KM_OK) {
        km_mesh_free(&shell->mesh);
    }
    return status;
}

km_status km_shell_cut(km_shell *shell, float girth, const float *tolls, km_error *error) {
    uint32_t before = km_genus(&shell->mesh);
    shell->cut_length += km_cut_handles(&shell->mesh, girth * shell->size, tolls);
    uint32_t after = km_genus(&shell->mesh);
    shell->handle_count += before - after;
    if (after > 0) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "it has genus %u with every handle of up to %.2f m round closed (--handles), but a "
                       "geometry image needs genus 0. " ADVICE,
                       after, girth * shell->size);
    }
    return KM_OK;
}
