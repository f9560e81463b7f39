#include "capture/reconstruct/rims.h"

// In voxels: how near a silhouette's edge a vertex is held back, and how far the mesh may recede from it.
static const float RIM = 2, LEEWAY = 0.15f;

// The picture is divided into cells about a voxel wide, with a rim of spare ones.
typedef struct cells {
    float side;
    size_t width, count;
} cells;

static cells cells_for(const km_outline *outline, const km_mesh *mesh, float voxel) {
    float depth = km_distance(outline->camera.position, mesh->positions[mesh->vertex_count / 2]);
    float side = fmaxf(voxel / km_pixel_width(&outline->camera, depth), 1);
    size_t width = (size_t)((float)outline->crop.width / side) + 3;
    return (cells){side, width, width * ((size_t)((float)outline->crop.height / side) + 3)};
}

// 0 unless the point is near the silhouette's edge. Then `inset` gets how near, in metres.
static size_t cell_of(const km_outline *outline, cells grid, km_vec3 point, float voxel, float *inset) {
    km_vec3 pixel = km_camera_project(&outline->camera, point);
    float x = pixel.x - (float)outline->crop.left, y = pixel.y - (float)outline->crop.top;
    if (!(x >= 0 && y >= 0 && x < (float)outline->crop.width && y < (float)outline->crop.height)) {
        return 0;
    }
    *inset = km_outline_inset(outline, pixel);
    return *inset < RIM * voxel ? ((size_t)(y / grid.side) + 1) * grid.width + (size_t)(x / grid.side) + 1
                                : 0;
}

static void keep_rim(const km_outline *outline, const km_mesh *mesh, float voxel, float *sinkings) {
    cells grid = cells_for(outline, mesh, voxel);
    float *least = KM_NEW(float, grid.count);
    size_t *places = KM_NEW(size_t, mesh->vertex_count);
    for (size_t i = 0; i < grid.count; i++) {
        least[i] = INFINITY;
    }
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        float inset = 0;
        places[v] = cell_of(outline, grid, mesh->positions[v], voxel, &inset);
        least[places[v]] =
            places[v] ? KM_MIN(least[places[v]], inset + sinkings[v] - LEEWAY * voxel) : INFINITY;
    }
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        float recession = sinkings[v];
        for (size_t k = 0; places[v] && k < 9; k++) {
            recession = KM_MIN(recession, least[places[v] + k / 3 * grid.width + k % 3 - grid.width - 1]);
        }
        sinkings[v] -= places[v] && recession > 0 ? recession : 0;
    }
    free(least), free(places);
}

void km_keep_rims(km_outlines outlines, const km_mesh *mesh, float voxel, float *sinkings) {
    for (uint32_t i = 0; i < outlines.count; i++) {
        if (outlines.of[i].area > 0) {
            keep_rim(&outlines.of[i], mesh, voxel, sinkings);
        }
    }
}
