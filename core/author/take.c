#include "author/take.h"

#include "base/memory.h"
#include "base/notify.h"

#include <assert.h>

static const float TOUCHING_HEIGHT = 0.02f; // Of the body's height, above the ground.
static const float AGREEMENT = 0.5f;        // Less, and the clips travel every way: strafing, backing.
// Of the body's height: about how far a trunk moves on the floor plan.
static const float STEADY_WANDER = 0.04f;
enum { TEMPLATE_ROUNDS = 6, TREADMILL_FRAMES = 48 };

// The body's mean shape, facing one way, and how much each point's place says about which way.
typedef struct template {
    km_vec3 points[KM_SKETCH_POINTS]; // About their weighted centre.
    float weights[KM_SKETCH_POINTS];
}
template;

// The yaw that best lays the template on `sketch`.
static float fit_yaw(const template *t, const km_vec3 *sketch) {
    float along = 0, across = 0;
    for (int i = 0; i < KM_SKETCH_POINTS; i++) {
        along += t->weights[i] * (t->points[i].x * sketch[i].x + t->points[i].z * sketch[i].z);
        across += t->weights[i] * (t->points[i].z * sketch[i].x - t->points[i].x * sketch[i].z);
    }
    return atan2f(across, along);
}

static km_vec3 centre(const km_body *body, km_vec3 *positions) {
    km_vec3 centroid = km_surface_centroid(&body->surface, positions);
    centroid.y = 0;
    for (uint32_t p = 0; p < body->surface.vertex_count; p++) {
        positions[p] = km_subtract(positions[p], centroid);
    }
    return centroid;
}

// The step over the floor, after frame `f`, that is nearest to `wanted` among the points that touch the
// ground.
static bool nearest_touching_step(const km_body *body, const km_frames *frames, uint32_t f, km_vec3 wanted,
                                  km_vec3 *step) {
    const km_vec3 *now = km_frame(frames, f), *next = km_frame(frames, f + 1);
    float level = body->ground + TOUCHING_HEIGHT * body->height, least = INFINITY;
    for (uint32_t p = 0; p < frames->vertex_count; p++) {
        km_vec3 moved = {next[p].x - now[p].x, 0, next[p].z - now[p].z};
        if (KM_MAX(now[p].y, next[p].y) < level && km_distance_squared(moved, wanted) < least) {
            least = km_distance_squared(moved, wanted);
            *step = moved;
        }
    }
    return isfinite(least);
}

static km_vec3 lowest_step(const km_frames *frames, uint32_t f) {
    const km_vec3 *now = km_frame(frames, f), *next = km_frame(frames, f + 1);
    uint32_t lowest = 0;
    for (uint32_t p = 0; p < frames->vertex_count; p++) {
        lowest = now[p].y + next[p].y < now[lowest].y + next[lowest].y ? p : lowest;
    }
    return (km_vec3){next[lowest].x - now[lowest].x, 0, next[lowest].z - now[lowest].z};
}

// The step that something on the ground takes in the most frames. A planted foot keeps one speed, while a
// shield or a hem that swings low does not. It is nothing unless the clip runs on the spot.
static km_vec3 treadmill_step(const km_body *body, const km_frames *frames) {
    uint32_t steps = frames->frame_count - 1, tried = KM_MIN(steps, TREADMILL_FRAMES);
    float slack = KM_TRAVEL_PACE / 4 * body->height / body->fps, most = 0;
    km_vec3 best = {0};
    for (uint32_t i = 0; i < tried && body->stands; i++) {
        km_vec3 guess = lowest_step(frames, i * steps / tried), sum = {0}, step = {0};
        float support = 0;
        for (uint32_t k = 0; k < tried; k++) {
            if (nearest_touching_step(body, frames, k * steps / tried, guess, &step)) {
                float agreement =
                    1 - km_smoothstep(km_distance(step, guess) / (slack + 0.2f * km_length(guess)));
                sum = km_add_scaled(sum, step, agreement);
                support += agreement;
            }
        }
        best = support > most ? km_scale(sum, 1 / support) : best;
        most = fmaxf(most, support);
    }
    return best;
}

static void take_out_position(const km_body *body, km_take *take, const km_progress *progress) {
    uint32_t count = take->frames.frame_count;
    km_vec3 slide = treadmill_step(body, &take->frames);
    for (uint32_t f = 0; f < count; f++) {
        take->roots[f].position = centre(body, km_frame(&take->frames, f));
    }
    float least_step = KM_TRAVEL_PACE * body->height / body->fps;
    float travel = km_distance(take->roots[0].position, take->roots[count - 1].position);
    if (km_length(slide) > least_step && travel < least_step * (float)count / 2) {
        km_notify(progress, KM_NOTICE_FACT, "%s runs on the spot; by its feet it travels at %.2f m/s",
                  take->clip->name, km_length(slide) * body->fps);
        for (uint32_t f = 0; f < count; f++) {
            take->roots[f].position = km_add_scaled(take->roots[f].position, slide, -(float)f);
        }
    }
}

// A point counts for less the more it wanders: one leg forward and the other back looks like a turn of 30
// degrees.
static void update_template(const km_body *body, const km_vec3 *sums, const float *squares, float count,
                            template *t) {
    float steady = powf(STEADY_WANDER * body->height, 2) / KM_SKETCH_POINTS, total = 0;
    km_vec3 middle = {0};
    for (int i = 0; i < KM_SKETCH_POINTS; i++) {
        t->points[i] = km_scale(sums[i], 1 / count);
        float wander = fmaxf(squares[i] / count - km_dot(t->points[i], t->points[i]), 0);
        t->weights[i] = powf(steady / (steady + wander), 2);
        middle = km_add_scaled(middle, t->points[i], t->weights[i]);
        total += t->weights[i];
    }
    for (int i = 0; i < KM_SKETCH_POINTS; i++) {
        t->points[i] = km_add_scaled(t->points[i], middle, -1 / fmaxf(total, 1e-30f));
    }
}

// Fits every frame to the mean of all frames, and finds that mean by turns. Summing the turns from one frame
// to the next would drift.
static template fit_yaws(const km_body *body, km_take *takes, uint32_t count) {
    assert(takes[0].sketch.values);
    template t;
    for (int i = 0; i < KM_SKETCH_POINTS; i++) {
        t.points[i] = ((const km_vec3 *)takes[0].sketch.values)[i];
        t.weights[i] = 1;
    }
    for (int round = 0; round < TEMPLATE_ROUNDS; round++) {
        km_vec3 sums[KM_SKETCH_POINTS] = {0};
        float squares[KM_SKETCH_POINTS] = {0}, frame_count = 0;
        for (km_take *take = takes; take != takes + count; take++) {
            for (uint32_t f = 0; f < take->frames.frame_count; f++) {
                const km_vec3 *sketch = (const km_vec3 *)km_row(take->sketch, f);
                float yaw = fit_yaw(&t, sketch), before = f > 0 ? take->roots[f - 1].yaw : yaw;
                take->roots[f].yaw = before + km_wrap_angle(yaw - before);
                km_yaw back = km_yaw_of(-yaw);
                for (int i = 0; i < KM_SKETCH_POINTS; i++) {
                    km_vec3 flat = km_turn(back, (km_vec3){sketch[i].x, 0, sketch[i].z});
                    sums[i] = km_add(sums[i], flat);
                    squares[i] += km_dot(flat, flat);
                }
                frame_count++;
            }
        }
        update_template(body, sums, squares, frame_count, &t);
    }
    return t;
}

km_vec3 km_take_travel(const km_body *body, const km_take *take) {
    km_vec3 sum = {0};
    for (uint32_t f = 0; f + 1 < take->frames.frame_count; f++) {
        km_vec3 step = km_subtract(take->roots[f + 1].position, take->roots[f].position);
        sum = km_add(sum, km_turn(km_yaw_of(-take->roots[f].yaw), step));
    }
    km_vec3 mean = km_scale(sum, 1 / (float)take->frames.frame_count);
    return km_length(mean) * body->fps > KM_TRAVEL_PACE * body->height ? mean : (km_vec3){0};
}

km_vec3 km_agreed_way(const km_vec3 *ways, uint32_t count) {
    km_vec3 sum = {0}, agreed = {0};
    float travellers = 0;
    for (uint32_t i = 0; i < count; i++) {
        sum = km_add(sum, ways[i]);
        travellers += km_length(ways[i]) > 0 ? 1 : 0;
    }
    for (uint32_t i = 0; i < count && km_length(sum) > AGREEMENT * travellers; i++) {
        agreed = km_dot(ways[i], km_normalize(sum)) > cosf(KM_PI / 4) ? km_add(agreed, ways[i]) : agreed;
    }
    return agreed;
}

// In the template's frame.
static km_vec3 travel_direction(const km_body *body, const km_take *takes, uint32_t count) {
    km_vec3 *ways = KM_NEW(km_vec3, count);
    for (uint32_t t = 0; t < count; t++) {
        ways[t] = km_normalize(km_take_travel(body, &takes[t]));
    }
    km_vec3 agreed = km_agreed_way(ways, count);
    free(ways);
    return agreed;
}

static km_vec3 declared_direction(const km_source *source, const km_body *body, const template *t) {
    km_frames mesh = km_frames_create(1, body->surface.vertex_count);
    for (uint32_t v = 0; v < source->mesh.vertex_count; v++) {
        mesh.positions[body->vertex_points[v]] = source->mesh.positions[v];
    }
    centre(body, mesh.positions);
    km_table sketch = km_body_sketch(body, &mesh);
    km_vec3 direction = km_turn(km_yaw_of(-fit_yaw(t, (km_vec3 *)sketch.values)), source->forward);
    free(sketch.values);
    km_frames_free(&mesh);
    return direction;
}

static void take_out_yaw(const km_body *body, km_take *take, float forward) {
    for (uint32_t f = 0; f < take->frames.frame_count; f++) {
        take->roots[f].yaw += forward;
        km_yaw back = km_yaw_of(-take->roots[f].yaw);
        km_vec3 *positions = km_frame(&take->frames, f);
        for (uint32_t p = 0; p < take->frames.vertex_count; p++) {
            positions[p] = km_turn(back, positions[p]);
        }
    }
    free(take->sketch.values);
    take->sketch = km_body_sketch(body, &take->frames);
}

// The step past the end is the mean of the last step and the first.
static void add_repeat_root(km_take *take) {
    uint32_t count = take->frames.frame_count;
    km_root *roots = take->roots, last = roots[count - 1];
    roots[count] = last;
    if (count > 1) {
        float turn = (last.yaw - roots[count - 2].yaw + roots[1].yaw - roots[0].yaw) / 2;
        km_vec3 opening = km_turn(km_yaw_of(last.yaw + turn - roots[0].yaw),
                                  km_subtract(roots[1].position, roots[0].position));
        km_vec3 closing = km_subtract(last.position, roots[count - 2].position);
        roots[count] = (km_root){km_add(last.position, km_mix(opening, closing, 0.5f)), last.yaw + turn};
    }
}

km_take *km_takes_create(km_source *source, const km_body *body, const km_progress *progress) {
    km_take *takes = KM_NEW(km_take, source->clip_count);
    for (uint32_t t = 0; t < source->clip_count; t++) {
        const km_source_clip *clip = &source->clips[t];
        takes[t] = (km_take){clip, clip->frames, .roots = KM_NEW(km_root, clip->frames.frame_count + 1)};
        take_out_position(body, &takes[t], progress);
        takes[t].sketch = km_body_sketch(body, &takes[t].frames);
    }
    template mean = fit_yaws(body, takes, source->clip_count);
    km_vec3 forward = travel_direction(body, takes, source->clip_count);
    if (km_length(forward) == 0) {
        forward = declared_direction(source, body, &mean);
    }
    for (uint32_t t = 0; t < source->clip_count; t++) {
        take_out_yaw(body, &takes[t], atan2f(forward.x, forward.z));
        add_repeat_root(&takes[t]);
    }
    return takes;
}

void km_takes_free(km_take *takes, uint32_t count) {
    for (uint32_t t = 0; takes && t < count; t++) {
        free(takes[t].sketch.values);
        free(takes[t].roots);
    }
    free(takes);
}
