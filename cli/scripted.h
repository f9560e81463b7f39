// What play, synth and record share, so that they write and say the same.
#ifndef KM_CLI_SCRIPTED_H
#define KM_CLI_SCRIPTED_H

#include "cli/dresser.h"
#include "cli/mesh_recorder.h"
#include "formats/output.h"

#include <kinemesh/player.h>

// `info` must outlive the output. `streamed` says that the frames will have come through the vertex stream.
km_status km_open_character_output(const char *path, const km_character_info *info, bool streamed,
                                   km_output **output, km_error *error);

// Writes a character's poses to a file. Start from {0}, and close it whatever happens.
typedef struct km_recorder {
    const km_character *character;
    km_output *output;
    int16_t *points;
    km_vec3 *positions;
    km_dresser dresser;
    km_mesh_recorder meshes; // In place of those four, for an unaligned character.
} km_recorder;

km_status km_recorder_open(const char *path, const km_character *character, km_recorder *recorder,
                           km_error *error);
km_status km_recorder_add(km_recorder *recorder, const km_step *step, km_error *error);
km_status km_recorder_commit(km_recorder *recorder, km_error *error);
void km_recorder_close(km_recorder *recorder);

// A script goes on after a line that is refused or clamped.
void km_warn_of_refusal(const char *script, uint32_t line, const char *message);
void km_warn_of_clamp(const char *script, uint32_t line, const km_motion_info *motion,
                      const float *parameters);

#endif
