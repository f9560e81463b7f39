// A library that compresses three whole numbers a point without loss.
#ifndef KM_LOADTEST_BENCH_PACKER_H
#define KM_LOADTEST_BENCH_PACKER_H

#include <kinemesh/error.h>

#include <stddef.h>
#include <stdint.h>

#define KM_LARGEST_CHANGE 32000 // Of a point between two frames, in cells: it fits 16 bits with a bias.

typedef struct km_packer_mesh {
    uint32_t point_count, triangle_count;
    const uint32_t *triangles; // Held only while the packer opens.
} km_packer_mesh;

// `values` is x, y and z for each point. The stages are those of km_codec.
typedef struct km_packer {
    km_status (*open)(km_packer_mesh mesh, void **packer, km_error *error);
    void (*load)(void *packer, const int32_t *values);
    km_status (*pack)(void *packer, size_t *size, km_error *error);
    km_status (*unpack)(void *packer, km_error *error);
    void (*read)(void *packer, int32_t *values); // Leaves alone the points that the format drops.
    void (*close)(void *packer);
} km_packer;

// The first two take values of up to KM_LARGEST_CHANGE.
extern const km_packer km_zstd_packer, km_meshopt_packer, km_draco_packer, km_draco_delta_packer;

#endif
