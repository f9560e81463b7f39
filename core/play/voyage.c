#include "play/voyage.h"

#include "base/memory.h"
#include "character/meshes.h"
#include "character/private.h"
#include "character/takes.h"
#include "play/cutting.h"
#include "play/journey.h"
#include "play/steering.h"

static const float ENTRY_SECONDS = 0.5f;   // Of the fade into the first take.
static const float LONGEST_WAIT = 1.1f;    // Seconds: a gait's cycle, in which some moment suits that take.
static const float WAIT_COST = 0.01f;      // Body heights of unlikeness that a second's wait is worth.
static const float LEAVING_SECONDS = 0.4f; // A take that ends on the move is left this long before it does.
static const float NO_FRAMES = 1e-3f;
enum { TRIED_WAITS = 24 };

static km_layer take_layer(const km_sections *data, uint32_t take, float pose, float fade) {
    km_layer layer = km_layer_create(data, km_take_motion(data, take), (float[KM_MAX_PARAMETERS]){0});
    layer.phase = fmaxf(pose, 0);
    layer.wait = fmaxf(-pose, 0) / data->summary->fps;
    layer.fade = fade;
    return layer;
}

// A take that starts on the move cannot be held at its start, so it may still be fading in at the key frame.
static float entry_pose(const km_sections *data, const km_itinerary *itinerary) {
    float pose = (float)itinerary->first_pose - roundf(ENTRY_SECONDS * data->summary->fps);
    return data->takes[itinerary->take].flags & KM_TAKE_STARTS_STILL ? pose : fmaxf(pose, 0);
}

// An unaligned character cuts to the first take, at the key frame or a little before it.
static km_cut_choice best_entry(const km_sections *data, km_state *state, const km_itinerary *itinerary,
                                uint32_t soonest, uint32_t latest) {
    return km_cut_choose(data, km_top_layer(state), soonest, latest, km_take_motion(data, itinerary->take),
                         (uint32_t)fmaxf(entry_pose(data, itinerary), 0), itinerary->first_pose);
}

static float best_wait(const km_sections *data, km_state *state, const km_itinerary *itinerary) {
    if (km_is_unaligned(data)) {
        float fps = data->summary->fps;
        return (float)best_entry(data, state, itinerary, 1, (uint32_t)(LONGEST_WAIT * fps)).wait / fps;
    }
    const km_layer *top = km_top_layer(state);
    km_layer take = take_layer(data, itinerary->take, entry_pose(data, itinerary), 0);
    km_descriptor goal = {0};
    km_layer_add_descriptor(
        data, &take, km_layer_phase_after(data, &take, take.phase, ENTRY_SECONDS / 2 - take.wait), 1, &goal);
    float best = 0, least = INFINITY, phase = km_layer_phase_after(data, top, top->phase, ENTRY_SECONDS / 2);
    for (int i = 0; i < TRIED_WAITS; i++) {
        km_descriptor seen = {0};
        km_layer_add_descriptor(data, top, phase, 1, &seen);
        float wait = LONGEST_WAIT * (float)i / TRIED_WAITS, squares = 0;
        for (int k = 0; k < KM_DESCRIPTOR_SIZE; k++) {
            squares += (seen.values[k] - goal.values[k]) * (seen.values[k] - goal.values[k]);
        }
        float cost = sqrtf(squares) / data->summary->height + WAIT_COST * wait;
        best = cost < least ? wait : best;
        least = fminf(least, cost);
        phase = km_layer_phase_after(data, top, phase, LONGEST_WAIT / TRIED_WAITS);
    }
    return km_motion_loops(km_layer_motion(data, top)) ? best : 0;
}

void km_player_follow(km_player *player, const km_character *character, const km_itinerary *itinerary) {
    const km_sections *data = &character->data;
    km_state *state = (km_state *)player;
    km_steering *steering = &state->steering;
    bool was_steered = steering->mode != KM_STEERING_NONE && steering->mode != KM_STEERING_PLAN;
    km_steering_release(data, state, true);
    // A gait that steering chose would go on for ever, with nobody steering it.
    if (was_steered && steering->rest != KM_NONE && km_motion_loops(&data->motions[steering->rest])) {
        state->journey.resume = km_wish_for(data, state, steering->rest);
    }
    steering->mode = KM_STEERING_PLAN;
    steering->speed = 0;
    steering->voyage = (km_voyage){*itinerary, KM_VOYAGE_WAITING, 0,
                                   roundf(best_wait(data, state, itinerary) * data->summary->fps)};
}

// The journey is left pending, so that it takes over as soon as the plan ends or is ended.
static void board(km_state *state) {
    km_journey *journey = &state->journey;
    journey->wish = journey->resume.motion == KM_NONE ? journey->wish : journey->resume;
    journey->pending = true;
    journey->passing = state->reaching = false;
    journey->fade = 0;
}

void km_player_start_on(km_player *player, const km_character *character, km_placement placement,
                        const km_itinerary *itinerary) {
    km_player_start_at(player, character, placement);
    km_state *state = (km_state *)player;
    state->layers[0] = take_layer(&character->data, itinerary->take, (float)itinerary->first_pose, 0);
    board(state);
    state->steering.mode = KM_STEERING_PLAN;
    state->steering.voyage = (km_voyage){*itinerary, KM_VOYAGE_ENTERING, .is_exact = true};
}

float km_voyage_span(const km_sections *data, const km_state *state, float seconds) {
    if (state->steering.mode != KM_STEERING_PLAN) {
        return seconds;
    }
    const km_voyage *voyage = &state->steering.voyage;
    bool ends_within = voyage->frames_left < seconds * data->summary->fps - NO_FRAMES;
    return ends_within && voyage->stage != KM_VOYAGE_WAITING ? voyage->frames_left / data->summary->fps
                                                             : seconds;
}

// The top layer is at `pose` of `take`, or would be if it were not held at its start. It is not left before
// `earliest`.
static void play_from(const km_sections *data, km_voyage *voyage, uint32_t take, float pose,
                      uint32_t earliest) {
    const km_itinerary *itinerary = &voyage->itinerary;
    float until = (float)itinerary->last_pose;
    if (voyage->next < itinerary->bridge_count) {
        until = (float)data->bridges[itinerary->bridges[voyage->next]].departure;
    } else if (!voyage->is_exact && !km_is_unaligned(data) &&
               !(data->takes[take].flags & KM_TAKE_ENDS_STILL)) {
        float end = (float)km_take_pose_count(data, take) - 1;
        until = fminf(until, end - roundf(LEAVING_SECONDS * data->summary->fps));
    }
    voyage->stage = KM_VOYAGE_PLAYING;
    voyage->frames_left = fmaxf(until, (float)earliest) - pose;
}

static void enter(const km_sections *data, km_state *state) {
    km_voyage *voyage = &state->steering.voyage;
    const km_layer *top = km_top_layer(state);
    float needed = km_motion_loops(km_layer_motion(data, top)) ? 1 / data->summary->fps : ENTRY_SECONDS / 2;
    // A bridge may need a layer too while the entry fades, and a jump lands first.
    if (state->layer_count + 2 <= KM_MAX_LAYERS &&
        km_layer_time_grounded(data, top, needed) >= 0.99f * needed) {
        float pose = entry_pose(data, &voyage->itinerary);
        state->layers[state->layer_count++] = take_layer(data, voyage->itinerary.take, pose, ENTRY_SECONDS);
        board(state);
        voyage->stage = KM_VOYAGE_ENTERING;
        voyage->frames_left = (float)voyage->itinerary.first_pose - pose;
    }
}

static void enter_by_cut(const km_sections *data, km_state *state, km_step *step) {
    km_voyage *voyage = &state->steering.voyage;
    km_cut_choice cut = best_entry(data, state, &voyage->itinerary, 0, 0);
    km_cut_make(data, state, take_layer(data, voyage->itinerary.take, 0, 0), cut, step);
    board(state);
    voyage->stage = KM_VOYAGE_ENTERING;
    voyage->frames_left = (float)(voyage->itinerary.first_pose - cut.landing);
}

static void cross(const km_sections *data, km_state *state) {
    km_voyage *voyage = &state->steering.voyage;
    const km_bridge *bridge = &data->bridges[voyage->itinerary.bridges[voyage->next]];
    if (bridge->frames == 1 && voyage->stage == KM_VOYAGE_PLAYING) {
        voyage->stage = KM_VOYAGE_CUTTING;
        voyage->frames_left = 1;
        return;
    }
    bool is_cut = bridge->frames == 1;
    float pose = (float)bridge->landing - (is_cut ? 0 : (float)bridge->frames);
    km_layer layer = take_layer(data, bridge->to, pose, (float)bridge->frames / data->summary->fps);
    if (is_cut || state->layer_count == KM_MAX_LAYERS) {
        layer.age = km_top_layer(state)->age;
        layer.fade = km_top_layer(state)->fade;
        state->layer_count--;
    }
    state->layers[state->layer_count++] = layer;
    state->placement.heading =
        remainderf(state->placement.heading + bridge->turn / KM_RADIANS_PER_DEGREE, 360);
    voyage->next++;
    play_from(data, voyage, bridge->to, pose, bridge->landing);
}

// Rounding must not leave a frame a hair off the captured one, nor a fade a hair short of its end.
static void keep_to_the_frame(const km_sections *data, km_layer *layer) {
    float fps = data->summary->fps, last = (float)km_layer_motion(data, layer)->phase_count - 1;
    layer->phase = fabsf(layer->phase - roundf(layer->phase)) < NO_FRAMES ? fminf(roundf(layer->phase), last)
                                                                          : layer->phase;
    layer->age = (layer->fade - layer->age) * fps < NO_FRAMES ? layer->fade : layer->age;
}

void km_voyage_pass(const km_sections *data, km_state *state, float seconds, km_step *step) {
    km_voyage *voyage = &state->steering.voyage;
    if (state->steering.mode != KM_STEERING_PLAN) {
        return;
    }
    voyage->frames_left = fmaxf(voyage->frames_left - seconds * data->summary->fps, 0);
    if (fabsf(voyage->frames_left - roundf(voyage->frames_left)) < NO_FRAMES) {
        voyage->frames_left = roundf(voyage->frames_left);
    }
    if (voyage->stage != KM_VOYAGE_WAITING) {
        keep_to_the_frame(data, km_top_layer(state));
        km_journey_retire(data, state, step);
    } else if (voyage->frames_left == 0) {
        km_is_unaligned(data) ? enter_by_cut(data, state, step) : enter(data, state);
    }
    while (km_voyage_has_layers(state) && voyage->frames_left == 0) {
        const km_itinerary *itinerary = &voyage->itinerary;
        if (voyage->stage == KM_VOYAGE_ENTERING) {
            km_add_event(state, step, KM_EVENT_PLAN_STARTED, 0, (km_vec3){0});
            play_from(data, voyage, itinerary->take, (float)itinerary->first_pose, itinerary->first_pose);
        } else if (voyage->next < itinerary->bridge_count) {
            cross(data, state);
        } else {
            km_add_event(state, step, KM_EVENT_PLAN_FINISHED, 0, (km_vec3){0});
            state->steering.mode = KM_STEERING_NONE;
        }
    }
}
