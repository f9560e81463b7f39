#include <kinemesh/plan.h>

#include "base/clock.h"
#include "base/fail.h"
#include "base/list.h"
#include "character/private.h"
#include "character/takes.h"
#include "plan/chart.h"
#include "plan/solver.h"

#include <stdio.h>

// The papers': 30 cm off costs as much as 10 frames off.
static const double METRE_WEIGHT = 1 / 0.3, FRAME_WEIGHT = 1 / 10.0;
static const double LONGEST_DEADLINE = 3600;

static km_status check_target(double value, double most, const char *what, km_error *error) {
    return isnan(value) || (value >= 0 && value <= most)
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_INVALID, "the %s must be from 0 to %g, not %g", what, most, value);
}

static km_status check_request(const km_plan_request *request, km_error *error) {
    if (request->key_count < 2 || request->key_count > KM_MAX_KEY_FRAMES) {
        return KM_FAIL(error, KM_ERROR_INVALID, "a plan has from 2 to %d key frames, not %u",
                       KM_MAX_KEY_FRAMES, request->key_count);
    }
    if (!(request->deadline > 0 && request->deadline <= LONGEST_DEADLINE)) {
        return KM_FAIL(error, KM_ERROR_INVALID, "the deadline must be above 0 and at most %g s",
                       LONGEST_DEADLINE);
    }
    KM_TRY(check_target(request->metres, KM_MAX_PLAN_METRES, "distance in metres", error));
    return check_target(request->seconds, KM_MAX_PLAN_SECONDS, "time in seconds", error);
}

static km_status find_key(const km_sections *data, km_key_frame key, km_take_pose *spot, km_error *error) {
    KM_TRY(km_takes_require(data, error));
    char names[KM_ERROR_LENGTH / 2] = "";
    uint32_t take = 0;
    for (; take < data->takes_count && strcmp(km_take_name(data, take), key.clip) != 0; take++) {
        km_list_add(names, sizeof names, km_take_name(data, take));
    }
    if (take == data->takes_count) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%s has no clip \"%.64s\"; it has %s", data->summary->name,
                       key.clip, names);
    }
    const km_take_record *record = &data->takes[take];
    if (key.frame - record->first_frame >= record->frame_count) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%s has no frame %u; it has %u to %u", key.clip, key.frame,
                       record->first_frame, record->first_frame + record->frame_count - 1);
    }
    *spot = (km_take_pose){take, key.frame - record->first_frame};
    if (record->flags & KM_TAKE_CLOSES && spot->pose + 1 == km_take_pose_count(data, take)) {
        spot->pose = 0; // The same pose, from which there is a way on.
    }
    return KM_OK;
}

// A clip's name may hold colons itself.
bool km_key_frame_parse(char *text, km_key_frame *key) {
    char *colon = strrchr(text, ':');
    size_t digits = colon ? strspn(colon + 1, "0123456789") : 0;
    if (digits == 0 || digits > 9 || colon[1 + digits]) {
        return false;
    }
    *colon = '\0';
    *key = (km_key_frame){text, (uint32_t)strtoul(colon + 1, NULL, 10)};
    return true;
}

km_status km_key_frame_pose(const km_character *character, km_key_frame key, km_pose *pose, km_error *error) {
    km_take_pose spot;
    KM_TRY(find_key(&character->data, key, &spot, error));
    *pose = (km_pose){.term_count = 1,
                      .terms = {{km_take_first_pose(&character->data, spot.take) + spot.pose, 1}}};
    return KM_OK;
}

static km_status explain_dead_end(const km_sections *data, const km_key_frame *keys,
                                  const km_take_pose *spots, km_error *error) {
    uint32_t *reached = KM_NEW(uint32_t, data->takes_count);
    km_takes_reach(data->bridges, data->bridges_count, (uint32_t)data->takes_count, spots[0].take,
                   spots[0].pose, reached);
    uint32_t earliest = reached[spots[1].take], last_exit = KM_NONE;
    free(reached);
    for (const km_bridge *b = data->bridges; b != data->bridges + data->bridges_count; b++) {
        last_exit = b->from == spots[0].take && (last_exit == KM_NONE || b->departure > last_exit)
                        ? b->departure
                        : last_exit;
    }
    if (last_exit == KM_NONE) {
        km_error_set(error, KM_ERROR_INVALID, "no transition leaves %s", keys[0].clip);
    } else if (last_exit < spots[0].pose) {
        km_error_set(error, KM_ERROR_INVALID, "the last transition out of %s leaves at frame %u",
                     keys[0].clip, data->takes[spots[0].take].first_frame + last_exit);
    } else if (earliest == KM_NONE) {
        km_error_set(error, KM_ERROR_INVALID, "no transitions lead from there into %s", keys[1].clip);
    } else {
        km_error_set(error, KM_ERROR_INVALID, "the earliest frame of %s that can be reached is %u",
                     keys[1].clip, data->takes[spots[1].take].first_frame + earliest);
    }
    km_error_prefix(error, "there is no way from %s:%u to %s:%u", keys[0].clip, keys[0].frame, keys[1].clip,
                    keys[1].frame);
    return KM_ERROR_INVALID;
}

static km_segment begin_segment(const km_sections *data, km_take_pose spot, uint32_t start) {
    return (km_segment){spot.take, data->takes[spot.take].first_frame + spot.pose, .start = start,
                        .bridge = KM_NONE};
}

static void write_plan(const km_sections *data, const km_network *network, km_take_pose first,
                       const km_solution *solution, km_plan *plan) {
    km_buffer segments = {0};
    km_segment segment = begin_segment(data, first, 0);
    uint32_t frame = 0;
    plan->key_count = solution->leg_count + 1;
    plan->key_starts = KM_NEW(uint32_t, plan->key_count);
    for (uint32_t leg = 0; leg < solution->leg_count; leg++) {
        for (uint32_t i = 0; i < km_walk_length(&solution->legs[leg]); i++) {
            const km_arc *arc = &network->arcs[km_walk_arc(&solution->legs[leg], i)];
            frame += arc->frames;
            if (arc->label != KM_NONE) {
                const km_bridge *bridge = &data->bridges[segment.bridge = arc->label];
                segment.last_frame = data->takes[segment.take].first_frame + bridge->departure;
                km_buffer_append(&segments, &segment, sizeof segment);
                segment = begin_segment(data, (km_take_pose){bridge->to, bridge->landing}, frame);
            }
        }
        plan->key_starts[leg + 1] = frame;
    }
    segment.last_frame = segment.first_frame + frame - segment.start;
    km_buffer_append(&segments, &segment, sizeof segment);
    km_totals totals = km_legs_total(solution->legs, solution->leg_count);
    plan->segments = (km_segment *)segments.bytes;
    plan->segment_count = (uint32_t)(segments.size / sizeof segment);
    plan->frame_count = frame + 1;
    plan->metres = totals.metres;
    plan->seconds = plan->frame_count / (double)data->summary->fps;
    plan->cost = solution->cost;
    plan->bound = solution->bound;
    plan->bridge_cost = totals.cost;
    plan->optimal = solution->optimal;
}

// A plan lasts for as many frames as it has, which is one more than its arcs take.
static km_aim aim_of(const km_plan_request *request, float fps) {
    bool is_timed = !isnan(request->seconds), is_measured = !isnan(request->metres);
    return (km_aim){is_timed ? request->seconds * fps - 1 : 0, is_timed ? FRAME_WEIGHT : 0,
                    is_measured ? request->metres : 0, is_measured ? METRE_WEIGHT : 0};
}

km_status km_plan_find(const km_character *character, const km_plan_request *request, km_plan *plan,
                       km_error *error) {
    const km_sections *data = &character->data;
    *plan = (km_plan){0};
    KM_TRY(check_request(request, error));
    double start = km_clock_seconds();
    km_effort effort = km_effort_for(request->deadline);
    km_take_pose spots[KM_MAX_KEY_FRAMES];
    uint32_t stops[KM_MAX_KEY_FRAMES];
    for (uint32_t k = 0; k < request->key_count; k++) {
        KM_TRY(find_key(data, request->keys[k], &spots[k], error));
    }
    km_network network = km_chart(data, spots, request->key_count, stops);
    km_solution solution;
    km_status status = KM_OK;
    if (km_solve(
            &(km_plan_errand){&network, stops, request->key_count - 1, aim_of(request, data->summary->fps)},
            effort, &solution)) {
        write_plan(data, &network, spots[0], &solution, plan);
    } else {
        status =
            explain_dead_end(data, request->keys + solution.leg_count, spots + solution.leg_count, error);
    }
    km_solution_free(&solution);
    km_network_free(&network);
    plan->solve_seconds = km_clock_seconds() - start;
    return status;
}

void km_plan_free(km_plan *plan) {
    free(plan->segments);
    free(plan->key_starts);
    *plan = (km_plan){0};
}
