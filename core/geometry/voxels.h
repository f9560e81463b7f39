// A regular grid of cubes, each empty, solid or in between.
#ifndef KM_GEOMETRY_VOXELS_H
#define KM_GEOMETRY_VOXELS_H

#include "base/vector.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { KM_VOXEL_FULL = 255 };

// Owns `fill`.
typedef struct km_voxels {
    km_vec3 origin;   // The centre of voxel (0, 0, 0).
    float side;       // Of one voxel.
    uint32_t size[3]; // Voxels along x, y and z.
    uint8_t *fill;    // From 0 to KM_VOXEL_FULL. x runs fastest, then y.
} km_voxels;

// All empty.
km_voxels km_voxels_create(km_vec3 origin, float side, const uint32_t size[3]);
void km_voxels_free(km_voxels *voxels);

static inline size_t km_voxel_count(const km_voxels *voxels) {
    return (size_t)voxels->size[0] * voxels->size[1] * voxels->size[2];
}

static inline size_t km_voxel_index(const km_voxels *voxels, uint32_t x, uint32_t y, uint32_t z) {
    return ((size_t)z * voxels->size[1] + y) * voxels->size[0] + x;
}

// From a voxel's index to that of its neighbour along an axis.
static inline size_t km_voxel_stride(const km_voxels *voxels, int axis) {
    return km_voxel_index(voxels, axis == 0, axis == 1, axis == 2);
}

static inline bool km_voxel_is_solid(const km_voxels *voxels, size_t index) {
    return voxels->fill[index] > KM_VOXEL_FULL / 2;
}

// Grid coordinates count voxels, and are whole at their centres.
static inline km_vec3 km_grid_of_world(const km_voxels *voxels, km_vec3 point) {
    return km_scale(km_subtract(point, voxels->origin), 1 / voxels->side);
}

static inline km_vec3 km_world_of_grid(const km_voxels *voxels, km_vec3 place) {
    return km_add_scaled(voxels->origin, place, voxels->side);
}

// Whether `place`, rounded down, is a voxel.
static inline bool km_is_in_grid(const km_voxels *voxels, km_vec3 place) {
    return place.x >= 0 && place.y >= 0 && place.z >= 0 && place.x < (float)voxels->size[0] &&
           place.y < (float)voxels->size[1] && place.z < (float)voxels->size[2];
}

// Whether a point of the world lies in a solid voxel.
static inline bool km_is_inside(const km_voxels *voxels, km_vec3 point) {
    km_vec3 p = km_add(km_grid_of_world(voxels, point), (km_vec3){0.5f, 0.5f, 0.5f});
    return km_is_in_grid(voxels, p) &&
           km_voxel_is_solid(voxels, km_voxel_index(voxels, (uint32_t)p.x, (uint32_t)p.y, (uint32_t)p.z));
}

static inline km_vec3 km_voxel_place(const km_voxels *voxels, size_t index) {
    size_t row = index / voxels->size[0], layer = row / voxels->size[1];
    return (km_vec3){index % voxels->size[0], row % voxels->size[1], layer};
}

// The solid voxels of a grid of fewer than 2^32, in the grid's order. Owns its arrays.
typedef struct km_solid {
    uint32_t count;
    float side;
    km_vec3 centre; // Of mass, in the world.
    uint32_t *indices;
    km_vec3 *offsets; // From the centre, in the world's unit.
} km_solid;

km_solid km_solid_of(const km_voxels *voxels);
void km_solid_free(km_solid *solid);

#endif
