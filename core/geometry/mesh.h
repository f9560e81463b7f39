// A triangle mesh, and a run of frames on it.
#ifndef KM_GEOMETRY_MESH_H
#define KM_GEOMETRY_MESH_H

#include "base/vector.h"

#include <stddef.h>
#include <stdint.h>

// Owns its arrays. Vertices keep the order and count of the file they came from.
typedef struct km_mesh {
    uint32_t vertex_count;
    uint32_t triangle_count;
    uint32_t uv_count;
    km_vec3 *positions;
    uint32_t *triangles;    // Three vertex numbers each, counter-clockwise from outside.
    uint8_t *colours;       // sRGB red, green, blue and alpha for each vertex, or NULL.
    float *uvs;             // u, v pairs with v upwards, or NULL.
    uint32_t *uv_triangles; // Three numbers into `uvs` for each triangle, or NULL.
} km_mesh;

void km_mesh_free(km_mesh *mesh);

// Each vertex's share of the surface, summing to 1. All are equal if the mesh has no area.
void km_vertex_areas(const km_vec3 *positions, uint32_t vertex_count, const uint32_t *triangles,
                     uint32_t triangle_count, float *areas);

// Frames of one vertex count, one after the other. Owns `positions`.
typedef struct km_frames {
    uint32_t frame_count;
    uint32_t vertex_count;
    km_vec3 *positions;
} km_frames;

// All zero.
km_frames km_frames_create(uint32_t frame_count, uint32_t vertex_count);
void km_frames_free(km_frames *frames);

static inline km_vec3 *km_frame(const km_frames *frames, size_t index) {
    return frames->positions + index * frames->vertex_count;
}

// The mesh at a fractional frame, on a Catmull-Rom spline, which keeps limbs nearer their length than a
// straight line does. Times outside the run give its ends.
void km_frames_sample(const km_frames *frames, float time, km_vec3 *positions);

// The same, where the first frame follows the last. `time` is not negative.
void km_frames_sample_loop(const km_frames *frames, float time, km_vec3 *positions);

#endif
