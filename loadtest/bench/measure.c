#include "loadtest/bench/measure.h"

#include "base/fail.h"
#include "base/memory.h"
#include "codec/vertex_model.h"

#include <assert.h>

static const km_codec *const codecs[KM_MOST_CODECS] = {
    &km_float_codec,       &km_draco_codec,  &km_zstd_codec, &km_meshopt_codec,
    &km_draco_delta_codec, &km_vertex_codec, &km_basis_codec};

// Of the target. They are closer around it, where the basis stream's curve bends.
static const double sweep_factors[KM_MOST_CURVE_POINTS] = {0.25, 0.5, 0.75, 1, 1.5, 2.5, 4};

// Sets up a trial of each codec that the character can use.
static km_status tune_all(const km_played *frames, double rms_mm, km_trial *trials, size_t *count,
                          km_error *error) {
    double grid = 0; // One search serves every codec that rounds to it.
    KM_TRY(km_tune(frames, &km_bare_grid_codec, rms_mm, &grid, error));
    *count = 0;
    for (size_t index = 0; index < KM_MOST_CODECS; index++) {
        const km_codec *codec = codecs[index];
        if (codec == &km_basis_codec && !frames->info->basis) {
            continue;
        }
        km_trial *trial = &trials[(*count)++];
        *trial = (km_trial){codec, grid, km_best_kernels()};
        if (codec->knob != KM_KNOB_GRID) {
            KM_TRY(km_tune(frames, codec, rms_mm, &trial->setting, error));
        }
    }
    return KM_OK;
}

km_status km_measure(const km_played *frames, double target_mm, int rounds, km_measurement *measurement,
                     km_error *error) {
    *measurement = (km_measurement){frames, target_mm};
    km_trial trials[KM_MOST_CODECS + 3];
    KM_TRY(tune_all(frames, target_mm, trials, &measurement->codec_count, error));
    km_trial *served = trials + measurement->codec_count;
    served[0] = (km_trial){&km_vertex_codec, KM_NORMAL_PRECISION, km_best_kernels()};
    served[1] = (km_trial){&km_vertex_codec, KM_NORMAL_PRECISION, KM_KERNELS_SCALAR};
    served[2] =
        (km_trial){frames->info->basis ? &km_basis_codec : NULL, KM_NORMAL_PRECISION, km_best_kernels()};
    KM_TRY(
        km_trials_run(frames, trials, measurement->codec_count + (served[2].codec ? 3 : 2), rounds, error));
    memcpy(measurement->matched, trials, measurement->codec_count * sizeof *trials);
    measurement->best = served[0];
    measurement->scalar = served[1];
    measurement->basis = served[2];
    return KM_OK;
}

km_status km_sweep(km_measurement *measurement, km_error *error) {
    for (size_t step = 0; step < KM_MOST_CURVE_POINTS; step++) {
        km_trial trials[KM_MOST_CODECS];
        size_t count = 0;
        KM_TRY(tune_all(measurement->frames, measurement->target_mm * sweep_factors[step], trials, &count,
                        error));
        for (size_t index = 0; index < count; index++) {
            km_curve *curve = &measurement->curves[index];
            // A codec at the end of its range gives the same point again.
            if (curve->count == 0 || curve->points[curve->count - 1].setting != trials[index].setting) {
                KM_TRY(km_trials_run(measurement->frames, &trials[index], 1, 1, error));
                curve->points[curve->count++] = trials[index];
            }
        }
    }
    measurement->swept = true;
    return KM_OK;
}

static const km_trial *matched(const km_measurement *measurement, const km_codec *codec) {
    size_t index = 0;
    while (measurement->matched[index].codec != codec) {
        index++;
        assert(index < measurement->codec_count);
    }
    return &measurement->matched[index];
}

double km_bytes_ratio(const km_measurement *measurement) {
    return matched(measurement, &km_vertex_codec)->frame_bytes /
           matched(measurement, &km_meshopt_codec)->frame_bytes;
}

double km_cpu_ratio(const km_measurement *measurement, const km_trial *trial) {
    return (trial->times.blend + trial->times.encode) / matched(measurement, &km_meshopt_codec)->times.encode;
}
