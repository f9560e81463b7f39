// The benchmark's experiments: Kinemesh as it is served, every codec at one error, and the rate-error curves.
#ifndef KM_LOADTEST_BENCH_MEASURE_H
#define KM_LOADTEST_BENCH_MEASURE_H

#include "loadtest/bench/trial.h"

enum { KM_MOST_CODECS = 7, KM_MOST_CURVE_POINTS = 7 };

typedef struct km_curve {
    size_t count;
    km_trial points[KM_MOST_CURVE_POINTS]; // From fine to coarse. Their times are not to be trusted.
} km_curve;

typedef struct km_measurement {
    const km_played *frames;
    double target_mm;
    km_trial best, scalar; // The vertex stream at the usual precision, by its kernels.
    km_trial basis;        // Also at the usual precision. Its codec is NULL if the character has no basis.
    size_t codec_count;
    km_trial matched[KM_MOST_CODECS]; // Tuned to the target.
    bool swept;
    km_curve curves[KM_MOST_CODECS]; // In the order of `matched`.
} km_measurement;

// `frames` must outlive the measurement.
km_status km_measure(const km_played *frames, double target_mm, int rounds, km_measurement *measurement,
                     km_error *error);

// Adds the curves to a measurement, from a quarter of its target to four times it.
km_status km_sweep(km_measurement *measurement, km_error *error);

// Against meshoptimizer + zstd: the vertex stream's bytes at the same error, and a trial's time to blend and
// encode over that codec's time to encode.
double km_bytes_ratio(const km_measurement *measurement);
double km_cpu_ratio(const km_measurement *measurement, const km_trial *trial);

#endif
