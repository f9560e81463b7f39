#include "play/footing.h"

#include "base/cpu.h"
#include "base/memory.h"

// A foot is free under the first of these grips, and held fast over the second.
static const float FREE_GRIP = 0.1f, FAST_GRIP = 0.55f;
// Shares of the foot's reach. A leg leans this far unseen, and then gives way more and more until its limit.
static const float EASY_OFFSET = 0.4f, LONGEST_OFFSET = 0.9f;
// Per second: how fast a lifted foot goes back to its place, a strained one creeps, and the body follows.
static const float RELEASE = 10, CREEP = 1, FOLLOW = 4;
static const float NO_OFFSET = 2e-4f; // Of the reach: under a step of the frames.

static km_vec3 lifted(km_floor_point point) {
    return (km_vec3){point.x, 0, point.z};
}

// Each foot's probes are a whole number of vectors, with the grips blended too and not used.
KM_CLONED_FOR_AVX2 static void blend_probes(const km_sections *data, const km_pose *pose, uint32_t foot,
                                            km_probe *probes) {
    enum { SIZE = KM_PROBES_PER_FOOT * sizeof(km_probe) / sizeof(float) };
    float sums[SIZE] = {0};
    for (const km_pose_term *term = pose->terms; term != pose->terms + pose->term_count; term++) {
        const float *values =
            (const float *)data->probes + ((size_t)term->frame * data->summary->foot_count + foot) * SIZE;
        for (int i = 0; i < SIZE; i++) {
            sums[i] += term->weight * values[i];
        }
    }
    memcpy(probes, sums, sizeof sums);
}

typedef struct contact {
    float hold;    // From 0 to 1.
    km_vec3 place; // Where it bears, now and in the last frame, each in the character's frame of that time.
    km_vec3 place_before;
} contact;

static contact contact_of(const km_foot *foot, const km_probe *probes, const float *grips) {
    contact c = {0};
    float total = 0;
    for (int i = 0; i < KM_PROBES_PER_FOOT; i++) {
        total += KM_MAX(grips[i], 0);
    }
    for (int i = 0; total > FREE_GRIP && i < KM_PROBES_PER_FOOT; i++) {
        c.place = km_add_scaled(c.place, (km_vec3){probes[i].x, 0, probes[i].z}, KM_MAX(grips[i], 0) / total);
        c.place_before = km_add_scaled(c.place_before, lifted(foot->probes[i]), KM_MAX(grips[i], 0) / total);
    }
    c.hold = km_smoothstep((total - FREE_GRIP) / (FAST_GRIP - FREE_GRIP));
    return c;
}

// Offsets and slips are in shares of the reach here.
static km_vec3 resist(km_vec3 offset, km_vec3 slip, float hold, float seconds) {
    float strain = km_smoothstep((km_length(offset) - EASY_OFFSET) / (LONGEST_OFFSET - EASY_OFFSET));
    km_vec3 outwards = km_normalize(offset), pull = km_scale(slip, -hold);
    offset = km_add_scaled(km_add(offset, pull), outwards, -strain * KM_MAX(km_dot(pull, outwards), 0));
    float length = km_length(offset);
    float creep = CREEP * KM_MAX(length - EASY_OFFSET / 2, 0) * seconds;
    float kept = fminf((length - fminf(creep, length)) * expf(-RELEASE * (1 - hold) * seconds), 1);
    return km_scale(km_normalize(offset), kept > NO_OFFSET ? kept : 0);
}

// Splines overshoot where a foot strikes, and blends of unlike steps dip. Also keeps the probes for the next
// step.
static float depth_sunk(km_foot *foot, const km_probe *probes) {
    float depth = 0;
    for (int i = 0; i < KM_PROBES_PER_FOOT; i++) {
        foot->probes[i] = (km_floor_point){probes[i].x, probes[i].z};
        depth = KM_MAX(depth, -probes[i].y);
    }
    return depth;
}

static void add_foot_terms(const km_sections *data, uint32_t foot, km_vec3 local_offset, km_pose *pose) {
    const float weights[] = {local_offset.x, local_offset.y, local_offset.z};
    for (uint32_t axis = 0; axis < 3; axis++) {
        if (fabsf(weights[axis]) > NO_OFFSET) {
            pose->terms[pose->term_count++] =
                (km_pose_term){data->summary->pose_count + 3 * foot + axis, weights[axis]};
        }
    }
}

void km_footing_hold(const km_sections *data, km_state *state, km_placement before, const km_grips *grips,
                     float yielding, float strength, float seconds, km_step *step) {
    uint32_t count = data->summary->foot_count;
    float reach = data->summary->foot_reach, holds[KM_MAX_FEET], total_hold = 0;
    km_probe probes[KM_MAX_FEET][KM_PROBES_PER_FOOT];
    km_yaw yaw = km_yaw_of(km_heading(state)), yaw_before = km_yaw_of(before.heading * KM_RADIANS_PER_DEGREE);
    km_vec3 travel = {(float)(state->placement.x - before.x), 0, (float)(state->placement.z - before.z)};
    km_vec3 offsets[KM_MAX_FEET], lean = {0};

    for (uint32_t f = 0; f < count; f++) {
        km_foot *foot = &state->feet[f];
        blend_probes(data, &step->pose, f, probes[f]);
        contact c = contact_of(foot, probes[f], grips->shares + (size_t)f * KM_PROBES_PER_FOOT);
        km_vec3 place = km_turn(yaw, c.place);
        km_vec3 slip = km_subtract(km_add(travel, place), km_turn(yaw_before, c.place_before));
        offsets[f] = resist(lifted(foot->offset), km_scale(slip, 1 / reach), c.hold * strength, seconds);
        holds[f] = c.hold;
        total_hold += c.hold;
        lean = km_add_scaled(lean, offsets[f], c.hold);
        if (!foot->down && c.hold > 0.8f) {
            km_add_event(state, step, KM_EVENT_FOOT_DOWN, f, km_add_scaled(place, offsets[f], reach));
        }
        foot->down = seconds > 0 ? c.hold > (foot->down ? 0.05f : 0.8f) : foot->down;
    }

    km_vec3 follow = km_scale(lean, strength * yielding * fminf(FOLLOW * seconds, 1) / KM_MAX(total_hold, 1));
    km_shift(state, km_scale(follow, reach));
    for (uint32_t f = 0; f < count; f++) {
        km_vec3 offset = km_add_scaled(offsets[f], follow, -holds[f]);
        state->feet[f].offset = (km_floor_point){offset.x, offset.z};
        offset.y = fminf(depth_sunk(&state->feet[f], probes[f]) / reach, 1);
        add_foot_terms(data, f, km_turn((km_yaw){yaw.cosine, -yaw.sine}, km_scale(offset, strength)),
                       &step->pose);
    }
}
