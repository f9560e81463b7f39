#include "author/span.h"

#include "base/memory.h"

static const float SHORTEST_CYCLE = 0.25f, SHORTEST_STILL_CYCLE = 2, LONGEST_CYCLE = 8; // Seconds.
// Movement under this share of the body's height is as good as none, so that an idle is not judged by its
// noise.
static const float STILLNESS = 0.01f;
// A gap is measured against the movement between its ends. Half a period of a swing gives 2.8.
static const float WIDEST_GAP = 2;
static const float WIDEST_TWIST = KM_PI / 4;
// Gaps much under this cannot be seen once closed, so they do not outweigh what a cycle shows.
static const float UNSEEN_GAP = 0.5f;
// Body heights a second. A walker changes direction in one step; at this pace the way it is going counts in
// full.
static const float COMMITTED_PACE = 2;
static const float PERIOD_RANGE = 1.55f; // A step in a turn may take this much longer, or shorter.
static const float MOST_OF_TURN = 0.6f;  // A loop with as many straight steps as turning ones has half.
static const float INTEREST_POWER = 4, LENGTH_POWER = 0.25f;
static const float ACTION_MARGIN = 0.2f; // Seconds kept on each side of an action, for fading.
static const float ACTION_SHARE = 0.1f;  // Of the furthest that the pose gets: less than this is standing.

typedef struct candidate {
    uint32_t first, last;
    float gap;    // In pose and velocity, over the extent.
    float extent; // RMS distance of its frames from their mean.
    float twist;
    float turn; // Degrees a second, unsigned.
    bool travels;
} candidate;

typedef struct joint {
    float gap, twist;
} joint;

typedef struct search {
    const km_body *body;
    const km_take *take;
    uint32_t end;        // The last frame that may close a cycle.
    km_table velocities; // Scaled to weigh as much as the poses do.
    km_buffer candidates;
} search;

static const float *pose_at(const km_take *take, uint32_t frame) {
    return km_row(take->sketch, frame < take->sketch.rows ? frame : frame - take->sketch.rows);
}

static float apart(const km_take *take, uint32_t a, uint32_t b) {
    return sqrtf(km_row_distance_squared(pose_at(take, a), pose_at(take, b), KM_SKETCH_SIZE));
}

static float bend_at(const km_take *take, uint32_t frame) {
    const float *before = pose_at(take, frame - 1), *now = pose_at(take, frame);
    const float *after = pose_at(take, frame + 1);
    float sum = 0;
    for (int i = 0; i < KM_SKETCH_SIZE; i++) {
        sum += (before[i] - 2 * now[i] + after[i]) * (before[i] - 2 * now[i] + after[i]);
    }
    return sqrtf(sum);
}

// It closes if its start follows its end as smoothly as other frames follow theirs.
km_closure km_find_closure(const km_take *take) {
    uint32_t count = take->sketch.rows;
    if (count < 4) {
        return KM_CLOSURE_NONE;
    }
    float *bends = KM_NEW(float, count);
    for (uint32_t f = 1; f + 1 < count; f++) {
        bends[f - 1] = bend_at(take, f);
    }
    float usual = km_quantile(bends, count - 2, 0.9f);
    free(bends);
    float seam = apart(take, count - 1, 0);
    if (seam < 0.3f * apart(take, count - 2, count - 1)) {
        return seam <= 0.25f * usual ? KM_CLOSURE_REPEATS : KM_CLOSURE_NONE;
    }
    return fmaxf(bend_at(take, count - 1), bend_at(take, count)) <= 1.5f * usual ? KM_CLOSURE_WRAPS
                                                                                 : KM_CLOSURE_NONE;
}

typedef struct spread {
    double sums[KM_SKETCH_SIZE], squares, count;
} spread;

// Adds a row, and returns the RMS distance of all rows so far from their mean.
static float spread_add(spread *s, const float *row) {
    double mean_squared = 0;
    s->count++;
    for (int i = 0; i < KM_SKETCH_SIZE; i++) {
        s->sums[i] += row[i];
        s->squares += (double)row[i] * row[i];
        mean_squared += s->sums[i] * s->sums[i];
    }
    return (float)sqrt(fmax(s->squares / s->count - mean_squared / (s->count * s->count), 0));
}

// The slope at a frame is that of the parabola through three, which is as true at a take's ends as inside it.
typedef struct stencil {
    uint32_t frames[3];
    float weights[3];
} stencil;

static stencil slope_at(uint32_t frame, uint32_t count, bool wrapping) {
    if (count < 3) {
        return (stencil){{0, 0, count - 1}, {-1, 0, 1}};
    }
    uint32_t middle = wrapping ? frame : KM_MIN(KM_MAX(frame, 1), count - 2);
    float off = (float)frame - (float)middle;
    return (stencil){{(middle + count - 1) % count, middle, (middle + 1) % count},
                     {off - 0.5f, -2 * off, off + 0.5f}};
}

// A frame's step over the floor, in its own frame, as it counts for each point of a sketch.
static km_vec3 root_step(const km_body *body, const km_take *take, uint32_t frame) {
    stencil slope = slope_at(frame, take->sketch.rows, false);
    km_vec3 step = {0};
    for (int k = 0; k < 3; k++) {
        step = km_add_scaled(step, take->roots[slope.frames[k]].position, slope.weights[k]);
    }
    float commitment = fminf(km_length(step) * body->fps / body->height / COMMITTED_PACE, 1);
    return km_scale(km_turn(km_yaw_of(-take->roots[frame].yaw), step), commitment / sqrtf(KM_SKETCH_POINTS));
}

static float extent_of(const km_take *take) {
    spread poses = {0};
    float extent = 0;
    for (uint32_t f = 0; f < take->sketch.rows; f++) {
        extent = spread_add(&poses, pose_at(take, f));
    }
    return extent;
}

// With velocity weighed as much as pose, a swing goes round a circle, and its way back is not its way out.
// The root's own velocity is added, so that a cycle ends going the way that it began.
static km_table balanced_velocities(const km_body *body, const km_take *take, bool wrapping) {
    uint32_t count = take->sketch.rows;
    km_table velocities = km_table_create(count, KM_SKETCH_SIZE);
    float energy = 0;
    for (uint32_t f = 0; f < count; f++) {
        stencil slope = slope_at(f, count, wrapping);
        float *row = km_row(velocities, f);
        for (int i = 0; i < KM_SKETCH_SIZE; i++) {
            for (int k = 0; k < 3; k++) {
                row[i] += slope.weights[k] * pose_at(take, slope.frames[k])[i];
            }
            energy += row[i] * row[i] / (float)count;
        }
    }
    float frames =
        fminf(extent_of(take) / fmaxf(sqrtf(energy), 1e-12f), body->fps * LONGEST_CYCLE / (2 * KM_PI));
    for (uint32_t f = 0; f < count; f++) {
        km_vec3 step = root_step(body, take, f), *row = (km_vec3 *)km_row(velocities, f);
        for (int i = 0; i < KM_SKETCH_POINTS; i++) {
            row[i] = km_scale(km_add(row[i], step), frames);
        }
    }
    return velocities;
}

// The least distance between two frames, in pose and velocity, over all turns of one (Kovar et al. 2002).
static joint join(const search *s, uint32_t a, uint32_t b) {
    const float *from[] = {pose_at(s->take, a), km_row(s->velocities, a)};
    const float *to[] = {pose_at(s->take, b), km_row(s->velocities, b < s->velocities.rows ? b : 0)};
    float squared = 0, along = 0, across = 0;
    for (int k = 0; k < 2; k++) {
        squared += km_row_distance_squared(from[k], to[k], KM_SKETCH_SIZE);
        for (int x = 0, z = 2; x < KM_SKETCH_SIZE; x += 3, z += 3) {
            along += from[k][x] * to[k][x] + from[k][z] * to[k][z];
            across += from[k][z] * to[k][x] - from[k][x] * to[k][z];
        }
    }
    float twist = km_clamp(atan2f(across, along), -WIDEST_TWIST, WIDEST_TWIST), half = sinf(twist / 2);
    return (joint){sqrtf(fmaxf(squared + 4 * along * half * half - 2 * across * sinf(twist), 0)), twist};
}

// The cycles from `first` end where the gap is narrower than on either side.
static void add_candidates(search *s, uint32_t first, bool single) {
    joint now = {0}, next = join(s, first, first + 1);
    spread poses = {0};
    for (uint32_t last = first + 1; last <= s->end; last++) {
        float before = now.gap, seconds = (float)(last - first) / s->body->fps;
        now = next;
        next = last < s->end ? join(s, first, last + 1) : (joint){.gap = INFINITY};
        float extent = hypotf(spread_add(&poses, pose_at(s->take, last - 1)), STILLNESS * s->body->height);
        bool whole = first == 0 && last == s->end;
        if (seconds > LONGEST_CYCLE && first > 0) {
            return;
        }
        // Where the take ends the gap may still be narrowing, and then the cycle is cut short.
        bool closes =
            now.gap <= before && now.gap <= next.gap && (last < s->end || whole || 2 * now.gap < before);
        if (closes && now.gap < WIDEST_GAP * extent && (seconds >= SHORTEST_CYCLE || whole)) {
            float turn =
                (s->take->roots[last].yaw + now.twist - s->take->roots[first].yaw) / KM_RADIANS_PER_DEGREE;
            float travel = km_distance(s->take->roots[first].position, s->take->roots[last].position);
            candidate found = {first,
                               last,
                               now.gap / extent,
                               extent,
                               now.twist,
                               fabsf(turn) / seconds,
                               travel > KM_TRAVEL_PACE * s->body->height * seconds};
            km_buffer_append(&s->candidates, &found, sizeof found);
            if (single) {
                return;
            }
        }
    }
}

static float widest_extent(const candidate *all, size_t count) {
    float widest = 0;
    for (size_t i = 0; i < count; i++) {
        widest = fmaxf(widest, all[i].extent);
    }
    return widest;
}

// Keeps the candidates of about the usual length among those that move. Returns how many they are.
static size_t keep_one_period(candidate *all, size_t count) {
    float *lengths = KM_NEW(float, count), widest = widest_extent(all, count);
    size_t moving = 0, kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (all[i].extent >= widest / 2) {
            lengths[moving++] = (float)(all[i].last - all[i].first);
        }
    }
    float period = km_quantile(lengths, moving, 0.4f);
    for (size_t i = 0; i < count; i++) {
        if (fabsf(logf((float)(all[i].last - all[i].first) / period)) < logf(PERIOD_RANGE)) {
            all[kept++] = all[i];
        }
    }
    free(lengths);
    return kept;
}

// With `sharpest` above 0, a cycle is worth less the further its turn falls short of that.
static candidate cheapest(const candidate *all, size_t count, float sharpest, float length_power) {
    float widest = widest_extent(all, count), least_cost = INFINITY;
    candidate best = all[0];
    for (const candidate *c = all; c != all + count; c++) {
        float interest = c->extent / widest;
        if (sharpest > 0) {
            interest = fminf(2 * interest, 1) * powf(fminf(c->turn / sharpest, 1), 2);
        }
        float worth = powf(interest, INTEREST_POWER) * powf((float)(c->last - c->first), length_power);
        float cost = (c->gap * c->gap + UNSEEN_GAP * UNSEEN_GAP) / fmaxf(worth, 1e-12f);
        if (cost < least_cost) {
            least_cost = cost;
            best = *c;
        }
    }
    return best;
}

// A clip in a space is there for its sharpest turn. On its own, a take is cut down to its turn only if it is
// a gait whose best cycle would miss most of that.
static candidate best_of(candidate *all, size_t count, bool single) {
    count = single ? keep_one_period(all, count) : count;
    float widest = widest_extent(all, count), sharpest = 0;
    for (const candidate *c = all; c != all + count; c++) {
        if (c->extent > widest / 2 && (single || (c->travels && c->gap < WIDEST_GAP / 2))) {
            sharpest = fmaxf(sharpest, c->turn);
        }
    }
    candidate plain = cheapest(all, count, 0, single ? 0 : LENGTH_POWER);
    bool is_about_turning = sharpest > KM_DELIBERATE_TURN && (single || plain.turn < MOST_OF_TURN * sharpest);
    return is_about_turning ? cheapest(all, count, sharpest, 0) : plain;
}

km_excerpt km_find_cycle(const km_body *body, const km_take *take, bool single) {
    uint32_t count = take->sketch.rows;
    bool wrapping = count == 1 || km_find_closure(take) == KM_CLOSURE_WRAPS;
    search s = {body, take, wrapping ? count : count - 1, balanced_velocities(body, take, wrapping), {0}};
    for (uint32_t first = 0; first < s.end; first++) {
        add_candidates(&s, first, single);
    }
    km_excerpt span = {0, s.end, .forced = count > 1};
    if (s.candidates.size > 0) {
        candidate best = best_of((candidate *)s.candidates.bytes, s.candidates.size / sizeof best, single);
        span = (km_excerpt){best.first, best.last, .twist = best.twist};
    }
    // In a take that hardly moves, a short cycle is only its noise, which would show as a tremor.
    if (extent_of(take) < STILLNESS * body->height &&
        (float)(span.last - span.first) < SHORTEST_STILL_CYCLE * body->fps) {
        span = (km_excerpt){.last = s.end};
    }
    span.seam = apart(take, span.first, span.last);
    free(s.velocities.values);
    km_buffer_free(&s.candidates);
    return span;
}

// How many frames at one end (`direction` 1 for the start, -1 for the finish) can go.
static uint32_t idle_frames(const km_body *body, const km_take *take, uint32_t end, int direction) {
    uint32_t count = take->sketch.rows, still = 0, margin = (uint32_t)lroundf(ACTION_MARGIN * body->fps);
    float *away = KM_NEW(float, count), furthest = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t f = end + i * (uint32_t)direction;
        away[i] =
            hypotf(apart(take, end, f), km_distance(take->roots[end].position, take->roots[f].position));
        furthest = fmaxf(furthest, away[i]);
    }
    while (still < count && away[still] < fminf(ACTION_SHARE * furthest, 2 * STILLNESS * body->height)) {
        still++;
    }
    free(away);
    return still > margin ? still - margin : 0;
}

km_excerpt km_find_action(const km_body *body, const km_take *take) {
    uint32_t end = take->sketch.rows - 1;
    km_excerpt span = {.first = idle_frames(body, take, 0, 1),
                       .last = end - idle_frames(body, take, end, -1)};
    return span.first < span.last ? span : (km_excerpt){.last = end};
}
