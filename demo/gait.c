#include "demo/gait.h"

#include "demo/curve.h"

#include <stdbool.h>

// Time in this file is counted in cycles. The left foot lands at whole numbers, the right half a cycle later.

#define LEAN_SHARE 0.55f // Of the lean that would balance a turn: all of it looks like a motorcyclist's.
#define LEAST_KNEE 10.0f // A straighter knee would snap.
#define TURN_STRADDLE 0.00022f // Metres a foot moves out for each degree a second, so that the legs pass.
#define SWING_EDGE 0.07f       // The share of a swing that leaving the floor takes, and coming down to it.
#define BRAKING_START 0.85f
#define BRAKING_END 1.95f
#define LAST_FULL_STEP 1.25f // A stop's later steps land where the figure will stand.

typedef struct style {
    float speed;
    int frames;
    float contact;    // The share of a cycle that a foot is down.
    float beneath;    // When the hips pass over the flat foot's ankle.
    float flat, peel; // When the sole has come down, and when the heel starts to rise.
    float strike_pitch, push_pitch, trail_pitch;
    float push_power;    // The higher, the later and faster the heel rises.
    float lag;           // How far the foot hangs back in mid-swing, in strides.
    float lift, lift_at; // The ankle's greatest height, and the share of the swing at which it comes.
    float late_lift;     // Its height three quarters through the swing.
    float kick, fall;    // How fast the ankle leaves the floor and comes down to it.
    float track;         // From the middle of the track to each foot.
    float bob, lowest_at;
    float sway, hip_twist, hip_drop, chest_twist, bow;
    demo_arm arm;
    float arm_swing, elbow_swing, twist_swing;
    float lead; // How long before a landing the arms and the twist are at their furthest.
} style;

// clang-format off
static const style styles[] = {
    [DEMO_SLOW_WALK] = {
        .speed = 0.6f, .frames = 38, .contact = 0.64f, .beneath = 0.25f, .flat = 0.12f, .peel = 0.38f,
        .strike_pitch = -12, .push_pitch = 32, .trail_pitch = 40, .push_power = 3,
        .lift = 0.19f, .lift_at = 0.24f, .late_lift = 0.125f, .kick = 0.5f, .fall = 0.25f,
        .track = 0.078f, .bob = 0.007f, .lowest_at = 0.04f,
        .sway = 0.024f, .hip_twist = 4, .hip_drop = 2.5f, .chest_twist = 3, .bow = 1,
        .arm = {-3, 15, 4, 22, 15, 22}, .arm_swing = 10, .elbow_swing = 6},
    [DEMO_WALK] = {
        .speed = 1.35f, .frames = 30, .contact = 0.6f, .beneath = 0.225f, .flat = 0.13f, .peel = 0.2f,
        .strike_pitch = -20, .push_pitch = 58, .trail_pitch = 68, .push_power = 3.3f, .lag = 0.02f,
        .lift = 0.255f, .lift_at = 0.2f, .late_lift = 0.135f, .kick = 0.9f, .fall = 0.3f,
        .track = 0.066f, .bob = 0.016f, .lowest_at = 0.03f,
        .sway = 0.018f, .hip_twist = 7, .hip_drop = 3, .chest_twist = 5, .bow = 3,
        .arm = {-2, 15, 4, 28, 15, 26}, .arm_swing = 21, .elbow_swing = 13, .twist_swing = 6},
    [DEMO_JOG] = {
        .speed = 2.6f, .frames = 22, .contact = 0.364f, .beneath = 0.12f, .flat = 0.08f, .peel = 0.12f,
        .strike_pitch = -10, .push_pitch = 54, .trail_pitch = 78, .push_power = 2.6f, .lag = 0.04f,
        .lift = 0.37f, .lift_at = 0.3f, .late_lift = 0.19f, .kick = 1.9f, .fall = 1,
        .track = 0.06f, .bob = 0.032f, .lowest_at = 0.16f,
        .sway = 0.01f, .hip_twist = 5, .hip_drop = 3, .chest_twist = 9, .bow = 7,
        .arm = {-10, 15, 10, 100, 5, 66}, .arm_swing = 26, .elbow_swing = 8, .twist_swing = 14,
        .lead = 0.08f},
    [DEMO_RUN] = {
        .speed = 4, .frames = 20, .contact = 0.3f, .beneath = 0.11f, .flat = 0.06f, .peel = 0.09f,
        .strike_pitch = -8, .push_pitch = 62, .trail_pitch = 104, .push_power = 2.3f, .lag = 0.05f,
        .lift = 0.47f, .lift_at = 0.33f, .late_lift = 0.23f, .kick = 2.2f, .fall = 1.1f,
        .track = 0.058f, .bob = 0.034f, .lowest_at = 0.135f,
        .sway = 0.008f, .hip_twist = 7, .hip_drop = 3, .chest_twist = 12, .bow = 12,
        .arm = {-4, 16, 8, 104, 5, 72}, .arm_swing = 38, .elbow_swing = 10, .twist_swing = 16,
        .lead = 0.12f},
};
// clang-format on

typedef struct journey {
    const style *style;
    const demo_gait *gait;
    bool stops;
} journey;

// Where a foot is on the track, before that is bent round its turn.
typedef struct footing {
    float progress; // Cycles at full speed that it takes to get there.
    float vigour;
    float pitch;
    km_vec3 ankle; // From the floor at that place.
} footing;

static float wave(float cycles) {
    return demo_cos(360 * cycles);
}

static float cycle_seconds(const style *s) {
    return (float)s->frames / DEMO_FPS;
}

// 1 at full speed, 0 standing.
static float vigour_at(const journey *j, float time) {
    return j->stops ? km_smoothstep((BRAKING_END - time) / (BRAKING_END - BRAKING_START)) : 1;
}

// The integral of vigour.
static float progress_at(const journey *j, float time) {
    if (!j->stops || time < BRAKING_START) {
        return time;
    }
    float span = BRAKING_END - BRAKING_START;
    float t = fminf((time - BRAKING_START) / span, 1);
    return BRAKING_START + span * (t - t * t * t * (1 - t / 2));
}

// Into the turn, so positive to the left.
static float lean_of(const journey *j) {
    float inwards = j->style->speed * j->gait->turn * KM_RADIANS_PER_DEGREE;
    return LEAN_SHARE * atanf(inwards / DEMO_GRAVITY) / KM_RADIANS_PER_DEGREE;
}

static float heading_at(const journey *j, float progress) {
    return j->gait->turn * progress * cycle_seconds(j->style);
}

// `offset` is to the left, up and ahead of a place on the track.
static km_vec3 on_track(const journey *j, float progress, km_vec3 offset) {
    float heading = heading_at(j, progress);
    float half = heading / 2 * KM_RADIANS_PER_DEGREE;
    float chord = j->style->speed * progress * cycle_seconds(j->style) * (half != 0 ? sinf(half) / half : 1);
    return km_add(km_turn(km_yaw_of(half), (km_vec3){0, 0, chord}), demo_rotate(demo_yaw(heading), offset));
}

static bool is_last_step(const journey *j, float landing) {
    return j->stops && landing > LAST_FULL_STEP;
}

// A foot that landed at `landing`, and has since rolled from its heel over its sole onto its ball.
static footing planted(const journey *j, float landing, float since) {
    const style *s = j->style;
    bool stays = is_last_step(j, landing);
    footing foot = {.progress = progress_at(j, stays ? BRAKING_END : landing + s->beneath),
                    .vigour = stays ? 0 : vigour_at(j, landing)};
    if (since < s->flat) {
        foot.pitch = s->strike_pitch * vigour_at(j, landing) * km_smoothstep(1 - since / s->flat);
    } else if (since > s->peel && !stays) {
        float peeled = (since - s->peel) / (s->contact - s->peel);
        foot.pitch = s->push_pitch * sqrtf(vigour_at(j, landing + s->contact)) * powf(peeled, s->push_power);
    }
    foot.ankle = km_demo_rolled_ankle(foot.pitch);
    return foot;
}

// Leaves the floor at the speed that the push gave it, and lands at rest. `t` runs from 0 to 1.
static footing swinging(const journey *j, float landing, float t) {
    const style *s = j->style;
    const float moment = 0.01f;
    footing before = planted(j, landing, s->contact - moment * (1 - s->contact));
    footing from = planted(j, landing, s->contact);
    footing to = planted(j, landing + 1, 0);
    float size = demo_mix(0.3f, 1, vigour_at(j, landing + s->contact));
    float flat = km_demo_rolled_ankle(0).y;
    float edge_seconds = size * SWING_EDGE * (1 - s->contact) * cycle_seconds(s);
    float kicked = from.ankle.y + s->kick * edge_seconds;
    float lift = fmaxf(demo_mix(flat, s->lift, size), kicked);

    float carried = km_smoothstep(t) - s->lag * powf(4 * t * (1 - t), 3);
    footing foot = {.progress = demo_mix(from.progress, to.progress, carried),
                    .vigour = demo_mix(from.vigour, to.vigour, km_smoothstep(t))};
    // A key before the start carries the speed of the push into the swing.
    foot.pitch = DEMO_CURVE(t, {-moment, before.pitch}, {0, from.pitch},
                            {0.7f * s->lift_at, fmaxf(s->trail_pitch * size, from.pitch)},
                            {0.65f, s->trail_pitch * size / 5}, {1, to.pitch});
    foot.ankle.y = DEMO_CURVE(t, {-moment, before.ankle.y}, {0, from.ankle.y}, {SWING_EDGE, kicked},
                              {s->lift_at, lift}, {0.75f, demo_mix(flat + 0.01f, s->late_lift, size)},
                              {1 - SWING_EDGE, to.ankle.y + s->fall * edge_seconds}, {1, to.ankle.y});
    // A raised foot leans with the body, or it would cross the other leg.
    foot.ankle.x = demo_sin(lean_of(j)) * (foot.ankle.y - demo_mix(from.ankle.y, to.ankle.y, t));
    foot.ankle.z = km_demo_hermite((demo_key){0, from.ankle.z}, (from.ankle.z - before.ankle.z) / moment,
                                   (demo_key){1, to.ankle.z}, 0, t);
    return foot;
}

static demo_foot foot_at(const journey *j, int side, float time) {
    const style *s = j->style;
    float offset = 0.5f * (float)side;
    float landing = floorf(time - offset) + offset;
    while (is_last_step(j, landing - 1)) {
        landing--;
    }
    float since = time - landing;
    footing foot = since <= s->contact || is_last_step(j, landing)
                       ? planted(j, landing, since)
                       : swinging(j, landing, (since - s->contact) / (1 - s->contact));

    demo_foot standing = km_demo_standing().feet[side];
    float toe_out = standing.yaw * demo_mix(1, 0.5f, foot.vigour);
    km_vec3 ankle = demo_rotate(demo_yaw(toe_out), foot.ankle);
    float track = s->track + TURN_STRADDLE * fabsf(j->gait->turn);
    ankle.x += demo_mix(standing.ankle.x, track * demo_outward(side), foot.vigour);
    return (demo_foot){on_track(j, foot.progress, ankle), heading_at(j, foot.progress) + toe_out, foot.pitch};
}

// An arm goes back as the leg on its side comes forward, and its forearm follows a little late. The hand
// passes wide of the coat, and comes in before the chest.
static demo_arm arm_at(const journey *j, int side, float time) {
    const style *s = j->style;
    demo_arm standing = km_demo_standing().arms[side];
    float vigour = vigour_at(j, time - 0.1f);
    float phase = time + s->lead;
    float swing = s->arm.swing - s->arm_swing * wave(phase) * demo_outward(side);
    float elbow = s->arm.elbow - s->elbow_swing * wave(phase - 0.06f) * demo_outward(side);
    float twist = s->arm.twist - s->twist_swing * wave(phase) * demo_outward(side);
    return (demo_arm){
        demo_mix(standing.swing, swing, vigour),      demo_mix(standing.spread, s->arm.spread, vigour),
        demo_mix(standing.twist, twist, vigour),      demo_mix(standing.elbow, elbow, vigour),
        demo_mix(standing.palm, s->arm.palm, vigour), demo_mix(standing.curl, s->arm.curl, vigour)};
}

static demo_stance stance_at(const journey *j, float time) {
    const style *s = j->style;
    demo_stance stance = km_demo_standing();
    float vigour = vigour_at(j, time);
    float progress = progress_at(j, time);
    float lean = lean_of(j);
    float bounce = -wave(2 * (time - s->lowest_at));
    float on_left = vigour * wave(time - s->contact / 2); // Where the weight is.
    float left_ahead = vigour * wave(time + s->lead);

    float height = j->gait->hip_height + s->bob * bounce;
    km_vec3 hips = {height * demo_sin(lean) / demo_cos(lean) + s->sway * on_left, height, 0};
    hips.y = demo_mix(stance.hips.y, hips.y, vigour);
    hips.z = stance.hips.z * (1 - vigour);
    stance.hips = on_track(j, progress, hips);
    stance.heading = heading_at(j, progress);

    // The chest and the eyes lead into a turn, and the head keeps nearly level.
    float turn = j->gait->turn;
    float drop = s->hip_drop * vigour * wave(time - 0.15f);
    stance.pelvis = (demo_angles){0.7f * s->bow * vigour, -s->hip_twist * left_ahead, drop - lean};
    stance.chest = (demo_angles){demo_mix(stance.chest.pitch, s->bow - 25 * s->bob * bounce, vigour),
                                 s->chest_twist * left_ahead + 0.08f * turn, -0.4f * drop - lean};
    stance.head = (demo_angles){vigour * (0.3f * s->bow - 25 * s->bob * bounce), left_ahead + 0.22f * turn,
                                -0.5f * lean};
    for (int side = 0; side < DEMO_SIDES; side++) {
        stance.feet[side] = foot_at(j, side, time);
        stance.arms[side] = arm_at(j, side, time);
    }
    return stance;
}

demo_gait km_demo_gait(demo_pace pace, float turn) {
    const int samples = 120;
    demo_gait gait = {pace, turn, km_demo_standing().hips.y};
    journey j = {&styles[pace], &gait, false};
    // A leaning body's hips move inwards as they rise, so one correction is not enough.
    for (int pass = 0; pass < 4; pass++) {
        float headroom = INFINITY;
        for (int i = 0; i < samples; i++) {
            demo_stance stance = stance_at(&j, (float)i / (float)samples);
            for (int side = 0; side < DEMO_SIDES; side++) {
                headroom = fminf(headroom, km_demo_headroom(&stance, side, LEAST_KNEE));
            }
        }
        gait.hip_height += headroom;
    }
    return gait;
}

int km_demo_cycle_frames(demo_pace pace) {
    return styles[pace].frames;
}

demo_stance km_demo_travel(const demo_gait *gait, float seconds) {
    journey j = {&styles[gait->pace], gait, false};
    return stance_at(&j, seconds / cycle_seconds(j.style));
}

demo_stance km_demo_travel_and_stop(const demo_gait *gait, float seconds) {
    journey j = {&styles[gait->pace], gait, true};
    return stance_at(&j, seconds / cycle_seconds(j.style));
}
