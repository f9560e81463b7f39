// A part is three points that keep their distances. Parts are spread over the body by how differently they
// move.
#include "author/parts.h"

enum { TRIED_POSES = 64 };
// Shares of the body's height. A shorter side makes a noisy rotation, and a longer one crosses a joint.
static const float SHORTEST_SIDE = 0.025f, LONGEST_SIDE = 0.12f;

typedef struct part {
    uint32_t points[3];
} part;

// [point][tried pose]
static km_frames trajectories(const km_body *body, const km_library *library) {
    km_frames paths = km_frames_create(body->surface.vertex_count, TRIED_POSES);
    for (uint32_t i = 0; i < TRIED_POSES; i++) {
        const km_vec3 *pose =
            km_library_pose(library, (uint32_t)((uint64_t)i * library->pose_count / TRIED_POSES));
        for (uint32_t p = 0; p < paths.frame_count; p++) {
            km_frame(&paths, p)[i] = pose[p];
        }
    }
    return paths;
}

// How much the distance between two points varies.
static float give(const km_frames *paths, uint32_t a, uint32_t b) {
    float least = INFINITY, most = 0;
    for (int i = 0; i < TRIED_POSES; i++) {
        float squared = km_distance_squared(km_frame(paths, a)[i], km_frame(paths, b)[i]);
        least = KM_MIN(least, squared);
        most = KM_MAX(most, squared);
    }
    return sqrtf(most) - sqrtf(least);
}

// The point that gives least, for its lever, against the `count` points that the part has so far.
static uint32_t firmest_partner(const km_body *body, const km_frames *paths, const part *so_far, int count) {
    km_vec3 origin = km_frame(paths, so_far->points[0])[0];
    km_vec3 axis = km_normalize(km_subtract(km_frame(paths, so_far->points[count - 1])[0], origin));
    uint32_t best = so_far->points[0];
    float least = INFINITY;
    for (uint32_t p = 0; p < paths->frame_count; p++) {
        km_vec3 offset = km_subtract(km_frame(paths, p)[0], origin);
        float lever = km_length(count == 1 ? offset : km_cross(axis, offset));
        if (lever > SHORTEST_SIDE * body->height && km_length(offset) < LONGEST_SIDE * body->height) {
            float slack = give(paths, so_far->points[0], p) + give(paths, so_far->points[count - 1], p);
            slack = (slack + 1e-3f * body->height) / lever;
            best = slack < least ? p : best;
            least = fminf(least, slack);
        }
    }
    return best;
}

static km_quaternion rotation_of(km_vec3 a, km_vec3 b, km_vec3 c) {
    km_vec3 side = km_subtract(b, a), normal = km_cross(side, km_subtract(c, a));
    if (!(km_length(normal) > 1e-4f * km_dot(side, side))) {
        return KM_NO_ROTATION;
    }
    km_matrix m = {.x = km_normalize(side), .z = km_normalize(normal)};
    m.y = km_cross(m.z, m.x);
    return km_quaternion_of(m);
}

// A part's rotations from the first tried pose to each of the others.
typedef struct turning {
    km_quaternion turns[TRIED_POSES];
} turning;

static turning turning_of(const km_frames *paths, part p) {
    const km_vec3 *a = km_frame(paths, p.points[0]), *b = km_frame(paths, p.points[1]);
    const km_vec3 *c = km_frame(paths, p.points[2]);
    km_quaternion back = km_quaternion_inverse(rotation_of(a[0], b[0], c[0]));
    turning t;
    for (int i = 0; i < TRIED_POSES; i++) {
        t.turns[i] = km_quaternion_product(rotation_of(a[i], b[i], c[i]), back);
    }
    return t;
}

static float unlikeness(const turning *a, const turning *b) {
    float sum = 0;
    for (int i = 0; i < TRIED_POSES; i++) {
        sum += 1 - fabsf(km_quaternion_dot(a->turns[i], b->turns[i]));
    }
    return sum;
}

// Takes each time the candidate that most lessens how unlike all the candidates are from their nearest part.
static void choose_parts(const km_body *body, const km_frames *paths, part *parts) {
    enum { COUNT = KM_SKETCH_POINTS };
    part candidates[COUNT];
    turning *turnings = KM_NEW(turning, COUNT);
    km_table unlike = km_table_create(COUNT, COUNT);
    float nearest[COUNT];
    for (uint32_t i = 0; i < COUNT; i++) {
        candidates[i] = (part){{body->sketch_points[i]}};
        for (int k = 1; k < 3; k++) {
            candidates[i].points[k] = firmest_partner(body, paths, &candidates[i], k);
        }
        turnings[i] = turning_of(paths, candidates[i]);
        nearest[i] = TRIED_POSES;
        for (uint32_t k = 0; k < i; k++) {
            km_row(unlike, i)[k] = km_row(unlike, k)[i] = unlikeness(&turnings[i], &turnings[k]);
        }
    }
    for (int n = 0; n < KM_MAX_PARTS; n++) {
        uint32_t best = 0;
        float least = INFINITY;
        for (uint32_t i = 0; i < COUNT; i++) {
            float total = 0;
            for (uint32_t k = 0; k < COUNT; k++) {
                total += KM_MIN(nearest[k], km_row(unlike, i)[k]);
            }
            best = total < least ? i : best;
            least = fminf(least, total);
        }
        parts[n] = candidates[best];
        for (uint32_t k = 0; k < COUNT; k++) {
            nearest[k] = fminf(nearest[k], km_row(unlike, best)[k]);
        }
    }
    free(unlike.values);
    free(turnings);
}

km_quaternion *km_part_rotations(const km_body *body, const km_library *library) {
    km_frames paths = trajectories(body, library);
    part parts[KM_MAX_PARTS];
    choose_parts(body, &paths, parts);
    km_frames_free(&paths);

    km_quaternion *rotations = KM_NEW(km_quaternion, (size_t)library->pose_count * KM_MAX_PARTS);
    for (uint32_t pose = 0; pose < library->pose_count; pose++) {
        const km_vec3 *at = km_library_pose(library, pose);
        for (size_t i = 0; i < KM_MAX_PARTS; i++) {
            const uint32_t *p = parts[i].points;
            rotations[(size_t)pose * KM_MAX_PARTS + i] = rotation_of(at[p[0]], at[p[1]], at[p[2]]);
        }
    }
    return rotations;
}
