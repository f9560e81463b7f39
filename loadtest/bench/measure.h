// Timing the stages that make and read a character's frames, on one thread.
#ifndef KM_LOADTEST_BENCH_MEASURE_H
#define KM_LOADTEST_BENCH_MEASURE_H

#include "formats/script.h"

#include <kinemesh/character.h>

// Times are means in microseconds a frame.
typedef struct km_kernel_times {
    double blend, encode, decode;
} km_kernel_times;

// Errors are distances from the blended pose, over every vertex of every frame.
typedef struct km_codec_result {
    double frame_bytes; // The mean, without any protocol's headers.
    double rms_mm, max_mm;
} km_codec_result;

typedef struct km_measurement {
    size_t frame_count;
    size_t key_frame_bytes;
    double blend_terms; // Reference frames in a pose, in the mean.
    double step_time;
    km_kernel_times best, scalar;
    km_codec_result ours;
    double peer_encode_time;
    km_codec_result peer;
} km_measurement;

// Plays the script `rounds` times for each contender, in turn. A frame counts with its shortest time, which
// leaves out what other processes took. `script_path` is for messages.
km_status km_measure(const km_character *character, const km_script *script, const char *script_path,
                     int rounds, km_measurement *measurement, km_error *error);

#endif
