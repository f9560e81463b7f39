#include "cli/init.h"

#include "base/fail.h"
#include "base/memory.h"
#include "base/notify.h"
#include "formats/starter.h"

#include <errno.h>
#include <unistd.h>

static km_status write_new(const char *path, const char *text, km_error *error) {
    FILE *file = fopen(path, "wx");
    if (!file) {
        return KM_FAIL(error, KM_ERROR_IO, "%s: %s; name another file with -o", path,
                       errno == EEXIST ? "it exists, and is left as it is" : strerror(errno));
    }
    bool written = fputs(text, file) >= 0;
    if (fclose(file) != 0 || !written) {
        km_error_set(error, KM_ERROR_IO, "%s: cannot write it: %s", path, strerror(errno));
        unlink(path);
        return KM_ERROR_IO;
    }
    return KM_OK;
}

static int run(const km_arguments *arguments) {
    const char *path = arguments->operands[0], *chosen = km_option_text(arguments, "--output");
    char *output = chosen ? km_format("%s", chosen) : km_starter_path(path), *text = NULL;
    km_error error;
    km_status status = km_starter_text(path, km_option_text(arguments, "--rig"), output, &km_console_progress,
                                       &text, &error);
    if (status == KM_OK) {
        status = write_new(output, text, &error);
    }
    if (status == KM_OK) {
        km_make_printable(output);
        puts(output);
        km_notify(&km_console_progress, KM_NOTICE_STEP,
                  "Look it over, then pass it to \"kinemesh serve\" or \"kinemesh build\".");
    }
    free(text);
    free(output);
    return km_exit_status(status, &error);
}

const km_verb km_init_verb = {
    .name = "init",
    .operands = "PATH",
    .summary = "Write a manifest for a rig, or for a folder of takes, caches or sequences",
    .example = "kinemesh init Hero.glb -o character.yaml",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        {
            {"--output", "-o", "FILE",
             "the manifest to write (character.yaml in a folder, NAME.yaml beside a rig)", false},
            {"--rig", NULL, "FILE", "the character to put the takes on (one in the folder, or a mannequin)",
             false},
        },
    .run = run,
};
