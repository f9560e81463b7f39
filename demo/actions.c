#include "demo/actions.h"

#include "demo/curve.h"

#define CROUCH_START 0.04f
#define CROUCH_SECONDS 0.34f
#define RECOVERY_SECONDS 0.55f
#define SETTLING_SECONDS 0.35f // For the coat to come to rest.
#define TAKE_OFF_PITCH 42.0f   // Of the feet.
#define TAKE_OFF_KNEE 14.0f
#define LANDING_KNEE 26.0f

demo_stance km_demo_idle(float seconds) {
    float angle = 360 * seconds / DEMO_IDLE_SECONDS;
    float on_left = demo_sin(angle);
    float breath = demo_sin(angle / 2) * demo_sin(angle / 2);
    demo_stance stance = km_demo_standing();
    stance.hips.x += 0.028f * on_left;
    stance.hips.y -= 0.004f * on_left * on_left;
    stance.pelvis = (demo_angles){0, 2 * on_left, 2.2f * on_left};
    stance.chest = (demo_angles){stance.chest.pitch - 2.5f * breath, -1.5f * on_left, -0.8f * on_left};
    stance.head = (demo_angles){-2 * breath, 11 * on_left * breath, 1.2f * on_left};
    for (int side = 0; side < DEMO_SIDES; side++) {
        stance.arms[side].spread += 1.2f * breath + 1.5f * on_left * demo_outward(side);
        stance.arms[side].swing -= 2 * breath;
        stance.arms[side].elbow += 4 * breath;
    }
    return stance;
}

// The moments of a jump, and where the hips are at those that bound its flight.
typedef struct jump_plan {
    demo_jump jump;
    float crouched, take_off, top, landing, absorbed, risen;
    float effort;  // 0 for a hop, about 1 for the most the figure can do.
    float forward; // 0 for a jump on the spot, about 1 for the longest leap.
    float depth;   // Of the crouch.
    float landing_pitch;
    km_vec3 launch, arrival;
    km_vec3 velocity; // At take-off.
} jump_plan;

static void roll_feet(demo_stance *stance, float pitch, float distance) {
    demo_stance standing = km_demo_standing();
    for (int side = 0; side < DEMO_SIDES; side++) {
        demo_foot foot = standing.feet[side];
        km_vec3 print = {foot.ankle.x, 0, foot.ankle.z + distance};
        foot.ankle = km_add(print, demo_rotate(demo_yaw(foot.yaw), km_demo_rolled_ankle(pitch)));
        foot.pitch = pitch;
        stance->feet[side] = foot;
    }
}

// The hips, `ahead` of the footprints, over feet and knees at these angles.
static km_vec3 hips_over_feet(float ahead, float pitch, float knee) {
    demo_stance stance = km_demo_standing();
    roll_feet(&stance, pitch, 0);
    stance.hips.z = ahead;
    stance.hips.y += km_demo_headroom(&stance, DEMO_LEFT, knee);
    return stance.hips;
}

static jump_plan plan_jump(demo_jump jump) {
    jump_plan plan = {.jump = jump, .forward = jump.distance / 1.8f};
    plan.effort = fminf(jump.rise / 0.45f + 0.6f * plan.forward, 1);
    plan.depth = demo_mix(0.1f, 0.25f, plan.effort);
    plan.landing_pitch = jump.distance > 0 ? -10 : 26; // A leap lands on its heels, a jump on its toes.
    plan.launch = hips_over_feet(0.06f + 0.38f * plan.forward, TAKE_OFF_PITCH, TAKE_OFF_KNEE);
    plan.arrival =
        hips_over_feet(0.02f - 0.3f * plan.forward, plan.landing_pitch, LANDING_KNEE + 20 * plan.forward);
    plan.arrival.z += jump.distance;

    float up = sqrtf(2 * DEMO_GRAVITY * jump.rise);
    float down = sqrtf(2 * DEMO_GRAVITY * (jump.rise + plan.launch.y - plan.arrival.y));
    float low = km_demo_standing().hips.y - plan.depth;
    // The push and the landing each take as long as an even acceleration would.
    plan.crouched = CROUCH_START + CROUCH_SECONDS;
    plan.take_off = plan.crouched + 2 * (plan.launch.y - low) / up;
    plan.top = plan.take_off + up / DEMO_GRAVITY;
    plan.landing = plan.top + down / DEMO_GRAVITY;
    plan.absorbed = plan.landing + 2.4f * (plan.arrival.y - low) / down;
    plan.risen = plan.absorbed + RECOVERY_SECONDS;
    plan.velocity = (km_vec3){0, up, (plan.arrival.z - plan.launch.z) / (plan.landing - plan.take_off)};
    return plan;
}

static km_vec3 jumping_hips(const jump_plan *p, float t) {
    km_vec3 hips = km_demo_standing().hips;
    float low = hips.y - p->depth;
    if (t < p->take_off) {
        demo_key crouch = {p->crouched, hips.z - 0.06f + 0.13f * p->forward};
        if (t < p->crouched) {
            return (km_vec3){0, DEMO_CURVE(t, {CROUCH_START, hips.y}, {p->crouched, low}),
                             t < CROUCH_START ? hips.z
                                              : km_demo_hermite((demo_key){CROUCH_START, hips.z}, 0, crouch,
                                                                0.2f * p->velocity.z, t)};
        }
        hips.y = km_demo_hermite((demo_key){p->crouched, low}, 0, (demo_key){p->take_off, p->launch.y},
                                 p->velocity.y, t);
        hips.z = km_demo_hermite(crouch, 0.2f * p->velocity.z, (demo_key){p->take_off, p->launch.z},
                                 p->velocity.z, t);
        return hips;
    }
    if (t < p->landing) {
        float flown = t - p->take_off;
        hips = km_add_scaled(p->launch, p->velocity, flown);
        hips.y -= DEMO_GRAVITY * flown * flown / 2;
        return hips;
    }
    demo_key squat = {p->absorbed, p->jump.distance + hips.z - 0.07f};
    if (t < p->absorbed) {
        hips.y = km_demo_hermite((demo_key){p->landing, p->arrival.y}, DEMO_GRAVITY * (p->top - p->landing),
                                 (demo_key){p->absorbed, low}, 0, t);
        hips.z = km_demo_hermite((demo_key){p->landing, p->arrival.z}, p->velocity.z, squat,
                                 0.1f * p->velocity.z, t);
        return hips;
    }
    hips.y = DEMO_CURVE(t, {p->absorbed, low}, {p->risen, hips.y});
    hips.z = km_demo_hermite(squat, 0.1f * p->velocity.z, (demo_key){p->risen, p->jump.distance + hips.z}, 0,
                             fminf(t, p->risen));
    return hips;
}

// In flight the feet go with the hips: they trail, tuck up and reach for the floor.
static void fly_feet(const jump_plan *p, float t, demo_stance *stance) {
    float flown = (t - p->take_off) / (p->landing - p->take_off);
    float tuck = demo_sin(180 * flown) * demo_sin(180 * flown) * (0.14f * p->effort + 0.16f * p->forward);
    demo_stance leaving = *stance;
    roll_feet(&leaving, TAKE_OFF_PITCH, 0);
    roll_feet(stance, p->landing_pitch, p->jump.distance);
    for (int side = 0; side < DEMO_SIDES; side++) {
        demo_foot *foot = &stance->feet[side];
        km_vec3 leg = km_mix(km_subtract(leaving.feet[side].ankle, p->launch),
                             km_subtract(foot->ankle, p->arrival), km_smoothstep(flown));
        foot->ankle = km_add(stance->hips, leg);
        foot->ankle.y += tuck;
        foot->pitch =
            DEMO_CURVE(flown, {0, TAKE_OFF_PITCH}, {0.25f, TAKE_OFF_PITCH + 12}, {1, p->landing_pitch});
    }
}

static void jumping_feet(const jump_plan *p, float t, demo_stance *stance) {
    if (t < p->take_off) {
        float pushed = km_clamp((t - p->crouched) / (p->take_off - p->crouched), 0, 1);
        roll_feet(stance, TAKE_OFF_PITCH * pushed * pushed * pushed, 0);
    } else if (t < p->landing) {
        fly_feet(p, t, stance);
    } else {
        float left = 1 - fminf((t - p->landing) / (0.6f * (p->absorbed - p->landing)), 1);
        roll_feet(stance, p->landing_pitch * left * left, p->jump.distance);
    }
}

demo_stance km_demo_jump(demo_jump jump, float seconds) {
    jump_plan p = plan_jump(jump);
    demo_stance stance = km_demo_standing();
    stance.hips = jumping_hips(&p, seconds);
    jumping_feet(&p, seconds, &stance);

    float deep = demo_mix(20, 42, p.effort);
    float bow = DEMO_CURVE(seconds, {CROUCH_START, 0}, {p.crouched, deep + 8 * p.forward},
                           {p.take_off + 0.05f, 26 * p.forward}, {p.landing, 8 + 14 * p.forward},
                           {p.absorbed + 0.05f, 0.85f * deep}, {p.risen, 0});
    stance.pelvis.pitch += 0.65f * bow;
    stance.chest.pitch += bow;
    stance.head.pitch +=
        0.35f * bow - DEMO_CURVE(seconds, {p.crouched, 0}, {p.take_off, 10 * p.effort}, {p.landing, 0});

    // The arms wind back, throw the body up, and come down in front for balance.
    for (demo_arm *arm = stance.arms; arm != stance.arms + DEMO_SIDES; arm++) {
        arm->swing += DEMO_CURVE(seconds, {CROUCH_START, 0}, {p.crouched - 0.04f, -25 - 25 * p.effort},
                                 {p.top - 0.06f, 35 + 90 * p.effort}, {p.absorbed, 42}, {p.risen + 0.1f, 0});
        arm->spread += DEMO_CURVE(seconds, {CROUCH_START, 0}, {p.crouched, 5}, {p.landing, 16}, {p.risen, 0});
        arm->elbow += DEMO_CURVE(seconds, {p.crouched - 0.1f, 0}, {p.take_off, 38}, {p.top, 18},
                                 {p.absorbed, 30}, {p.risen + 0.15f, 0});
    }
    return stance;
}

float km_demo_jump_seconds(demo_jump jump) {
    return plan_jump(jump).risen + SETTLING_SECONDS;
}

demo_stance km_demo_reach(km_vec3 target, float seconds) {
    // The eyes go first and the body follows with the hand.
    float look = DEMO_CURVE(seconds, {0.02f, 0}, {0.4f, 1}, {0.75f, 1}, {1.25f, 0});
    float out = DEMO_CURVE(seconds, {0.03f, 0}, {0.633f, 1}, {1.33f, 0});
    float low = km_clamp((1.2f - target.y) / 0.6f, 0, 1);
    float far = km_clamp((hypotf(target.x + 0.1f, target.z) - 0.45f) / 0.45f, 0, 1);
    float bearing = atan2f(target.x + 0.1f, target.z) / KM_RADIANS_PER_DEGREE;
    float elevation = atan2f(target.y - 1.55f + 0.3f * low, target.z) / KM_RADIANS_PER_DEGREE;
    float bow = (26 * low + 18 * far + 20 * low * far - 4 * km_clamp(elevation / 30, 0, 1)) * out;
    float twist = (0.45f * bearing + 8 + 12 * far) * out;

    demo_stance stance = km_demo_standing();
    km_vec3 shift = {0.08f * target.x, -0.008f - 0.17f * low, 0.04f * far - 0.08f * low};
    stance.hips = km_add_scaled(stance.hips, shift, out);
    stance.pelvis = (demo_angles){0.55f * bow, 0.35f * twist, 0};
    stance.chest = (demo_angles){stance.chest.pitch + bow, twist, -10 * target.x * out};
    stance.head = (demo_angles){-0.55f * elevation * look, 0.8f * bearing * look, 0};
    stance.target = target;
    stance.reach = out;
    stance.arms[DEMO_RIGHT].palm += 35 * out;
    stance.arms[DEMO_RIGHT].curl *= 1 - 0.8f * out;
    stance.arms[DEMO_LEFT].swing -= 10 * far * out;
    stance.arms[DEMO_LEFT].spread += (4 + 8 * low) * out;
    stance.arms[DEMO_LEFT].elbow += 12 * out;
    return stance;
}
