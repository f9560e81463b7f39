// What play and record share, so that they write and say the same.
#ifndef KM_CLI_SCRIPTED_H
#define KM_CLI_SCRIPTED_H

#include "geometry/mesh.h"

#include <kinemesh/player.h>

// Borrows the character's arrays, and has no positions.
km_mesh km_output_mesh(const km_character_info *info);

// A script goes on after a line that is refused or clamped.
void km_warn_of_refusal(const char *script, uint32_t line, const char *message);
void km_warn_of_clamp(const char *script, uint32_t line, const km_motion_info *motion,
                      const km_outcome *outcome);

#endif
