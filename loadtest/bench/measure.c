#include "loadtest/bench/measure.h"

#include "base/fail.h"
#include "base/memory.h"
#include "character/private.h"
#include "codec/vertex_decoder.h"
#include "codec/vertex_encoder.h"
#include "loadtest/bench/peer.h"

#include <kinemesh/player.h>

#include <math.h>
#include <time.h>

enum { MOST_FRAMES = 200000 }; // Every pose is kept, at about a kilobyte each.

// Each stage's shortest time for one frame, in microseconds.
typedef struct frame_times {
    double step, peer_encode;
    km_kernel_times kernels[2]; // By km_kernels.
} frame_times;

typedef struct bench {
    const km_character *character;
    const km_character_info *info;
    km_vertex_model *model;
    size_t frame_count;
    km_pose *poses;
    frame_times *times;
    int16_t *points;
    float *decoded; // Laid out as `points` is.
    uint8_t *frame;
} bench;

static double microseconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e6 + (double)now.tv_nsec * 1e-3;
}

// Keeps the time since `start` if it is the first or the shortest, and returns the start of the next lap.
static double lap(double start, double *shortest) {
    double now = microseconds_now();
    *shortest = *shortest > 0 ? fmin(*shortest, now - start) : now - start;
    return now;
}

// Adds a frame to a result, whose rms_mm holds the mean square until the last frame.
static void add_frame(const bench *run, size_t frame, size_t size, km_codec_result *result) {
    const km_character_info *info = run->info;
    double sum = 0, worst = 0, millimetres = 1000.0 * info->point_unit;
    for (uint32_t vertex = 0; vertex < info->vertex_count; vertex++) {
        double squared = 0;
        for (size_t axis = 0; axis < 3; axis++) {
            size_t index = axis * info->point_stride + info->vertex_points[vertex];
            double difference = (run->decoded[index] - (float)run->points[index]) * millimetres;
            squared += difference * difference;
        }
        sum += squared;
        worst = KM_MAX(worst, squared);
    }
    result->frame_bytes += (double)size / (double)run->frame_count;
    result->max_mm = fmax(result->max_mm, sqrt(worst));
    result->rms_mm += sum / info->vertex_count / (double)run->frame_count;
    if (frame + 1 == run->frame_count) {
        result->rms_mm = sqrt(result->rms_mm);
    }
}

static km_status play_script(bench *run, const km_script *script, const char *script_path, km_error *error) {
    km_player player;
    km_player_start(&player, run->character);
    const km_script_line *line = script->lines, *end = line + script->line_count;
    for (size_t frame = 0; frame < run->frame_count; frame++) {
        double start = microseconds_now();
        for (; line < end && km_frame_at_time(line->seconds, run->info->fps) <= frame; line++) {
            km_outcome outcome;
            km_status status = km_player_command(&player, run->character, &line->command, &outcome, error);
            if (status != KM_OK) {
                km_error_prefix(error, "%s:%u", script_path, line->number);
                return status;
            }
        }
        km_step step;
        km_player_step(&player, run->character, 1 / run->info->fps, &step);
        lap(start, &run->times[frame].step);
        run->poses[frame] = step.pose;
    }
    return KM_OK;
}

// Fills in the bytes and errors of `measurement`, unless it is NULL.
static km_status stream_ours(bench *run, km_kernels kernels, km_measurement *measurement, km_error *error) {
    km_vertex_decoder *decoder;
    KM_TRY(km_vertex_decoder_create(run->model, kernels, &decoder, error));
    km_vertex_workspace *workspace = km_vertex_workspace_create(run->info->point_count, kernels);
    km_vertex_encoder *encoder = km_vertex_encoder_create(run->model);
    km_status status = KM_OK;
    for (size_t frame = 0; frame < run->frame_count && status == KM_OK; frame++) {
        km_kernel_times *times = &run->times[frame].kernels[kernels];
        double start = microseconds_now();
        km_pose_blend_with(kernels, run->character, &run->poses[frame], run->points);
        start = lap(start, &times->blend);
        size_t size = km_vertex_encode(encoder, workspace, run->points, run->frame);
        start = lap(start, &times->encode);
        status = km_vertex_decode(decoder, run->frame, size, error);
        lap(start, &times->decode);
        if (measurement) {
            const int16_t *decoded = km_vertex_decoder_points(decoder);
            for (size_t index = 0; index < 3 * (size_t)run->info->point_stride; index++) {
                run->decoded[index] = decoded[index];
            }
            add_frame(run, frame, size, &measurement->ours);
            measurement->key_frame_bytes += frame == 0 ? size : 0;
        }
    }
    km_vertex_encoder_free(encoder);
    km_vertex_workspace_free(workspace);
    km_vertex_decoder_free(decoder);
    return status;
}

// Fills in `result`, unless it is NULL.
static void stream_peer(bench *run, km_codec_result *result) {
    km_peer *peer = km_peer_create(run->info);
    // The peer is given the first pose for nothing, where our stream pays for a key frame.
    km_pose_blend(run->character, &run->poses[0], run->points);
    km_peer_prepare(peer, run->points, run->decoded);
    for (size_t frame = 0; frame < run->frame_count; frame++) {
        km_pose_blend(run->character, &run->poses[frame], run->points);
        km_peer_prepare(peer, run->points, run->decoded);
        double start = microseconds_now();
        size_t size = km_peer_encode(peer);
        lap(start, &run->times[frame].peer_encode);
        if (result) {
            add_frame(run, frame, size, result);
        }
    }
    km_peer_free(peer);
}

static void add_times(km_kernel_times *mean, km_kernel_times frame, double share) {
    mean->blend += frame.blend * share;
    mean->encode += frame.encode * share;
    mean->decode += frame.decode * share;
}

static void take_means(const bench *run, km_measurement *measurement) {
    double share = 1 / (double)run->frame_count;
    for (size_t frame = 0; frame < run->frame_count; frame++) {
        const frame_times *times = &run->times[frame];
        measurement->blend_terms += run->poses[frame].term_count * share;
        measurement->step_time += times->step * share;
        measurement->peer_encode_time += times->peer_encode * share;
        add_times(&measurement->best, times->kernels[km_best_kernels()], share);
        add_times(&measurement->scalar, times->kernels[KM_KERNELS_SCALAR], share);
    }
}

static km_status run_rounds(bench *run, const km_script *script, const char *script_path, int rounds,
                            km_measurement *measurement, km_error *error) {
    for (int round = 0; round < rounds; round++) {
        KM_TRY(play_script(run, script, script_path, error));
        KM_TRY(stream_ours(run, km_best_kernels(), round == 0 ? measurement : NULL, error));
        stream_peer(run, round == 0 ? &measurement->peer : NULL);
        if (km_best_kernels() != KM_KERNELS_SCALAR) {
            KM_TRY(stream_ours(run, KM_KERNELS_SCALAR, NULL, error));
        }
    }
    take_means(run, measurement);
    return KM_OK;
}

km_status km_measure(const km_character *character, const km_script *script, const char *script_path,
                     int rounds, km_measurement *measurement, km_error *error) {
    const km_character_info *info = km_character_describe(character);
    bench run = {.character = character,
                 .info = info,
                 .frame_count = km_frame_at_time(script->end_seconds, info->fps)};
    if (run.frame_count < 2 || run.frame_count > MOST_FRAMES) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "%s: a benchmark takes from 2 to %d frames, but this plays %zu",
                       script_path, MOST_FRAMES, run.frame_count);
    }
    KM_TRY(km_vertex_model_open(info->stream_model, info->stream_model_size, &run.model, error));
    if (km_vertex_model_point_count(run.model) != info->point_count) {
        km_vertex_model_close(run.model);
        return KM_FAIL(error, KM_ERROR_FORMAT, "%s: its stream model is for another mesh. Build it again.",
                       info->name);
    }
    run.poses = KM_NEW(km_pose, run.frame_count);
    run.times = KM_NEW(frame_times, run.frame_count);
    run.points = KM_NEW(int16_t, 3 * (size_t)info->point_stride);
    run.decoded = KM_NEW(float, 3 * (size_t)info->point_stride);
    run.frame = KM_NEW(uint8_t, km_vertex_model_frame_bound(run.model));
    *measurement = (km_measurement){.frame_count = run.frame_count};

    km_status status = run_rounds(&run, script, script_path, rounds, measurement, error);

    free(run.frame);
    free(run.decoded);
    free(run.points);
    free(run.times);
    free(run.poses);
    km_vertex_model_close(run.model);
    return status;
}
