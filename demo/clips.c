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

// The corners of a volume that widens away from the body, and one point that rounds out its far side.
static const struct {
    const char *name;
    km_vec3 target;
} reaches[] = {
    {"low_left_near", {0.15f, 0.72f, 0.42f}},  {"low_right_near", {-0.45f, 0.72f, 0.36f}},
    {"low_left_far", {0.3f, 0.7f, 0.66f}},     {"low_right_far", {-0.53f, 0.69f, 0.6f}},
    {"high_left_near", {0.15f, 1.68f, 0.36f}}, {"high_right_near", {-0.42f, 1.68f, 0.3f}},
    {"high_left_far", {0.3f, 1.7f, 0.58f}},    {"high_right_far", {-0.54f, 1.7f, 0.52f}},
    {"ahead", {-0.12f, 1.2f, 0.86f}},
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
    for (demo_pace pace = DEMO_SLOW_WALK; pace <= DEMO_RUN; pace++) {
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
