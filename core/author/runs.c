#include "author/runs.h"

#include "author/span.h"
#include "base/notify.h"

static const float STEERED_TURN = 90;      // Degrees a second, each way.
static const float ENTRY_SECONDS = 8;      // Bounds the search for a cut.
static const float VIA_ENTRY_SHARE = 0.6f; // A clip that a transition passes through is entered this early.
// In body heights. A motion that plays once is entered before it has got this far, so that it is seen whole;
// a loop that never gets this far is calm; and a seam under this is not worth a warning.
static const float LITTLE_MOVEMENT = 0.02f;

// Appends the motion with its node, for the album's frames from `first` on. Returns the strides, to amend.
static km_stride *add_run(km_runs *runs, const km_album *album, km_motion motion, const char *name,
                          uint32_t first) {
    memcpy(motion.name, name, sizeof motion.name);
    motion.node_count = motion.simplex_count = motion.corner_count = 1;
    motion.first_node = motion.first_simplex = (uint32_t)(runs->nodes.size / sizeof(km_node));
    km_node node = {.seconds = (float)motion.phase_count / album->source->fps,
                    .first_pose = (uint32_t)(runs->strides.size / sizeof(km_stride))};
    km_buffer_append(&runs->motions, &motion, sizeof motion);
    km_buffer_append(&runs->nodes, &node, sizeof node);
    km_buffer_append(&runs->simplices, &(km_simplex){{motion.first_node}}, sizeof(km_simplex));
    km_buffer_append(&runs->strides, album->strides + first, motion.phase_count * sizeof(km_stride));
    for (uint32_t frame = first; frame < first + motion.phase_count; frame++) {
        km_buffer_append(&runs->pose_meshes, &frame, sizeof frame);
    }
    return (km_stride *)runs->strides.bytes + node.first_pose;
}

static km_motion *newest_motion(const km_runs *runs) {
    return (km_motion *)(runs->motions.bytes + runs->motions.size) - 1;
}

static km_stride total_of(const km_stride *strides, uint32_t count) {
    km_stride total = {0};
    for (uint32_t i = 0; i < count; i++) {
        total = km_stride_add(total, strides[i], 1);
    }
    return total;
}

static void measure_newest(const km_runs *runs, const km_stride *strides) {
    const km_motion *motion = newest_motion(runs);
    km_node *node = (km_node *)runs->nodes.bytes + motion->first_node;
    for (uint32_t i = 0; i < motion->phase_count; i++) {
        node->speed += hypotf(strides[i].x, strides[i].z) / node->seconds;
        node->turn += strides[i].turn / KM_RADIANS_PER_DEGREE / node->seconds;
    }
    node->parameters[0] = motion->axis_count ? node->turn : 0;
}

// `first` and `last` are in the album's numbers.
static void note_use(km_runs *runs, const km_album *album, uint32_t clip, uint32_t first, uint32_t last,
                     float seam) {
    const km_source_clip *named = &album->source->clips[clip];
    uint32_t number = newest_motion(runs)->first_node;
    km_clip_use use = {"",
                       number,
                       number,
                       named->first_frame + first - album->firsts[clip],
                       named->first_frame + last - album->firsts[clip],
                       seam};
    memcpy(use.name, named->name, sizeof use.name);
    km_buffer_append(&runs->clip_uses, &use, sizeof use);
}

// How many frames from `first` on stay near it.
static uint32_t count_near(const km_cuts *cuts, uint32_t first, uint32_t count) {
    km_stride way = cuts->album->strides[first];
    uint32_t near = 1;
    while (near < count && km_row(cuts->gaps, first)[first + near] + hypotf(way.x, way.z) <=
                               LITTLE_MOVEMENT * cuts->album->stature.height) {
        way = km_stride_then(way, cuts->album->strides[first + near++]);
    }
    return near;
}

// What a loop gains by chance each time round would add up without end, so it is taken off all its strides.
static void settle_loop(const km_album *album, km_motion *motion, km_stride *strides) {
    uint32_t count = motion->phase_count;
    km_stride total = total_of(strides, count);
    bool travels = hypotf(total.x, total.z) > KM_TRAVEL_PACE * album->stature.height * total.seconds;
    float degrees = total.turn / KM_RADIANS_PER_DEGREE / total.seconds;
    bool turns = fabsf(degrees) >= KM_DELIBERATE_TURN;
    km_stride way = {0};
    for (uint32_t i = 0; i < count; i++) {
        strides[i].turn -= turns ? 0 : total.turn / (float)count;
        way = km_stride_then(way, strides[i]);
    }
    for (km_stride *s = strides, gone = {0}; !travels && !turns && s != strides + count; s++) {
        km_vec3 drift = km_turn(km_yaw_of(-gone.turn - s->turn / 2), (km_vec3){way.x, 0, way.z});
        *s = km_stride_add(*s, (km_stride){0, drift.x, drift.z}, -1 / (float)count);
        gone.turn += s->turn;
    }
    if (travels) {
        motion->flags |= KM_MOTION_TRAVELS;
        motion->course = atan2f(total.x, total.z);
        motion->axes[motion->axis_count++] =
            (km_dimension){KM_PARAMETER_TURN, fminf(degrees, -STEERED_TURN), fmaxf(degrees, STEERED_TURN),
                           turns ? degrees : 0};
    }
}

static void add_loop(km_runs *runs, const km_cuts *cuts, const km_source_motion *source,
                     const km_progress *progress) {
    const km_album *album = cuts->album;
    uint32_t clip = source->clips[0];
    km_loop loop = km_cuts_best_loop(cuts, clip);
    uint32_t count = loop.last - loop.first;
    km_motion motion = {.flags = KM_MOTION_LOOPS,
                        .phase_count = count,
                        .entry_count = KM_MIN(count, (uint32_t)(ENTRY_SECONDS * album->source->fps))};
    km_stride *strides = add_run(runs, album, motion, source->name, loop.first);
    if (loop.last == album->firsts[clip + 1] && count > 1) {
        // No frame follows the last, so the step past it is the mean of the last step and the first.
        strides[count - 1] =
            km_stride_add(km_stride_add((km_stride){0}, strides[0], 0.5f), strides[count - 2], 0.5f);
        loop.turn -= loop.turn != 0 ? strides[count - 1].turn : 0;
    }
    // A stride's step lies along the middle of its turn, but the cut's turn comes after it.
    km_stride *closing = &strides[count - 1];
    km_vec3 step = km_turn(km_yaw_of(-loop.turn / 2), (km_vec3){closing->x, 0, closing->z});
    *closing = (km_stride){closing->seconds, step.x, step.z, closing->turn + loop.turn, 0};

    settle_loop(album, newest_motion(runs), strides);
    newest_motion(runs)->flags |=
        count_near(cuts, loop.first, count) == count && !(newest_motion(runs)->flags & KM_MOTION_TRAVELS)
            ? KM_MOTION_CALM
            : 0;
    measure_newest(runs, strides);
    note_use(runs, album, clip, loop.first, loop.last, loop.seam);
    if (loop.forced && loop.seam > LITTLE_MOVEMENT * album->stature.height) {
        km_notify(
            progress, KM_NOTICE_WARNING,
            "%s has no cycle, so all of it loops, with a jump of about %.0f mm. If it should play once, "
            "list it in a motion without \"loop\".",
            album->source->clips[clip].name, loop.seam * 1000);
    }
}

static void add_once(km_runs *runs, const km_album *album, const char *name, uint32_t clip,
                     uint32_t entry_count) {
    uint32_t first = album->firsts[clip], count = km_album_length(album, clip);
    measure_newest(runs, add_run(runs, album, (km_motion){.phase_count = count, .entry_count = entry_count},
                                 name, first));
    note_use(runs, album, clip, first, first + count - 1, 0);
}

void km_runs_add_motion(km_runs *runs, const km_cuts *cuts, const km_source_motion *motion,
                        const km_progress *progress) {
    const km_album *album = cuts->album;
    uint32_t clip = motion->clips[0];
    if (motion->loops) {
        add_loop(runs, cuts, motion, progress);
    } else {
        add_once(runs, album, motion->name, clip,
                 count_near(cuts, album->firsts[clip], km_album_length(album, clip) / 3));
    }
}

void km_runs_add_via(km_runs *runs, const km_cuts *cuts, uint32_t clip) {
    const km_album *album = cuts->album;
    add_once(runs, album, album->source->clips[clip].name, clip,
             1 + (uint32_t)(VIA_ENTRY_SHARE * (float)(km_album_length(album, clip) - 1)));
}

void km_runs_add_take(km_runs *runs, const km_album *album, uint32_t clip) {
    const km_source_clip *named = &album->source->clips[clip];
    km_motion motion = {.phase_count = named->mesh_count, .entry_count = 1};
    measure_newest(runs, add_run(runs, album, motion, named->name, album->firsts[clip]));
    km_buffer_append(&runs->takes, &(km_take_record){named->first_frame, named->mesh_count},
                     sizeof(km_take_record));
}

void km_runs_free(km_runs *runs) {
    km_buffer *buffers[] = {&runs->motions, &runs->nodes,       &runs->simplices, &runs->clip_uses,
                            &runs->strides, &runs->pose_meshes, &runs->takes};
    for (size_t i = 0; i < KM_COUNT_OF(buffers); i++) {
        km_buffer_free(buffers[i]);
    }
}
