#include "loadtest/bench/played.h"

#include "base/fail.h"
#include "base/memory.h"
#include "formats/script.h"
#include "loadtest/bench/stopwatch.h"

#include <kinemesh/player.h>

enum { MOST_FRAMES = 200000 }; // Every pose is kept, at about a kilobyte each.

static km_status play_once(km_played *frames, const km_script *script, const char *script_path, double *times,
                           km_error *error) {
    km_player player;
    km_player_start(&player, frames->character);
    const km_script_line *line = script->lines, *end = line + script->line_count;
    for (size_t frame = 0; frame < frames->count; frame++) {
        double start = km_microseconds_now(CLOCK_MONOTONIC);
        for (; line < end && km_frame_at_time(line->seconds, frames->info->fps) <= frame; line++) {
            km_outcome outcome;
            km_status status = km_player_command(&player, frames->character, &line->command, &outcome, error);
            if (status != KM_OK) {
                km_error_prefix(error, "%s:%u", script_path, line->number);
                return status;
            }
        }
        km_step step;
        km_player_step(&player, frames->character, 1 / frames->info->fps, &step);
        km_keep_shortest(CLOCK_MONOTONIC, start, &times[frame]);
        frames->poses[frame] = step.pose;
    }
    return KM_OK;
}

static km_status play(km_played *frames, const km_script *script, const char *script_path, int rounds,
                      km_error *error) {
    frames->count = km_frame_at_time(script->end_seconds, frames->info->fps);
    if (frames->count < 2 || frames->count > MOST_FRAMES) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "%s: a benchmark takes from 2 to %d frames, but this plays %zu",
                       script_path, MOST_FRAMES, frames->count);
    }
    frames->poses = KM_NEW(km_pose, frames->count);
    double *times = KM_NEW(double, frames->count);
    km_status status = KM_OK;
    for (int round = 0; round < rounds && status == KM_OK; round++) {
        status = play_once(frames, script, script_path, times, error);
    }
    for (size_t frame = 0; frame < frames->count; frame++) {
        frames->blend_terms += frames->poses[frame].term_count / (double)frames->count;
        frames->step_time += times[frame] / (double)frames->count;
    }
    free(times);
    return status;
}

km_status km_play_poses(const km_character *character, const char *script_path, int rounds, km_played *frames,
                        km_error *error) {
    *frames = (km_played){.character = character, .info = km_character_describe(character)};
    km_script script;
    KM_TRY(km_script_read(script_path, &script, error));
    km_status status = play(frames, &script, script_path, rounds, error);
    km_script_free(&script);
    return status;
}

void km_played_free(km_played *frames) {
    free(frames->poses);
}
