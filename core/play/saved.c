// A player's state as bytes. One set of functions both writes and reads, so the two cannot drift apart. What
// can be worked out again from the character is left out.
#include "base/fail.h"
#include "base/memory.h"
#include "character/private.h"
#include "character/takes.h"
#include "play/state.h"

#include <endian.h>

enum { FORMAT = 2 }; // Raise it with any change to what is written.

// Each is far beyond what playing gives, and small enough for a step's arithmetic to stay finite.
static const float FURTHEST = 1e9f, LARGEST = 1e7f, FASTEST = 1e4f, LONGEST = 1e3f, SHORTEST_FADE = 1e-9f;

typedef struct tape {
    const km_sections *data;
    uint8_t *out;      // When writing.
    const uint8_t *in; // When reading.
    size_t at, size;
    bool is_bad;
} tape;

static void pass_bytes(tape *t, void *value, size_t size) {
    t->is_bad |= size > t->size - t->at;
    if (size <= t->size - t->at) {
        t->out ? memcpy(t->out + t->at, value, size) : memcpy(value, t->in + t->at, size);
        t->at += size;
    }
}

// In groups of seven bits. A value that is not below `limit` becomes 0, so that it is safe as an index.
static void pass_below(tape *t, uint32_t *value, uint32_t limit) {
    uint32_t passed = 0;
    uint8_t byte = 0x80;
    for (int shift = 0; (byte & 0x80) && shift < 32; shift += 7) {
        byte = (uint8_t)((*value >> shift & 0x7f) | (*value >> shift > 0x7f ? 0x80 : 0));
        pass_bytes(t, &byte, 1);
        passed |= (uint32_t)(byte & 0x7f) << shift;
    }
    t->is_bad |= passed >= limit;
    *value = passed < limit ? passed : 0;
}

static void pass_flag(tape *t, bool *flag) {
    uint32_t value = *flag;
    pass_below(t, &value, 2);
    *flag = value;
}

static void pass_between(tape *t, float *value, float least, float most) {
    uint32_t bits;
    memcpy(&bits, value, sizeof bits);
    bits = htole32(bits);
    pass_bytes(t, &bits, sizeof bits);
    bits = le32toh(bits);
    memcpy(value, &bits, sizeof bits);
    t->is_bad |= !(*value >= least && *value <= most);
}

static void pass_number(tape *t, float *value, float largest) {
    pass_between(t, value, -largest, largest);
}

static void pass_place(tape *t, double *value) {
    uint64_t bits;
    memcpy(&bits, value, sizeof bits);
    bits = htole64(bits);
    pass_bytes(t, &bits, sizeof bits);
    bits = le64toh(bits);
    memcpy(value, &bits, sizeof bits);
    t->is_bad |= !(fabs(*value) <= FURTHEST);
}

static void pass_point(tape *t, km_floor_point *point, float largest) {
    pass_number(t, &point->x, largest);
    pass_number(t, &point->z, largest);
}

static void pass_vector(tape *t, km_vec3 *vector) {
    pass_number(t, &vector->x, FURTHEST);
    pass_number(t, &vector->y, FURTHEST);
    pass_number(t, &vector->z, FURTHEST);
}

static void pass_parameters(tape *t, uint32_t motion, float *values) {
    for (uint32_t a = 0; motion != KM_NONE && a < t->data->motions[motion].axis_count; a++) {
        pass_number(t, &values[a], LARGEST);
    }
}

static void pass_named_or_none(tape *t, uint32_t *motion) {
    uint32_t next = *motion + 1;
    pass_below(t, &next, t->data->summary->named_motion_count + 1);
    *motion = next - 1;
}

static void pass_layer(tape *t, km_layer *layer, bool fades_in) {
    pass_below(t, &layer->motion, (uint32_t)t->data->motions_count);
    const km_motion *motion = km_layer_motion(t->data, layer);
    pass_between(t, &layer->phase, 0, nextafterf((float)motion->phase_count, 0));
    pass_parameters(t, layer->motion, layer->parameters);
    pass_parameters(t, layer->motion, layer->rates);
    pass_parameters(t, layer->motion, layer->goals);
    pass_below(t, &layer->mixture.simplex, motion->simplex_count);
    pass_between(t, &layer->fade, fades_in ? SHORTEST_FADE : 0, LONGEST);
    pass_between(t, &layer->age, 0, layer->fade);
    if (km_motion_is_take(t->data, layer->motion)) {
        pass_between(t, &layer->wait, 0, LONGEST);
    }
    if (t->in && !t->is_bad) {
        layer->mixture = km_space_locate(t->data, motion, layer->parameters, layer->mixture.simplex);
    }
}

static void pass_journey(tape *t, km_journey *journey) {
    pass_below(t, &journey->wish.motion, t->data->summary->named_motion_count);
    pass_parameters(t, journey->wish.motion, journey->wish.parameters);
    pass_named_or_none(t, &journey->resume.motion);
    pass_parameters(t, journey->resume.motion, journey->resume.parameters);
    pass_below(t, &journey->at, t->data->summary->named_motion_count);
    pass_flag(t, &journey->pending);
    pass_flag(t, &journey->passing);
    pass_between(t, &journey->fade, 0, LONGEST);
    t->is_bad |= journey->fade > 0 && journey->fade < SHORTEST_FADE;
}

static void pass_path(tape *t, km_path *path, km_path_mark *carrot) {
    pass_below(t, &path->count, KM_COUNT_OF(path->points) + 1);
    for (uint32_t i = 0; i < path->count; i++) {
        pass_point(t, &path->points[i], FURTHEST);
    }
    pass_below(t, &carrot->piece, path->count);
    if (t->in && !t->is_bad) {
        *carrot = km_path_start(path, carrot->piece);
    }
    pass_between(t, &carrot->along, 0, 1);
    pass_vector(t, &carrot->position);
}

// The bridges that have been crossed are left out.
static void pass_voyage(tape *t, km_voyage *voyage) {
    km_itinerary *itinerary = &voyage->itinerary;
    pass_below(t, &voyage->stage, KM_VOYAGE_CUTTING + 1);
    pass_between(t, &voyage->frames_left, 0, LARGEST);
    pass_flag(t, &voyage->is_exact);
    pass_below(t, &itinerary->take, (uint32_t)t->data->takes_count);
    pass_below(t, &itinerary->first_pose, t->is_bad ? 0 : km_take_pose_count(t->data, itinerary->take));
    pass_below(t, &itinerary->last_pose, t->data->summary->pose_count);
    pass_below(t, &itinerary->bridge_count, KM_MAX_ITINERARY_BRIDGES + 1);
    pass_below(t, &voyage->next, itinerary->bridge_count + 1);
    for (uint32_t i = voyage->next; i < itinerary->bridge_count; i++) {
        uint8_t bytes[2] = {(uint8_t)itinerary->bridges[i], (uint8_t)(itinerary->bridges[i] >> 8)};
        pass_bytes(t, bytes, sizeof bytes);
        itinerary->bridges[i] = (uint16_t)(bytes[0] | bytes[1] << 8);
        t->is_bad |= itinerary->bridges[i] >= t->data->bridges_count;
    }
}

static void pass_steering(tape *t, km_steering *steering) {
    uint32_t mode = steering->mode;
    pass_below(t, &mode, KM_STEERING_PLAN + 1);
    steering->mode = (km_steering_mode)mode;
    pass_named_or_none(t, &steering->gait);
    pass_named_or_none(t, &steering->rest);
    t->is_bad |= mode != KM_STEERING_NONE && mode != KM_STEERING_PLAN && steering->gait == KM_NONE;
    pass_between(t, &steering->speed, 0, FASTEST);
    pass_number(t, &steering->heading, 2 * KM_PI);
    pass_between(t, &steering->pace, 0, 2);
    if (mode == KM_STEERING_PATH || mode == KM_STEERING_ARRIVING) {
        pass_between(t, &steering->arrival_age, 0, LONGEST);
        pass_number(t, &steering->arrival_speed, FASTEST);
        pass_between(t, &steering->arrival_pace, 0, 2);
        pass_path(t, &steering->path, &steering->carrot);
    } else if (mode == KM_STEERING_PLAN) {
        pass_voyage(t, &steering->voyage);
    }
}

static void pass_state(tape *t, km_state *state) {
    pass_place(t, &state->placement.x);
    pass_place(t, &state->placement.z);
    pass_number(t, &state->placement.heading, 180);
    pass_number(t, &state->speed, FASTEST);
    pass_number(t, &state->turn, LARGEST);
    pass_flag(t, &state->started);
    pass_flag(t, &state->reaching);
    if (state->reaching) {
        pass_vector(t, &state->reach_target);
    }
    pass_below(t, &state->layer_count, KM_MAX_LAYERS + 1);
    t->is_bad |= state->layer_count == 0;
    for (uint32_t i = 0; i < state->layer_count; i++) {
        pass_layer(t, &state->layers[i], i > 0);
    }
    pass_journey(t, &state->journey);
    pass_steering(t, &state->steering);
    for (km_foot *foot = state->feet; foot != state->feet + t->data->summary->foot_count; foot++) {
        for (int i = 0; i < KM_PROBES_PER_FOOT; i++) {
            pass_point(t, &foot->probes[i], LONGEST);
        }
        pass_point(t, &foot->offset, LONGEST);
        pass_flag(t, &foot->down);
    }
}

_Static_assert(1 + sizeof(km_state) <= KM_SAVED_PLAYER_BOUND, "no field is written larger than it is held");

size_t km_player_save(const km_player *player, const km_character *character,
                      uint8_t bytes[KM_SAVED_PLAYER_BOUND]) {
    km_state state = *(const km_state *)player;
    tape t = {&character->data, .out = bytes, .at = 1, .size = KM_SAVED_PLAYER_BOUND};
    bytes[0] = FORMAT;
    pass_state(&t, &state);
    return t.at;
}

km_status km_player_restore(km_player *player, const km_character *character, const uint8_t *bytes,
                            size_t size, km_error *error) {
    if (size == 0 || bytes[0] != FORMAT) {
        return KM_FAIL(error, KM_ERROR_VERSION, "the state was saved by another release of Kinemesh");
    }
    km_player restored = {0};
    tape t = {&character->data, .in = bytes, .at = 1, .size = size};
    pass_state(&t, (km_state *)&restored);
    if (t.is_bad || t.at != size) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the state is not one that %s can be in",
                       character->data.summary->name);
    }
    *player = restored;
    return KM_OK;
}
