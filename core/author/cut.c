#include "author/cut.h"

#include "base/memory.h"

static const float HEADING_SMOOTHING = 0.5f; // Seconds: about half a gait cycle.
// Seconds. Poses cannot be turned against each other in a blend, so a whole take's heading stays close to its
// body's.
static const float WHOLE_SMOOTHING = 0.07f;
// A travelling loop that faces less than this far off its way is turned to face it, so that blends go
// straight.
static const float WIDEST_SKEW = 30 * KM_RADIANS_PER_DEGREE;
// A twist under this, in a motion that plays once, belongs to the pose: the feet have not turned.
static const float WIDEST_TWIST = 60 * KM_RADIANS_PER_DEGREE;
static const float KINK_SECONDS = 0.2f; // How far each side of the seam its jump in velocity is spread.
// Of the body's height. Closing a seam lifts nothing that is low in it.
static const float FLOOR_ZONE = 0.08f;

// One for each of the roots: a steady turn from the first to the last, and what is slow in the rest.
static float *steady_headings(const km_body *body, const km_root *roots, uint32_t steps, bool loops) {
    float *headings = KM_NEW(float, steps + 1), twist = 0;
    float slope = (roots[steps].yaw - roots[0].yaw) / (float)KM_MAX(steps, 1);
    for (uint32_t i = 0; i <= steps; i++) {
        headings[i] = roots[i].yaw - roots[0].yaw - slope * (float)i;
        twist = fmaxf(twist, fabsf(headings[i]));
    }
    km_smooth(headings, loops ? steps : steps + 1, loops, HEADING_SMOOTHING * body->fps);
    headings[steps] = headings[0];
    for (uint32_t i = 0; i <= steps; i++) {
        headings[i] = (loops || twist > WIDEST_TWIST ? headings[i] : 0) + roots[0].yaw + slope * (float)i;
    }
    return headings;
}

static void set_strides(const km_body *body, km_reel *reel, const km_root *roots, const float *headings,
                        uint32_t steps) {
    reel->strides[reel->poses.frame_count - 1].seconds = 1 / body->fps;
    for (uint32_t i = 0; i < steps; i++) {
        km_yaw back = km_yaw_of(-(headings[i] + headings[i + 1]) / 2);
        km_vec3 step = km_turn(back, km_subtract(roots[i + 1].position, roots[i].position));
        reel->strides[i] = (km_stride){1 / body->fps, step.x, step.z, headings[i + 1] - headings[i], 0};
    }
}

// Spreads the difference between the cycle's ends over all of it, as rotations, so that limbs keep their
// length.
static void close_poses(const km_body *body, km_frames *poses, const km_vec3 *first, const km_vec3 *last) {
    km_shape from = km_shape_of(body->blender, last), to = km_shape_of(body->blender, first);
    for (uint32_t i = 0; i < poses->frame_count; i++) {
        float amount = (float)i / (float)poses->frame_count - 0.5f;
        km_vec3 *positions = km_frame(poses, i);
        km_shape shape = km_shape_of(body->blender, positions);
        km_shape_shift(body->blender, &shape, &from, &to, amount);
        for (uint32_t p = 0; p < poses->vertex_count; p++) {
            km_vec3 shift = km_scale(km_subtract(first[p], last[p]), amount);
            shift.y *= km_smoothstep((positions[p].y - body->ground) / (FLOOR_ZONE * body->height));
            positions[p] = km_add(positions[p], shift);
        }
        km_shape_solve(body->blender, &shape, positions);
        km_shape_free(&shape);
    }
    km_shape_free(&from);
    km_shape_free(&to);
}

static km_vec3 acceleration(const km_reel *reel, int pose, uint32_t point) {
    km_vec3 sum = km_scale(km_frame(&reel->poses, km_reel_step(reel, 0, pose))[point], -2);
    sum = km_add(sum, km_frame(&reel->poses, km_reel_step(reel, 0, pose - 1))[point]);
    return km_add(sum, km_frame(&reel->poses, km_reel_step(reel, 0, pose + 1))[point]);
}

// The closed cycle still has a corner at pose 0. This adds the opposite corner, dying away on both sides.
static void round_kink(const km_body *body, km_reel *reel) {
    int reach = KM_MIN((int)lroundf(KINK_SECONDS * body->fps), (int)reel->poses.frame_count / 2);
    for (uint32_t p = 0; reach > 2 && p < reel->poses.vertex_count; p++) {
        km_vec3 usual = km_mix(acceleration(reel, -1, p), acceleration(reel, 1, p), 0.5f);
        km_vec3 kink = km_subtract(acceleration(reel, 0, p), usual);
        for (int k = -reach; k <= reach; k++) {
            float fading = 1 - (float)abs(k) / (float)reach;
            km_vec3 *position = km_frame(&reel->poses, km_reel_step(reel, 0, k)) + p;
            *position = km_add_scaled(*position, kink, (float)reach * fading * fading * fading / 6);
        }
    }
}

static void close_strides(km_reel *reel) {
    uint32_t count = reel->poses.frame_count;
    km_stride *s = reel->strides;
    if (count < 4) {
        return;
    }
    km_stride opening = km_stride_add(km_stride_add(s[0], s[0], 0.5f), s[1], -0.5f);
    km_stride closing = km_stride_add(km_stride_add(s[count - 1], s[count - 1], 0.5f), s[count - 2], -0.5f);
    for (uint32_t i = 0; i < count; i++) {
        float amount = ((float)i + 0.5f) / (float)count - 0.5f;
        s[i].x += amount * (opening.x - closing.x);
        s[i].z += amount * (opening.z - closing.z);
    }
}

// One of the take's frames, as seen from a heading that is not quite its own.
static void face(const km_take *take, uint32_t frame, float heading, km_vec3 *pose) {
    const km_vec3 *positions = km_frame(&take->frames, frame % take->frames.frame_count);
    km_yaw sway = km_yaw_of(take->roots[frame].yaw - heading);
    for (uint32_t p = 0; p < take->frames.vertex_count; p++) {
        pose[p] = km_turn(sway, positions[p]);
    }
}

km_reel km_cut_whole(const km_body *body, const km_take *take, uint32_t pose_count) {
    km_reel reel = km_reel_create(false, pose_count, take->frames.vertex_count);
    float *headings = KM_NEW(float, pose_count);
    for (uint32_t i = 0; i < pose_count; i++) {
        headings[i] = take->roots[i].yaw;
    }
    km_smooth(headings, pose_count, false, WHOLE_SMOOTHING * body->fps);
    set_strides(body, &reel, take->roots, headings, pose_count - 1);
    for (uint32_t i = 0; i < pose_count; i++) {
        face(take, i, headings[i], km_frame(&reel.poses, i));
    }
    free(headings);
    return reel;
}

km_reel km_cut(const km_body *body, const km_take *take, km_excerpt span, bool loops) {
    uint32_t steps = span.last - span.first, points = take->frames.vertex_count;
    const km_root *roots = take->roots + span.first;
    km_reel reel = km_reel_create(loops, loops ? steps : steps + 1, points);
    float *headings = steady_headings(body, roots, steps, loops);
    for (uint32_t i = 0; loops && i <= steps; i++) {
        headings[i] += span.twist * ((float)i / (float)steps - 0.5f);
    }
    set_strides(body, &reel, roots, headings, steps);

    km_stride total = km_reel_total(&reel);
    float skew = atan2f(total.x, total.z);
    if (loops && km_reel_travels(body, &reel) && fabsf(skew) < WIDEST_SKEW) {
        for (uint32_t i = 0; i <= steps; i++) {
            headings[i] += skew;
        }
        set_strides(body, &reel, roots, headings, steps);
    }

    km_frames ends = km_frames_create(2, points);
    for (uint32_t i = 0; i <= steps; i++) {
        face(take, span.first + i, headings[i],
             i < reel.poses.frame_count ? km_frame(&reel.poses, i) : km_frame(&ends, 1));
    }
    if (loops && span.seam > 0) {
        memcpy(ends.positions, reel.poses.positions, points * sizeof(km_vec3));
        close_poses(body, &reel.poses, km_frame(&ends, 0), km_frame(&ends, 1));
        round_kink(body, &reel);
        close_strides(&reel);
    }
    km_frames_free(&ends);
    free(headings);
    return reel;
}
