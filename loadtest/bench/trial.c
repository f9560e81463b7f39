#include "loadtest/bench/trial.h"

#include "base/fail.h"
#include "base/memory.h"
#include "character/private.h"
#include "loadtest/bench/stopwatch.h"

enum {
    COARSEST_PRECISION = 255,
    GRID_STEPS = 2048, // Of the search, which puts a grid's error within a thousandth of the target.
};

// One pass of a codec over the frames.
typedef struct pass {
    const km_played *frames;
    km_trial *trial;
    void *stream;
    int16_t *points;
    float *decoded;
    double bytes, squared_sum, worst_squared; // Errors are in the points' units.
} pass;

static km_status send_frame(pass *run, const km_pose *pose, km_stage_times *times, size_t *size,
                            km_error *error) {
    const km_codec *codec = run->trial->codec;
    // A slow frame is seldom left undisturbed, and can afford the system call for the thread's own time.
    clockid_t clock = codec->slow ? CLOCK_THREAD_CPUTIME_ID : CLOCK_MONOTONIC;
    double start = km_microseconds_now(clock);
    if (codec->blend) {
        codec->blend(run->stream, pose);
    } else {
        km_pose_blend_with(run->trial->kernels, run->frames->character, pose, run->points);
    }
    km_keep_shortest(clock, start, &times->blend);
    if (codec->load) {
        codec->load(run->stream, run->points);
    }
    start = km_microseconds_now(clock);
    KM_TRY(codec->encode(run->stream, run->points, size, error));
    km_keep_shortest(clock, start, &times->encode);
    start = km_microseconds_now(clock);
    KM_TRY(codec->decode(run->stream, error));
    km_keep_shortest(clock, start, &times->decode);
    return KM_OK;
}

static void add_errors(pass *run, const km_pose *pose) {
    const km_character_info *info = run->frames->info;
    if (run->trial->codec->blend) {
        km_pose_blend(run->frames->character, pose, run->points);
    }
    run->trial->codec->read(run->stream, run->decoded);
    for (uint32_t vertex = 0; vertex < info->vertex_count; vertex++) {
        double squared = 0;
        for (size_t axis = 0; axis < 3; axis++) {
            size_t index = axis * info->point_stride + info->vertex_points[vertex];
            double difference = run->decoded[index] - (float)run->points[index];
            squared += difference * difference;
        }
        run->squared_sum += squared;
        run->worst_squared = KM_MAX(run->worst_squared, squared);
    }
}

// Sizes and errors are the same in every pass, so only the first counts them.
static km_status send_frames(pass *run, bool first, km_stage_times *times, km_error *error) {
    const km_played *frames = run->frames;
    km_trial *trial = run->trial;
    km_codec_setup setup = {frames->character, frames->info, trial->setting, trial->kernels};
    KM_TRY(trial->codec->open(setup, &run->stream, &trial->setup_bytes, error));
    for (size_t frame = 0; frame < frames->count; frame++) {
        size_t size = 0;
        KM_TRY(send_frame(run, &frames->poses[frame], &times[frame], &size, error));
        run->bytes += (double)size;
        if (frame == 0) {
            trial->first_frame_bytes = size;
        }
        if (first) {
            add_errors(run, &frames->poses[frame]);
        }
    }
    if (first) {
        double millimetres = 1000.0 * frames->info->point_unit;
        trial->frame_bytes = run->bytes / (double)frames->count;
        trial->rms_mm =
            millimetres * sqrt(run->squared_sum / frames->info->vertex_count / (double)frames->count);
        trial->max_mm = millimetres * sqrt(run->worst_squared);
    }
    return KM_OK;
}

static km_status run_pass(const km_played *frames, km_trial *trial, bool first, km_stage_times *times,
                          km_error *error) {
    size_t value_count = 3 * (size_t)frames->info->point_stride;
    pass run = {frames, trial, .points = KM_NEW(int16_t, value_count), .decoded = KM_NEW(float, value_count)};
    km_status status = send_frames(&run, first, times, error);
    if (status != KM_OK) {
        km_error_prefix(error, "%s", trial->codec->name);
    }
    trial->codec->close(run.stream);
    free(run.decoded);
    free(run.points);
    return status;
}

static km_stage_times mean_times(const km_stage_times *times, size_t count) {
    km_stage_times mean = {0};
    for (size_t frame = 0; frame < count; frame++) {
        mean.blend += times[frame].blend / (double)count;
        mean.encode += times[frame].encode / (double)count;
        mean.decode += times[frame].decode / (double)count;
    }
    return mean;
}

km_status km_trials_run(const km_played *frames, km_trial *trials, size_t count, int rounds,
                        km_error *error) {
    km_stage_times *times = KM_NEW(km_stage_times, count * frames->count);
    km_status status = KM_OK;
    for (int round = 0; round < rounds; round++) {
        for (size_t index = 0; index < count && status == KM_OK; index++) {
            if (round < KM_SLOW_CODEC_ROUNDS || !trials[index].codec->slow) {
                status = run_pass(frames, &trials[index], round == 0, times + index * frames->count, error);
            }
        }
    }
    for (size_t index = 0; index < count; index++) {
        trials[index].times = mean_times(times + index * frames->count, frames->count);
    }
    free(times);
    return status;
}

// Rounding to a grid leaves half its side as the RMS error, and never more than the side: so the search spans
// one to three times the error.
static double setting_at(km_knob knob, int position, double rms_mm) {
    return knob == KM_KNOB_GRID ? rms_mm * (1 + 2.0 * position / GRID_STEPS) : position;
}

km_status km_tune(const km_played *frames, const km_codec *codec, double rms_mm, double *setting,
                  km_error *error) {
    *setting = 0;
    if (codec->knob == KM_KNOB_NONE) {
        return KM_OK;
    }
    bool on_grid = codec->knob == KM_KNOB_GRID;
    km_trial trial = {on_grid ? &km_bare_grid_codec : codec, .kernels = km_best_kernels()};
    int fine = 1, coarse = on_grid ? GRID_STEPS : COARSEST_PRECISION;
    while (fine < coarse) {
        int middle = (fine + coarse + 1) / 2;
        trial.setting = setting_at(codec->knob, middle, rms_mm);
        KM_TRY(km_trials_run(frames, &trial, 1, 1, error));
        if (trial.rms_mm <= rms_mm) {
            fine = middle;
        } else {
            coarse = middle - 1;
        }
    }
    *setting = setting_at(codec->knob, fine, rms_mm);
    return KM_OK;
}
