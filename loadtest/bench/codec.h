// A way to stream a character's frames, with both of its ends.
#ifndef KM_LOADTEST_BENCH_CODEC_H
#define KM_LOADTEST_BENCH_CODEC_H

#include "base/cpu.h"

#include <kinemesh/pose.h>

// What sets a codec's error. A larger setting gives a larger error.
typedef enum km_knob {
    KM_KNOB_NONE,      // It is exact.
    KM_KNOB_PRECISION, // A whole number from 1 to 255, as on the wire.
    KM_KNOB_GRID,      // The side of a cell in millimetres.
} km_knob;

typedef struct km_codec_setup {
    const km_character *character; // Only the basis stream needs it.
    const km_character_info *info;
    double setting;
    km_kernels kernels;
} km_codec_setup;

// Points are laid out as by km_pose_blend(), and in its units. A frame goes through the stages in the order
// below, and stays in the stream between them. Only blend, encode and decode are timed.
typedef struct km_codec {
    const char *name, *key; // For people, and for JSON.
    km_knob knob;
    bool slow; // Takes milliseconds a frame.

    // Sets `stream` even if it fails: close it either way. `setup_bytes` is what a client needs once, beside
    // the mesh.
    km_status (*open)(km_codec_setup setup, void **stream, size_t *setup_bytes, km_error *error);
    void (*blend)(void *stream, const km_pose *pose);  // If not NULL, takes the place of km_pose_blend().
    void (*load)(void *stream, const int16_t *points); // May be NULL.
    km_status (*encode)(void *stream, const int16_t *points, size_t *size, km_error *error);
    km_status (*decode)(void *stream, km_error *error);
    void (*read)(void *stream, float *points); // For every frame of a stream, or for none.
    void (*close)(void *stream);
} km_codec;

extern const km_codec km_vertex_codec, km_basis_codec;
extern const km_codec km_float_codec;
extern const km_codec km_zstd_codec, km_meshopt_codec, km_draco_codec, km_draco_delta_codec;

// Rounds to the grid and compresses nothing: the error of every codec with KM_KNOB_GRID, found quickly.
extern const km_codec km_bare_grid_codec;

#endif
