// A triangle mesh, and a run of frames on it.
#ifndef KM_GEOMETRY_MESH_H
#define KM_GEOMETRY_MESH_H

#include "base/vector.h"

#include <kinemesh/material.h>

#include <stddef.h>
#include <stdint.h>

// Owns its arrays, its materials' names and its images' bytes. Vertices keep the order and count of the file
// they came from.
typedef struct km_mesh {
    uint32_t vertex_count;
    uint32_t triangle_count;
    uint32_t uv_count;
    km_vec3 *positions;
    uint32_t *triangles;    // Three vertex numbers each, counter-clockwise from outside.
    uint8_t *colours;       // sRGB red, green, blue and alpha for each vertex, or NULL.
    float *uvs;             // u, v pairs with v upwards, or NULL.
    uint32_t *uv_triangles; // Three numbers into `uvs` for each triangle, or NULL.
    uint32_t material_count;
    uint32_t image_count;
    km_material *materials;
    km_image *images;
    uint32_t *triangle_materials; // A number into `materials` for each triangle. NULL if there are none.
} km_mesh;

void km_mesh_free(km_mesh *mesh);

// White, matt, opaque, one-sided and without an image. Borrows `name`.
km_material km_material_defaults(const char *name);

// Adds a copy and returns its number. Its numbers are clamped from 0 to 1. The caller keeps to
// KM_MAX_MATERIALS and fills `triangle_materials`.
uint32_t km_mesh_add_material(km_mesh *mesh, const km_material *material);

// Adds a copy, unless the mesh has these bytes already, and returns the image's number. Bytes from outside go
// through km_image_import() in formats/image.h, which checks them.
int32_t km_mesh_add_image(km_mesh *mesh, const km_image *image);

// Frees the materials, the images and `triangle_materials`.
void km_mesh_free_materials(km_mesh *mesh);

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
