// Key-frame synthesis (Huang et al. 2009, 2015): the best way through a character's captured frames that
// passes some key frames, and covers about a given distance in about a given time. docs/synthesis.md has the
// method.
#ifndef KINEMESH_PLAN_H
#define KINEMESH_PLAN_H

#include <kinemesh/player.h>

#define KM_MAX_KEY_FRAMES 1024
#define KM_MAX_PLAN_METRES 10000
#define KM_MAX_PLAN_SECONDS 3600
#define KM_USUAL_DEADLINE 0.08 // Seconds.

typedef struct km_key_frame {
    const char *clip;
    uint32_t frame; // As the manifest's `range` counts.
} km_key_frame;

typedef struct km_plan_request {
    const km_key_frame *keys; // In order; at least two.
    uint32_t key_count;
    double metres, seconds; // NAN leaves one free, and 0 asks for the least.
    double deadline;        // Seconds. It is overrun by some milliseconds, or by more on a slow machine.
} km_plan_request;

// Frames of one take, shown as they were captured.
typedef struct km_segment {
    uint32_t take;
    uint32_t first_frame, last_frame; // Counted as key frames are.
    uint32_t start;                   // The frame of the output at which it begins.
    uint32_t bridge; // That leads from its last frame to the next one's first. Not for the last.
} km_segment;

typedef struct km_plan {
    km_segment *segments;
    uint32_t segment_count;
    uint32_t *key_starts; // The frame of the output that each key frame is.
    uint32_t key_count;
    uint32_t frame_count;
    double metres;      // Along the path of the character's position.
    double seconds;     // frame_count / fps.
    double cost, bound; // No plan costs less than the bound.
    double bridge_cost; // The part of the cost that is not for missing a target.
    bool optimal;       // It is proven that no plan is better.
    double solve_seconds;
} km_plan;

// Reads CLIP:FRAME, and ends the clip's name in place. False, with nothing changed, if the text is not of
// that form.
bool km_key_frame_parse(char *text, km_key_frame *key);

// The key frame as it was captured, at the origin.
km_status km_key_frame_pose(const km_character *character, km_key_frame key, km_pose *pose, km_error *error);

// For any thread. A target that cannot be met gives the nearest plan; a key frame that cannot be reached is
// an error.
km_status km_plan_find(const km_character *character, const km_plan_request *request, km_plan *plan,
                       km_error *error);
void km_plan_free(km_plan *plan); // Harmless on a zeroed one.

// The plan from one segment on, or as much of it as a player holds. That is all of it if the plan has at most
// KM_MAX_ITINERARY_BRIDGES + 1 segments; else it ends at the first frame of the segment after its last
// bridge.
km_itinerary km_plan_itinerary(const km_character *character, const km_plan *plan, uint32_t first_segment);

// Start from {0}.
typedef struct km_plan_playback {
    km_player player;
    uint32_t frame, segment;
} km_plan_playback;

// Gives each frame of a plan of any length in turn, from the origin. False after the last.
bool km_plan_step(const km_character *character, const km_plan *plan, km_plan_playback *playback,
                  km_step *step);

#endif
