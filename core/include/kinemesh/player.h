// The state machine that plays one character. Stepping is a pure function of the state, the commands and the
// time step; nothing here allocates, locks or reads a clock.
#ifndef KINEMESH_PLAYER_H
#define KINEMESH_PLAYER_H

#include <kinemesh/looks.h>
#include <kinemesh/pose.h>

#define KM_PLAYER_SIZE 2048
#define KM_SAVED_PLAYER_BOUND 1900
#define KM_MAX_EVENTS 16
#define KM_MAX_LAYERS 4 // A request that finds this many fades under way waits for one to end.

// The caller owns the state. It holds no pointers, so a copy plays on exactly as the original would.
typedef struct km_player {
    _Alignas(8) unsigned char opaque[KM_PLAYER_SIZE];
} km_player;

// What a command came to.
typedef struct km_outcome {
    uint32_t motion;                     // The motion that will carry it out.
    float parameters[KM_MAX_PARAMETERS]; // What that motion's parameters will settle at.
    bool clamped;                        // The request lay outside the motion's space.
} km_outcome;

typedef enum km_event_kind {
    KM_EVENT_MOTION_STARTED, // `subject` is the motion.
    KM_EVENT_MOTION_ENDED,   // `subject` is the motion.
    KM_EVENT_FOOT_DOWN,      // `subject` numbers the foot.
    KM_EVENT_PATH_FINISHED,  // After a path or a go-to.
    KM_EVENT_PLAN_STARTED,   // At its first key frame.
    KM_EVENT_PLAN_FINISHED,  // The character is on its way back to its last loop.
    KM_EVENT_DRIVE_STARTED,  // These three are of mocap, and so come from no player.
    KM_EVENT_DRIVE_FINISHED,
    KM_EVENT_DRIVE_UNLIKE,
} km_event_kind;

typedef struct km_event {
    km_event_kind kind;
    uint32_t subject;
    float x, z; // Where the foot, or else the character, is on the floor.
} km_event;

typedef struct km_step {
    km_pose pose;
    uint32_t motion;                     // The one with the most weight.
    float parameters[KM_MAX_PARAMETERS]; // Its parameters now.
    uint32_t event_count;
    km_event events[KM_MAX_EVENTS];
    km_looks looks;
} km_step;

// One of the motions that are being blended.
typedef struct km_layer_info {
    uint32_t motion;
    const char *via; // The name of a transition's clip or a plan's take, which leads to `motion`; or "".
    float weight;
    float phase; // From 0 to 1.
    float parameters[KM_MAX_PARAMETERS];
} km_layer_info;

#define KM_MAX_ITINERARY_BRIDGES 256

// A plan, as a player holds it. km_plan_itinerary() makes one, for that character alone.
typedef struct km_itinerary {
    uint32_t take, first_pose, last_pose;
    uint32_t bridge_count;
    uint16_t bridges[KM_MAX_ITINERARY_BRIDGES];
} km_itinerary;

// Stands the character at the origin, facing +Z, in its start motion.
void km_player_start(km_player *player, const km_character *character);

// The same, somewhere else.
void km_player_start_at(km_player *player, const km_character *character, km_placement placement);

// The same, on the itinerary's first frame. Steps of 1 / fps then give its frames exactly, up to its last.
void km_player_start_on(km_player *player, const km_character *character, km_placement placement,
                        const km_itinerary *itinerary);

// Fades into the itinerary at a moment that suits, within about 1.5 s, and back to the last loop after it.
// Any command ends it.
void km_player_follow(km_player *player, const km_character *character, const km_itinerary *itinerary);

// Takes effect from the next step. A refused command (KM_ERROR_INVALID) changes nothing.
km_status km_player_command(km_player *player, const km_character *character, const km_command *command,
                            km_outcome *outcome, km_error *error);

// Makes the next frame, `seconds` after the last; the first call gives frame 0, at the origin.
// For frame n: give the commands whose km_frame_at_time() is n or less, then step by 1 / fps.
void km_player_step(km_player *player, const km_character *character, float seconds, km_step *step);

// Writes the state in a few hundred bytes that do not depend on the compiler or the processor. Returns their
// number.
size_t km_player_save(const km_player *player, const km_character *character,
                      uint8_t bytes[KM_SAVED_PLAYER_BOUND]);

// For the same build of the character; it then plays on exactly as the saved player would. Safe on any bytes.
km_status km_player_restore(km_player *player, const km_character *character, const uint8_t *bytes,
                            size_t size, km_error *error);

// What the last step blended, the newest last. Returns how many those are.
uint32_t km_player_layers(const km_player *player, const km_character *character,
                          km_layer_info layers[KM_MAX_LAYERS]);

#endif
