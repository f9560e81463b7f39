// One codec at one setting, run over the frames on one thread.
#ifndef KM_LOADTEST_BENCH_TRIAL_H
#define KM_LOADTEST_BENCH_TRIAL_H

#include "loadtest/bench/codec.h"
#include "loadtest/bench/played.h"

typedef struct km_stage_times {
    double blend, encode, decode; // Microseconds.
} km_stage_times;

typedef struct km_trial {
    const km_codec *codec;
    double setting;
    km_kernels kernels;

    double frame_bytes; // The mean, without any protocol's headers.
    size_t first_frame_bytes, setup_bytes;
    double rms_mm, max_mm; // From the blended pose to what was decoded, over every vertex of every frame.
    km_stage_times times;  // The mean over the frames of each one's shortest.
} km_trial;

enum { KM_SLOW_CODEC_ROUNDS = 2 };

// Fills in the results. The trials take turns for `rounds` rounds, so that all meet the same machine; a slow
// codec stops after KM_SLOW_CODEC_ROUNDS.
km_status km_trials_run(const km_played *frames, km_trial *trials, size_t count, int rounds, km_error *error);

// Finds the coarsest setting whose RMS error is at most `rms_mm`, or else the finest that there is.
km_status km_tune(const km_played *frames, const km_codec *codec, double rms_mm, double *setting,
                  km_error *error);

#endif
