#include "cli/cli.h"
#include "cli/info_character.h"

#include <kinemesh/build.h>

static int run(const km_arguments *arguments) {
    km_build_options options = km_build_defaults();
    long megabytes = (long)(options.blend_bytes >> 20);
    if (!km_option_integer(arguments, "--blend-megabytes", 0, 1 << 20, &megabytes)) {
        return KM_EXIT_USAGE;
    }
    options.blend_bytes = (size_t)megabytes << 20;
    options.progress = km_console_progress;

    const char *output = km_option_text(arguments, "--output");
    km_character *character = NULL;
    km_error error;
    km_status status = km_build(arguments->operands[0], output, &options, &error);
    if (status == KM_OK) {
        status = km_character_open(output, &character, &error);
    }
    if (status == KM_OK) {
        km_print_character(character, false);
    }
    km_character_close(character);
    return km_exit_status(status, &error);
}

const km_verb km_build_verb = {
    .name = "build",
    .operands = "PATH",
    .summary = "Build a character file from a manifest, a rig or a folder of clips",
    .example = "kinemesh build character.yaml -o hero.kmc",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        {
            {"--output", "-o", "X.kmc", "the character file to write", true},
            {"--blend-megabytes", NULL, "N", "the most to spend on stored blends (512)", false},
        },
    .run = run,
};
