// The options of the verbs that read loose clips.
#ifndef KM_CLI_LOOSE_OPTIONS_H
#define KM_CLI_LOOSE_OPTIONS_H

#include "capture/loose.h"
#include "cli/cli.h"

// clang-format off
#define KM_LOOSE_OPTIONS                                                                        \
    {"--units", NULL, "UNIT", "of the files: m, cm, mm and so on (guessed)", false},            \
    {"--up", NULL, "AXIS", "which way is up in the files: y, z, -z and so on (guessed)", false}, \
    {"--fps", NULL, "N", "frames a second (30)", false},                                        \
    {"--texture-size", NULL, "N", "pixels along a texture's side (as fine as the input)", false}
// clang-format on

// What is not given is 0. Prints a usage error and returns false if a value is wrong.
bool km_read_loose_options(const km_arguments *arguments, km_loose_options *options, uint32_t *texture_side);

#endif
