// What play and record share, so that they write and say the same.
#ifndef KM_CLI_SCRIPTED_H
#define KM_CLI_SCRIPTED_H

#include "formats/output.h"

#include <kinemesh/player.h>

// `info` must outlive the output. `streamed` says that the frames will have come through the vertex stream.
km_status km_open_character_output(const char *path, const km_character_info *info, bool streamed,
                                   km_output **output, km_error *error);

// A script goes on after a line that is refused or clamped.
void km_warn_of_refusal(const char *script, uint32_t line, const char *message);
void km_warn_of_clamp(const char *script, uint32_t line, const km_motion_info *motion,
                      const float *parameters);

#endif
