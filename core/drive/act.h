// Mocap taking over a live character, and handing it back, with no pop at either end.
#ifndef KM_DRIVE_ACT_H
#define KM_DRIVE_ACT_H

#include "drive/follower.h"

#include <kinemesh/player.h>

// For one thread at a time.
typedef struct km_act km_act;

// Takes over the follower. The repertoire is the follower's.
km_act *km_act_create(const km_repertoire *repertoire, km_follower follower);
void km_act_free(km_act *act); // Harmless on NULL.

// Before its first step: has it take over from `earlier`, which it then owns, and not from the player.
void km_act_succeed(km_act *act, km_act *earlier, km_player *player);

// In place of km_player_step(). While the performer has the character, the player is kept standing where
// that is, so a saved player resumes there. `step` gets the placement, the events and the looks, but not the
// surface.
void km_act_step(km_act *act, km_player *player, float seconds, km_step *step);

// Begins to hand back. Call it before giving the player a command.
void km_act_end(km_act *act, km_player *player);

bool km_act_is_over(const km_act *act);

// NULL unless the performer has a share in the last step.
const km_follower *km_act_follower(const km_act *act);

// For more joints.
km_cue *km_act_cue(km_act *act);

// In place of km_pose_blend(), for the last step. It takes milliseconds, and allocates.
void km_act_blend(km_act *act, const km_step *step, int16_t *points);

#endif
