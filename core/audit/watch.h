// A character being played and looked at. Everything that the audit measures, it measures on these vertices.
#ifndef KM_AUDIT_WATCH_H
#define KM_AUDIT_WATCH_H

#include "base/random.h"
#include "character/private.h"
#include "play/state.h"

typedef struct km_watch {
    const km_character *character;
    km_player player;
    km_step step;
    int16_t *points;
    km_vec3 *positions; // Of the last pose shown, in the world.
    float *areas;       // Each vertex's share of the surface.
} km_watch;

km_watch km_watch_create(const km_character *character);
void km_watch_free(km_watch *watch);

void km_watch_show(km_watch *watch, const km_pose *pose);

// Back to frame 0.
void km_watch_restart(km_watch *watch);

// Steps by `seconds` and shows the pose.
void km_watch_step(km_watch *watch, float seconds);

// Steps at the character's rate, and shows only the last pose.
void km_watch_wait(km_watch *watch, float seconds);

// False if the character refuses. Otherwise `parameters` become those that it will use.
bool km_watch_ask(km_watch *watch, uint32_t motion, float *parameters);

// Seeded, and even over each parameter's range.
void km_random_parameters(const km_motion *motion, km_random *random, float *parameters);

km_vec3 km_watch_centroid(const km_watch *watch);

// A layer that plays one clip, as it was cut and warped.
km_layer km_clip_layer(const km_sections *data, const km_clip_use *use);

// Shows a layer alone, at the origin.
void km_watch_show_layer(km_watch *watch, const km_layer *layer);

#endif
