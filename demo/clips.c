#include "demo/clips.h"

#include "base/memory.h"

#include <assert.h>
#include <stdio.h>

#define TURN 90.0f // Degrees a second.
#define STANDING_WARM_UP 45
#define MOVING_WARM_UP 90

static const char *const pace_names[] = {"slow_walk", "walk", "jog", "run"};

static const struct {
    const char *suffix;
    float turn;
} turns[] = {{"", 0}, {"_left", TURN}, {"_right", -TURN}};

static const struct {
    const char *name;
    demo_jump jump;
} jumps[] = {
    {"jump_low", {0.1f, 0}},
    {"jump_high", {0.45f, 0}},
    {"leap_short", {0.1f, 0.7f}},
    {"leap_long", {0.22f, 1.8f}},
};

// A volume that widens away from the body. With three levels, neighbouring clips hold the arm alike, so their
// blends need few corrections.
static const struct {
    const char *name;
    km_vec3 target;
} reaches[] = {
    {"low_left_near", {0.1f, 0.8f, 0.44f}},   {"low_right_near", {-0.42f, 0.8f, 0.38f}},
    {"low_left_far", {0.2f, 0.76f, 0.7f}},    {"low_right_far", {-0.48f, 0.76f, 0.64f}},
    {"mid_left_near", {0.1f, 1.22f, 0.45f}},  {"mid_right_near", {-0.42f, 1.22f, 0.39f}},
    {"mid_left_far", {0.22f, 1.22f, 0.8f}},   {"mid_right_far", {-0.5f, 1.22f, 0.74f}},
    {"high_left_near", {0.1f, 1.62f, 0.42f}}, {"high_right_near", {-0.4f, 1.62f, 0.36f}},
    {"high_left_far", {0.2f, 1.66f, 0.63f}},  {"high_right_far", {-0.48f, 1.66f, 0.58f}},
};

static demo_clip *add_clip(demo_clips *clips, const char *name, const char *suffix, demo_act act,
                           float seconds) {
    assert(clips->count < KM_COUNT_OF(clips->at));
    demo_clip *clip = &clips->at[clips->count++];
    snprintf(clip->name, sizeof clip->name, "%s%s", name, suffix);
    clip->act = act;
    clip->frame_count = (int)lroundf(seconds * DEMO_FPS) + 1;
    clip->warm_up_frames = act <= DEMO_STOP ? MOVING_WARM_UP : STANDING_WARM_UP;
    return clip;
}

static float cycles(demo_pace pace, float count) {
    return count * (float)km_demo_cycle_frames(pace) / DEMO_FPS;
}

demo_clips km_demo_clips(void) {
    demo_clips clips = {0};
    // Loops run past their end, as a capture would, so that the build can find where they close.
    add_clip(&clips, "idle", "", DEMO_IDLE, 1.2f * DEMO_IDLE_SECONDS);
    // A gait starts at the speed of its first clip.
    static const demo_pace paces[] = {DEMO_WALK, DEMO_SLOW_WALK, DEMO_JOG, DEMO_RUN};
    for (size_t p = 0; p < KM_COUNT_OF(paces); p++) {
        demo_pace pace = paces[p];
        for (size_t i = 0; i < KM_COUNT_OF(turns); i++) {
            add_clip(&clips, pace_names[pace], turns[i].suffix, DEMO_MOVE, cycles(pace, 2.5f))->gait =
                km_demo_gait(pace, turns[i].turn);
        }
    }
    add_clip(&clips, "walk_stop", "", DEMO_STOP, cycles(DEMO_WALK, 2.7f))->gait = km_demo_gait(DEMO_WALK, 0);
    for (size_t i = 0; i < KM_COUNT_OF(jumps); i++) {
        demo_jump jump = jumps[i].jump;
        demo_act act = jump.distance > 0 ? DEMO_LEAP : DEMO_JUMP;
        add_clip(&clips, jumps[i].name, "", act, km_demo_jump_seconds(jump))->jump = jump;
    }
    for (size_t i = 0; i < KM_COUNT_OF(reaches); i++) {
        add_clip(&clips, "reach_", reaches[i].name, DEMO_REACH, DEMO_REACH_SECONDS)->target =
            reaches[i].target;
    }
    return clips;
}

demo_stance km_demo_clip_stance(const demo_clip *clip, float seconds) {
    switch (clip->act) {
    case DEMO_MOVE:
        return km_demo_travel(&clip->gait, seconds);
    case DEMO_STOP:
        return km_demo_travel_and_stop(&clip->gait, seconds);
    case DEMO_JUMP:
    case DEMO_LEAP:
        return km_demo_jump(clip->jump, seconds);
    case DEMO_REACH:
        return km_demo_reach(clip->target, seconds);
    case DEMO_IDLE:
        break;
    }
    return km_demo_idle(seconds);
}
