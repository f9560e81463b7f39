#include "author/reel.h"

#include "author/take.h"
#include "base/memory.h"

km_reel km_reel_create(bool loops, uint32_t pose_count, uint32_t point_count) {
    km_reel reel = {loops, km_frames_create(pose_count, point_count), KM_NEW(km_stride, pose_count),
                    .origins = KM_NEW(uint32_t, pose_count)};
    for (uint32_t i = 0; i < pose_count; i++) {
        reel.origins[i] = i;
    }
    return reel;
}

void km_reel_free(km_reel *reel) {
    km_frames_free(&reel->poses);
    free(reel->strides);
    free(reel->probes);
    free(reel->origins);
    *reel = (km_reel){0};
}

uint32_t km_reel_step(const km_reel *reel, uint32_t pose, int offset) {
    return km_phase_step(pose, offset, reel->poses.frame_count, reel->loops);
}

km_stride km_reel_total(const km_reel *reel) {
    km_stride total = {0};
    for (uint32_t i = 0; i < reel->poses.frame_count; i++) {
        total = km_stride_add(total, reel->strides[i], 1);
    }
    return total;
}

bool km_reel_travels(const km_body *body, const km_reel *reel) {
    km_stride total = km_reel_total(reel);
    return hypotf(total.x, total.z) > KM_TRAVEL_PACE * body->height * total.seconds;
}

static float path_length(const km_reel *reel) {
    float length = 0;
    for (uint32_t i = 0; i < reel->poses.frame_count; i++) {
        length += hypotf(reel->strides[i].x, reel->strides[i].z);
    }
    return length;
}

static float rise(const km_body *body, const km_reel *reel) {
    float highest = -INFINITY;
    for (uint32_t i = 0; i < reel->poses.frame_count; i++) {
        highest = fmaxf(highest, km_surface_centroid(&body->surface, km_frame(&reel->poses, i)).y);
    }
    return highest - km_surface_centroid(&body->surface, reel->poses.positions).y;
}

static float ground_covered(const km_reel *reel) {
    km_stride way = {0};
    for (uint32_t i = 0; i < reel->poses.frame_count; i++) {
        way = km_stride_then(way, reel->strides[i]);
    }
    return hypotf(way.x, way.z);
}

// Where the point is when it is furthest from where it began, in the frame that the reel starts in.
static km_vec3 furthest_position(const km_reel *reel, uint32_t point) {
    km_vec3 start = reel->poses.positions[point], furthest = start;
    km_stride way = {0};
    for (uint32_t i = 0; i < reel->poses.frame_count; i++) {
        km_vec3 local = km_frame(&reel->poses, i)[point];
        km_vec3 position = km_add((km_vec3){way.x, 0, way.z}, km_turn(km_yaw_of(way.turn), local));
        furthest = km_distance(position, start) > km_distance(furthest, start) ? position : furthest;
        way = km_stride_then(way, reel->strides[i]);
    }
    return furthest;
}

float km_reel_measure(const km_body *body, const km_reel *reel, km_parameter_kind kind, uint32_t point) {
    km_stride total = km_reel_total(reel);
    switch (kind) {
    case KM_PARAMETER_SPEED:
        return path_length(reel) / total.seconds;
    case KM_PARAMETER_TURN:
        return total.turn / KM_RADIANS_PER_DEGREE / total.seconds;
    case KM_PARAMETER_HEIGHT:
        return rise(body, reel);
    case KM_PARAMETER_DISTANCE:
        return ground_covered(reel);
    case KM_PARAMETER_X:
        return furthest_position(reel, point).x;
    case KM_PARAMETER_Y:
        return furthest_position(reel, point).y;
    default:
        return furthest_position(reel, point).z;
    }
}

// Past an end, values go on as their mirror image through it.
static float extended(const float *values, int count, bool loops, int index) {
    int inside = (int)km_phase_step(0, index, (uint32_t)count, loops);
    if (loops || inside == index) {
        return values[inside];
    }
    return 2 * values[inside] - values[km_phase_step(0, 2 * inside - index, (uint32_t)count, false)];
}

void km_smooth(float *values, uint32_t count, bool loops, float deviation) {
    float *before = km_duplicate(values, count, sizeof *values);
    int reach = (int)ceilf(3 * deviation);
    reach = loops ? reach : KM_MIN(reach, (int)count - 1);
    for (int i = 0; i < (int)count; i++) {
        float sum = 0, total = 0;
        for (int k = -reach; k <= reach; k++) {
            float weight = expf(-(float)(k * k) / (2 * deviation * deviation));
            sum += weight * extended(before, (int)count, loops, i + k);
            total += weight;
        }
        values[i] = sum / total;
    }
    free(before);
}
