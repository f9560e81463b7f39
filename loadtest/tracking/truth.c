#include "loadtest/tracking/truth.h"

#include "base/fail.h"
#include "base/parallel.h"
#include "formats/mesh_file.h"
#include "formats/pixels.h"
#include "geometry/isosurface.h"
#include "geometry/nearest.h"
#include "geometry/voxelise.h"

// Radians a metre. The waves are 13 to 21 cm long, and never repeat together.
static const km_vec3 WAVES[] = {{31, 7, -11},  {-9, 29, 17}, {13, -19, 37},
                                {-23, 41, -5}, {37, 11, 23}, {5, -31, -27}};

uint32_t km_truth_frame_count(const km_truth *truth, const km_source_clip *clip) {
    bool is_used = !truth->clip || strcmp(truth->clip, clip->name) == 0;
    return is_used ? KM_MIN(clip->frames.frame_count, truth->most_frames) : 0;
}

static km_vec3 pattern_at(km_vec3 place) {
    float channels[3] = {0.5f, 0.5f, 0.5f};
    for (size_t i = 0; i < KM_COUNT_OF(WAVES); i++) {
        channels[i % 3] += sinf(km_dot(WAVES[i], place)) / 4;
    }
    return (km_vec3){channels[0], channels[1], channels[2]};
}

static void paint(const km_mesh *rest, const km_vec3 *positions, km_mesh *mesh) {
    km_nearest *surface = km_nearest_create(positions, rest->triangles, rest->triangle_count);
    mesh->colours = KM_NEW(uint8_t, 4 * (size_t)mesh->vertex_count);
    for (size_t v = 0; v < mesh->vertex_count; v++) {
        km_surface_point at = {0};
        km_nearest_point(surface, mesh->positions[v], INFINITY, &at);
        km_vec3 place =
            km_interpolate(rest->positions, rest->triangles + 3 * (size_t)at.triangle, at.weights);
        km_colour_to_bytes(pattern_at(place), mesh->colours + 4 * v);
    }
    km_nearest_free(surface);
}

km_mesh km_truth_remesh(const km_truth *truth, const km_vec3 *positions) {
    const km_mesh *rest = &truth->source.mesh;
    km_voxels voxels = km_voxelise(positions, rest->triangles, rest->triangle_count, truth->voxel);
    km_mesh mesh = km_isosurface(&voxels);
    km_voxels_free(&voxels);
    if (truth->is_painted) {
        paint(rest, positions, &mesh);
    }
    return mesh;
}

typedef struct writing {
    const km_truth *truth;
    const km_frames *frames;
    char *folder;
} writing;

static km_status write_frame(void *context, size_t frame, km_error *error) {
    const writing *w = context;
    km_mesh mesh = km_truth_remesh(w->truth, km_frame(w->frames, frame));
    km_buffer bytes = {0};
    km_ply_encode(&mesh, &bytes);
    char *path = km_format("%s/%04zu.ply", w->folder, frame);
    km_status status = km_file_write(path, bytes.bytes, bytes.size, error);
    free(path);
    km_buffer_free(&bytes);
    km_mesh_free(&mesh);
    return status;
}

km_status km_truth_write(const km_truth *truth, const char *folder, km_error *error) {
    km_status status = KM_OK;
    for (uint32_t c = 0; status == KM_OK && c < truth->source.clip_count; c++) {
        const km_source_clip *clip = &truth->source.clips[c];
        uint32_t count = km_truth_frame_count(truth, clip);
        writing w = {truth, &clip->frames, km_format("%s/%s", folder, clip->name)};
        status = count > 0 ? km_folder_make(w.folder, error) : KM_OK;
        status = status == KM_OK ? km_parallel_try(count, write_frame, &w, error) : status;
        free(w.folder);
    }
    return status;
}
