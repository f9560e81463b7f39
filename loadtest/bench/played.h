// The poses that a script plays, which every codec is given.
#ifndef KM_LOADTEST_BENCH_PLAYED_H
#define KM_LOADTEST_BENCH_PLAYED_H

#include <kinemesh/pose.h>

typedef struct km_played {
    const km_character *character;
    const km_character_info *info;
    size_t count;
    km_pose *poses;
    double blend_terms; // Reference frames in a pose, in the mean.
    double step_time;   // Microseconds a frame.
} km_played;

// Plays the script `rounds` times, to time it. Free `frames` whether or not this fails.
km_status km_play_poses(const km_character *character, const char *script_path, int rounds, km_played *frames,
                        km_error *error);
void km_played_free(km_played *frames);

#endif
