// kinemesh-bench: what a character's frames cost in time and bytes, beside ready-made codecs.
#include "base/fail.h"
#include "base/file.h"
#include "cli/cli.h"
#include "codec/vertex_fit.h"
#include "loadtest/bench/report.h"

#include <strings.h>

enum { ROUNDS = 7 }; // Enough that nearly every frame runs once undisturbed on a busy machine.
static const double least_error_mm = 0.001, most_error_mm = 1000;

typedef struct request {
    const char *character_path, *script_path, *curves_path;
    double error_mm; // 0 for the character's usual one.
    bool as_json;
} request;

static km_status measure_and_report(const request *asked, const km_played *frames, km_new_file *curves,
                                    km_error *error) {
    double target_mm = asked->error_mm > 0 ? asked->error_mm : km_vertex_error_scale(frames->info->height);
    km_measurement measurement;
    km_status status = km_measure(frames, target_mm, ROUNDS, &measurement, error);
    if (status == KM_OK && asked->curves_path) {
        status = km_sweep(&measurement, error);
    }
    if (status != KM_OK) {
        km_error_prefix(error, "%s", asked->character_path);
        return status;
    }
    if (asked->curves_path) {
        km_report_plot(&measurement, curves->stream);
        KM_TRY(km_new_file_commit(curves, error));
    }
    (asked->as_json ? km_report_json : km_report_tables)(&measurement);
    return KM_OK;
}

static km_status play_and_measure(const request *asked, km_error *error) {
    km_character *character = NULL;
    KM_TRY(km_character_open(asked->character_path, &character, error));
    km_played frames;
    km_new_file curves = {0};
    km_status status = km_play_poses(character, asked->script_path, ROUNDS, &frames, error);
    if (status == KM_OK && asked->curves_path) {
        status = km_new_file_open(asked->curves_path, &curves, error); // Before the long part.
    }
    if (status == KM_OK) {
        status = measure_and_report(asked, &frames, &curves, error);
    }
    km_new_file_abandon(&curves);
    km_played_free(&frames);
    km_character_close(character);
    return status;
}

static bool names_svg(const char *path) {
    const char *extension = strrchr(path, '.');
    return extension && strcasecmp(extension, ".svg") == 0;
}

static int run(const km_arguments *arguments) {
    request asked = {arguments->operands[0], km_option_text(arguments, "--script"),
                     km_option_text(arguments, "--curves"), .as_json = km_option_text(arguments, "--json")};
    if (!km_option_number(arguments, "--error", least_error_mm, most_error_mm, &asked.error_mm)) {
        return KM_EXIT_USAGE;
    }
    if (asked.curves_path && !names_svg(asked.curves_path)) {
        return km_usage_error(arguments->verb, "--curves takes a file name that ends in .svg");
    }
    km_error error;
    return km_exit_status(play_and_measure(&asked, &error), &error);
}

static const km_verb bench = {
    .name = "-bench",
    .operands = "X.kmc",
    .summary =
        "Play a script on one thread, and report what a frame costs in bytes and time: as Kinemesh's\n"
        "vertex and basis streams, float32, int16 deltas + zstd, meshoptimizer + zstd, and Draco on\n"
        "whole frames and on deltas. Each gets the coarsest step that keeps within the same RMS error.\n\n"
        "The other codecs get welded points in vertex-cache order, with root motion removed. Their first\n"
        "pose (for deltas) and Draco's connectivity are free, and only their libraries' calls are timed.\n"
        "A frame counts its shortest time in 7 rounds, or 2 for Draco. The basis stream's decoding\n"
        "includes expanding the points on the CPU.",
    .example = "kinemesh-bench hero.kmc --script walk.txt --curves curves.svg",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        {
            {"--script", "-s", "FILE", "the timed commands to play", true},
            {"--error", NULL, "MM", "that error (1, or less for a character under 1 m tall)", false},
            {"--curves", NULL, "OUT.svg",
             "also sweep from a quarter of the error to four times it, and draw the curves", false},
            {"--json", NULL, NULL, "print JSON instead of tables", false},
        },
    .run = run,
};

int main(int argc, char **argv) {
    return km_program_run(&bench, argc, argv);
}
