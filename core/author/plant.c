#include "author/plant.h"

#include "author/span.h"
#include "base/memory.h"

// A probe is low up to the first of these shares of the body's height above its level, and clear at the
// second.
static const float LOW = 0.012f, CLEAR = 0.028f;
// It is still under a speed of this many body heights a second plus this share of the body's own speed, and
// moving at twice that. Height alone would not do: a walker's foot may swing through within 3 cm of the
// floor.
static const float STILL_PACE = 0.1f, STILL_SHARE = 0.25f;
static const float BEARING_LENIENCY = 3;   // Still well under the speed of a foot that swings.
static const float FIT_SMOOTHING = 0.12f;  // Seconds. A root that followed every slip would shake the body.
static const float LEAST_GRIP = 0.02f;     // Where the feet hold less than this, the root keeps its own way.
static const float SHORTEST_FLIGHT = 0.2f; // Seconds. A runner is off the ground for less.
static const float IDLE_PACE = 0.04f;      // Body heights a second.

// How far a point moves over the floor during a stride, in that stride's frame.
static km_vec3 ground_step(const km_reel *reel, uint32_t pose, uint32_t point) {
    km_stride stride = reel->strides[pose];
    km_vec3 from = km_turn(km_yaw_of(-stride.turn / 2), km_frame(&reel->poses, pose)[point]);
    km_vec3 to =
        km_turn(km_yaw_of(stride.turn / 2), km_frame(&reel->poses, km_reel_step(reel, pose, 1))[point]);
    return (km_vec3){to.x + stride.x - from.x, 0, to.z + stride.z - from.z};
}

static km_probe *probes_of(const km_reel *reel, const km_feet *feet, uint32_t pose, uint32_t foot) {
    return reel->probes + ((size_t)pose * feet->count + foot) * KM_PROBES_PER_FOOT;
}

// Against a point that is quite still. `pace` is 1 at the fastest that still counts as planted.
static float stillness(float pace) {
    return 1 / (1 + 100 * pace * pace);
}

static float pace_of(const km_body *body, km_stride stride, km_vec3 step) {
    return km_length(step) /
           (STILL_PACE * body->height * stride.seconds + STILL_SHARE * hypotf(stride.x, stride.z));
}

// The lowest and stillest probes share the grip, so that a foot may roll from heel to toe. Returns how low it
// is.
static float grip_foot(const km_body *body, const km_feet *feet, km_reel *reel, uint32_t pose, uint32_t foot,
                       float leniency) {
    km_stride stride = reel->strides[pose];
    km_probe *probes = probes_of(reel, feet, pose, foot);
    float firmest = 0, lowest = 0, total = 0;
    for (int i = 0; i < KM_PROBES_PER_FOOT; i++) {
        uint32_t point = feet->probes[foot][i];
        km_vec3 now = km_frame(&reel->poses, pose)[point];
        float top = fmaxf(now.y, km_frame(&reel->poses, km_reel_step(reel, pose, 1))[point].y);
        float low = 1 - km_smoothstep(((top - feet->levels[foot][i]) / body->height - LOW) / (CLEAR - LOW));
        float pace = pace_of(body, stride, ground_step(reel, pose, point));
        float firmness = low * (1 - km_smoothstep(pace / leniency - 1));
        probes[i] = (km_probe){now.x, now.y - body->ground, now.z, firmness * firmness * stillness(pace)};
        total += probes[i].grip;
        firmest = fmaxf(firmest, firmness);
        lowest = fmaxf(lowest, low);
    }
    for (int i = 0; i < KM_PROBES_PER_FOOT; i++) {
        probes[i].grip = total > 1e-20f ? probes[i].grip / total * firmest : 0;
    }
    return lowest;
}

// A flight is a long enough time with no foot low, between two with one.
static void mark_flights(km_reel *reel, const bool *grounded) {
    uint32_t count = reel->poses.frame_count;
    for (uint32_t i = 0; i < count; i++) {
        reel->strides[i].flight = 0;
    }
    for (uint32_t last_down = 0; last_down < count; last_down++) {
        uint32_t length = 0, limit = reel->loops ? count : count - 1 - last_down;
        float seconds = 0;
        while (grounded[last_down] && length < limit && !grounded[(last_down + length + 1) % count]) {
            seconds += reel->strides[(last_down + ++length) % count].seconds;
        }
        for (uint32_t k = 1; seconds > SHORTEST_FLIGHT && length < limit && k <= length; k++) {
            reel->strides[(last_down + k) % count].flight = 1;
        }
    }
}

void km_find_contacts(const km_body *body, const km_feet *feet, km_reel *reel) {
    uint32_t count = reel->poses.frame_count;
    bool *grounded = KM_NEW(bool, count);
    free(reel->probes);
    reel->probes = KM_NEW(km_probe, (size_t)count * feet->count * KM_PROBES_PER_FOOT);
    for (uint32_t i = 0; i < count; i++) {
        float firmest = 0;
        for (uint32_t f = 0; f < feet->count; f++) {
            grounded[i] |= grip_foot(body, feet, reel, i, f, 1) > 0.1f;
            firmest = fmaxf(firmest, km_reel_contact(reel, feet, i, f));
        }
        // If no foot holds, a low one that slides must be bearing the weight all the same.
        for (uint32_t f = 0; f < feet->count && firmest < 1; f++) {
            grip_foot(body, feet, reel, i, f, 1 + (BEARING_LENIENCY - 1) * (1 - firmest));
        }
    }
    // A gallop is in the air for long too, but it is a gait, and may be left at any time.
    if (!reel->loops || !km_reel_travels(body, reel)) {
        mark_flights(reel, grounded);
    }
    free(grounded);
}

float km_reel_contact(const km_reel *reel, const km_feet *feet, uint32_t pose, uint32_t foot) {
    float sum = 0;
    for (int i = 0; i < KM_PROBES_PER_FOOT; i++) {
        sum += probes_of(reel, feet, pose, foot)[i].grip;
    }
    return sum;
}

static void fit_strides(const km_body *body, const km_feet *feet, km_reel *reel) {
    uint32_t count = reel->poses.frame_count;
    km_table slips = km_table_create(3, count);
    float *xs = km_row(slips, 0), *zs = km_row(slips, 1), *grips = km_row(slips, 2);
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t f = 0; f < feet->count; f++) {
            for (int k = 0; k < KM_PROBES_PER_FOOT; k++) {
                // A foot that moves faster than the rest is setting off or arriving, and would hold the body
                // back.
                km_vec3 step = ground_step(reel, i, feet->probes[f][k]);
                float grip =
                    probes_of(reel, feet, i, f)[k].grip * stillness(pace_of(body, reel->strides[i], step));
                xs[i] += grip * step.x;
                zs[i] += grip * step.z;
                grips[i] += grip;
            }
        }
    }
    for (uint32_t row = 0; row < slips.rows; row++) {
        km_smooth(km_row(slips, row), count, reel->loops,
                  FIT_SMOOTHING * (float)count / km_reel_total(reel).seconds);
    }
    for (uint32_t i = 0; i < (reel->loops ? count : count - 1); i++) {
        reel->strides[i].x -= xs[i] / (fmaxf(grips[i], 0) + LEAST_GRIP);
        reel->strides[i].z -= zs[i] / (fmaxf(grips[i], 0) + LEAST_GRIP);
    }
    free(slips.values);
}

static void stop_drift(const km_body *body, km_reel *reel) {
    km_stride total = km_reel_total(reel);
    if (hypotf(total.x, total.z) > IDLE_PACE * body->height * total.seconds ||
        fabsf(total.turn) > KM_DELIBERATE_TURN / 3 * KM_RADIANS_PER_DEGREE * total.seconds) {
        return;
    }
    km_stride drift = {.x = total.x, .z = total.z, .turn = total.turn};
    for (uint32_t i = 0; i < reel->poses.frame_count; i++) {
        reel->strides[i] = km_stride_add(reel->strides[i], drift, -reel->strides[i].seconds / total.seconds);
    }
}

void km_plant(const km_body *body, const km_feet *feet, km_reel *reel) {
    km_find_contacts(body, feet, reel);
    fit_strides(body, feet, reel);
    if (reel->loops) {
        stop_drift(body, reel);
    }
    km_find_contacts(body, feet, reel);
}
