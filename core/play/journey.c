#include "play/journey.h"

#include "base/memory.h"
#include "character/meshes.h"
#include "character/takes.h"
#include "play/cutting.h"
#include "play/trellis.h"

static const float RETURN_LEAD = 0.4f; // Seconds before its end at which a motion that plays once is left.
// For cuts, in seconds: how far ahead the best is looked for, and how far from its moment an arrival's may
// be.
static const float CUT_HORIZON = 1, ARRIVAL_LEEWAY = 0.1f;

static bool loops(const km_sections *data, uint32_t motion) {
    return km_motion_loops(&data->motions[motion]);
}

static km_route route(const km_sections *data, uint32_t from, uint32_t to) {
    return data->routes[from * data->summary->named_motion_count + to];
}

km_wish km_wish_for(const km_sections *data, const km_state *state, uint32_t motion) {
    if (motion == state->journey.resume.motion) {
        return state->journey.resume;
    }
    km_wish wish = {.motion = motion};
    for (uint32_t a = 0; a < data->motions[motion].axis_count; a++) {
        wish.parameters[a] = data->motions[motion].axes[a].initial;
    }
    return wish;
}

void km_wish_set(const km_sections *data, km_wish *wish, km_parameter_kind kind, float value) {
    uint32_t axis = km_motion_axis(&data->motions[wish->motion], kind);
    if (axis != KM_NONE) {
        wish->parameters[axis] = value;
    }
}

// A plan's take is outside the graph, and leads anywhere.
static bool is_on_take(const km_sections *data, const km_state *state) {
    return km_motion_is_take(data, state->layers[state->layer_count - 1].motion);
}

bool km_journey_can_reach(const km_sections *data, const km_state *state, uint32_t motion) {
    uint32_t at = state->journey.at;
    return is_on_take(data, state) || (motion == at && loops(data, at)) ||
           route(data, at, motion).next != KM_NONE;
}

void km_journey_amend(km_state *state, km_wish wish) {
    km_journey *journey = &state->journey;
    if (wish.motion == journey->resume.motion) {
        journey->resume = wish;
    }
    if (wish.motion == journey->wish.motion) {
        journey->wish = wish;
        if (!journey->pending) {
            memcpy(km_top_layer(state)->goals, wish.parameters, sizeof wish.parameters);
        }
    }
}

void km_journey_request(const km_sections *data, km_state *state, km_wish wish) {
    km_journey *journey = &state->journey;
    bool in_passage = km_top_layer(state)->motion != journey->at;
    if (wish.motion != journey->wish.motion) {
        journey->passing = in_passage && !is_on_take(data, state) && wish.motion == journey->at;
    }
    journey->pending = in_passage || wish.motion != journey->at || !loops(data, wish.motion);
    journey->wish.motion = wish.motion;
    journey->resume.motion = loops(data, wish.motion) ? wish.motion : journey->resume.motion;
    journey->fade = 0;
    state->reaching = false;
    km_journey_amend(state, wish);
}

bool km_journey_is_busy(const km_sections *data, const km_state *state) {
    return !loops(data, state->journey.wish.motion);
}

// To the last loop, or else to the first that the graph allows. With none, the last pose is held.
static void return_to_loop(const km_sections *data, km_state *state) {
    uint32_t motion = state->journey.resume.motion, count = data->summary->named_motion_count;
    for (uint32_t other = 0; other <= count; motion = other++) {
        if (motion != KM_NONE && loops(data, motion) && km_journey_can_reach(data, state, motion)) {
            km_journey_request(data, state, km_wish_for(data, state, motion));
            return;
        }
    }
}

static bool is_seen_out(const km_sections *data, const km_layer *layer) {
    // With no fade to see it through, a short motion would be left as soon as it began.
    float lead = km_is_unaligned(data) ? fminf(RETURN_LEAD, layer->mixture.seconds / 3) : RETURN_LEAD;
    return layer->age >= layer->fade &&
           (loops(data, layer->motion) || km_layer_time_left(data, layer, 2 * lead) <= lead);
}

// A gait begins at the speed and turn that the character has, and goes through its space to what was asked
// for.
static km_layer entering_layer(const km_sections *data, const km_state *state, km_wish wish) {
    km_wish entry = wish;
    const km_motion *motion = &data->motions[wish.motion];
    for (uint32_t a = 0; a < motion->axis_count; a++) {
        km_dimension axis = motion->axes[a];
        if (axis.kind == KM_PARAMETER_SPEED || (axis.kind == KM_PARAMETER_TURN && axis.scale > 0)) {
            float now = axis.kind == KM_PARAMETER_SPEED ? state->speed : state->turn;
            entry.parameters[a] = km_clamp(now, axis.minimum, axis.maximum);
        }
    }
    km_layer layer = km_layer_create(data, wish.motion, entry.parameters);
    memcpy(layer.goals, wish.parameters, sizeof layer.goals);
    return layer;
}

// The motion to begin now. Moves the journey on to it.
static km_wish next_step(const km_sections *data, km_state *state) {
    km_journey *journey = &state->journey;
    bool leaves_passage = journey->passing && km_top_layer(state)->motion != journey->at;
    km_route step = is_on_take(data, state) ? (km_route){journey->wish.motion, KM_NONE}
                    : leaves_passage        ? (km_route){journey->at, KM_NONE}
                                            : route(data, journey->at, journey->wish.motion);
    if (step.next == KM_NONE) {
        return (km_wish){.motion = KM_NONE};
    }
    bool arrives = step.next == journey->wish.motion;
    bool passes_through_clip = step.via != KM_NONE && !(arrives && journey->fade > 0);
    journey->at = step.next;
    journey->pending = journey->passing = !arrives || passes_through_clip;
    return journey->pending ? km_wish_for(data, state, passes_through_clip ? step.via : step.next)
                            : journey->wish;
}

// Looks ahead again at every step, and so needs no state. Waiting has a cost, so the wait ends.
static void cut_if_best(const km_sections *data, km_state *state, km_step *step) {
    const km_steering *steering = &state->steering;
    float horizon = CUT_HORIZON;
    if (steering->mode == KM_STEERING_ARRIVING) {
        horizon = KM_ARRIVAL_SECONDS / 2 + ARRIVAL_LEEWAY - steering->arrival_age;
        if (horizon > 2 * ARRIVAL_LEEWAY) {
            return;
        }
    }
    km_journey before = state->journey;
    km_wish next = next_step(data, state);
    if (next.motion == KM_NONE) {
        return;
    }
    km_cut_choice cut = km_cut_choose(data, km_top_layer(state), 0,
                                      (uint32_t)fmaxf(horizon * steering->pace * data->summary->fps, 0),
                                      next.motion, 0, data->motions[next.motion].entry_count - 1);
    if (cut.wait > 0) {
        state->journey = before;
        return;
    }
    km_cut_make(data, state, entering_layer(data, state, next), cut, step);
    if (next.motion < data->summary->named_motion_count) {
        km_add_event(state, step, KM_EVENT_MOTION_STARTED, next.motion, (km_vec3){0});
    }
}

void km_journey_update(const km_sections *data, km_state *state, km_step *step) {
    km_journey *journey = &state->journey;
    const km_layer *top = km_top_layer(state);
    bool plays_once = !loops(data, top->motion);
    if (!journey->pending && plays_once && is_seen_out(data, top)) {
        return_to_loop(data, state);
    }
    if (!journey->pending || state->layer_count == KM_MAX_LAYERS ||
        (journey->passing && !is_seen_out(data, top))) {
        return;
    }
    if (km_is_unaligned(data)) {
        cut_if_best(data, state, step);
        return;
    }
    // A jump that is about to leave the ground lands first. A hopping loop may never stay down for long
    // enough.
    float longest = km_layer_time_grounded(data, top, KM_LONGEST_FADE);
    if (longest <= (plays_once ? KM_SHORTEST_FADE / 2 : 0)) {
        return;
    }
    km_wish next = next_step(data, state);
    if (next.motion == KM_NONE) {
        return;
    }
    km_layer layer = entering_layer(data, state, next);
    if (plays_once) {
        longest = fminf(longest, fmaxf(km_layer_time_left(data, top, longest), RETURN_LEAD));
    }
    if (!loops(data, next.motion)) {
        longest = km_layer_time_grounded(data, &layer, longest);
    }
    float fade = journey->pending ? 0 : journey->fade;
    km_trellis_search(data, state->layers, state->layer_count, &layer, fade, fade > 0 ? fade : longest);
    state->layers[state->layer_count++] = layer;
    if (next.motion < data->summary->named_motion_count) {
        km_add_event(state, step, KM_EVENT_MOTION_STARTED, next.motion, (km_vec3){0});
    }
}

void km_journey_retire(const km_sections *data, km_state *state, km_step *step) {
    uint32_t first = state->layer_count - 1;
    while (first > 0 && state->layers[first].age < state->layers[first].fade) {
        first--;
    }
    for (uint32_t i = 0; i < first; i++) {
        if (state->layers[i].motion < data->summary->named_motion_count) {
            km_add_event(state, step, KM_EVENT_MOTION_ENDED, state->layers[i].motion, (km_vec3){0});
        }
    }
    if (first > 0) {
        state->layer_count -= first;
        memmove(state->layers, state->layers + first, state->layer_count * sizeof *state->layers);
    }
}
