// What a km_player holds.
#ifndef KM_PLAY_STATE_H
#define KM_PLAY_STATE_H

#include "play/layer.h"
#include "play/path.h"

#include <kinemesh/player.h>

typedef struct km_wish {
    uint32_t motion; // Or KM_NONE.
    float parameters[KM_MAX_PARAMETERS];
} km_wish;

// Where the character is in its motion graph, and where it is bound.
typedef struct km_journey {
    km_wish wish;   // What was last asked for.
    km_wish resume; // The loop that a motion which plays once returns to.
    uint32_t at;    // The named motion that is playing, or that the clip now playing leads to.
    bool pending;   // The wish has not begun.
    bool passing;   // What is playing is a step on the way to the wish, and is seen out.
    float fade;     // If not 0, the wish is to be faded to directly, in this many seconds.
} km_journey;

// Of the fade to rest at the end of a path, which covers half the way that it would at speed.
#define KM_ARRIVAL_SECONDS (2.0f / 3)

typedef enum km_steering_mode {
    KM_STEERING_NONE,
    KM_STEERING_HEAD,
    KM_STEERING_PATH,
    KM_STEERING_ARRIVING,
    KM_STEERING_ARRIVED,
    KM_STEERING_PLAN,
} km_steering_mode;

typedef enum km_voyage_stage {
    KM_VOYAGE_WAITING,  // The live motion plays on, until it can be left.
    KM_VOYAGE_ENTERING, // The first take fades in, up to the first key frame.
    KM_VOYAGE_PLAYING,  // Up to the next bridge, or the end.
    KM_VOYAGE_CUTTING,  // Over a bridge of one frame.
} km_voyage_stage;

// A plan as it is played.
typedef struct km_voyage {
    km_itinerary itinerary;
    uint32_t stage;    // A km_voyage_stage.
    uint32_t next;     // Of its bridges.
    float frames_left; // In this stage.
    bool is_exact;     // It does not set off for a loop before its last frame.
} km_voyage;

typedef struct km_steering {
    km_steering_mode mode;
    uint32_t gait, rest; // Motions to travel and to stand in. There may be none to stand in.
    float speed;
    float heading;     // Radians.
    float pace;        // Below the slowest clip, gaits are played at this share of their rate.
    float arrival_age; // Seconds.
    float arrival_speed, arrival_pace;
    union {
        struct {
            km_path path;
            km_path_mark carrot; // The point on the path that the character makes for.
        };
        km_voyage voyage; // With KM_STEERING_PLAN.
    };
} km_steering;

typedef struct km_foot {
    km_floor_point probes[KM_PROBES_PER_FOOT]; // In the last frame, in the character's own frame.
    km_floor_point offset;                     // From where the animation has it, along the world's axes.
    bool down;
} km_foot;

typedef struct km_state {
    km_placement placement;
    float speed, turn; // Of the motions playing, over their cycles: m/s and degrees a second.
    bool started;
    bool reaching;
    km_vec3 reach_target;
    uint32_t layer_count;
    km_layer layers[KM_MAX_LAYERS]; // The newest last.
    km_journey journey;
    km_steering steering;
    km_foot feet[KM_MAX_FEET];
} __attribute__((may_alias)) km_state;

_Static_assert(sizeof(km_state) <= KM_PLAYER_SIZE, "the state must fit in a km_player");

static inline km_layer *km_top_layer(km_state *state) {
    return &state->layers[state->layer_count - 1];
}

static inline float km_heading(const km_state *state) {
    return state->placement.heading * KM_RADIANS_PER_DEGREE;
}

// From the character's place to a point, along the world's axes.
static inline km_vec3 km_way_to(const km_state *state, km_vec3 point) {
    return (km_vec3){(float)(point.x - state->placement.x), point.y, (float)(point.z - state->placement.z)};
}

static inline void km_shift(km_state *state, km_vec3 shift) {
    state->placement.x += shift.x;
    state->placement.z += shift.z;
}

// `offset` is from the character's place.
static inline void km_add_event(const km_state *state, km_step *step, km_event_kind kind, uint32_t subject,
                                km_vec3 offset) {
    if (step->event_count < KM_MAX_EVENTS) {
        step->events[step->event_count++] = (km_event){kind, subject, (float)(state->placement.x + offset.x),
                                                       (float)(state->placement.z + offset.z)};
    }
}

#endif
