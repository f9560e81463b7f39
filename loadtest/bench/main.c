// kinemesh-bench: what a character's frames cost in time and bytes, beside ready-made codecs.
#include "base/fail.h"
#include "base/file.h"
#include "cli/cli.h"
#include "codec/vertex_fit.h"
#include "formats/number.h"
#include "loadtest/bench/report.h"

#include <getopt.h>

enum { ROUNDS = 7 }; // Enough that nearly every frame runs once undisturbed on a busy machine.
static const double least_error_mm = 0.001, most_error_mm = 1000;

static const char usage[] =
    "usage: kinemesh-bench X.kmc --script FILE [--error MM] [--curves OUT.svg] [--json]\n";
static const char help[] =
    "\nPlays a script on one thread, and reports what a frame costs in bytes and time: as Kinemesh's\n"
    "vertex and basis streams, float32, int16 deltas + zstd, meshoptimizer + zstd, and Draco on\n"
    "whole frames and on deltas. Each gets the coarsest step that keeps within the same RMS error.\n\n"
    "  -s, --script FILE  The timed commands to play.\n"
    "  --error MM         That error. 1 by default, or less for a character under 1 m tall.\n"
    "  --curves OUT.svg   Also sweep from a quarter of the error to four times it, and draw the curves.\n"
    "  --json             Print JSON instead of tables.\n\n"
    "The other codecs get welded points in vertex-cache order, with root motion removed. Their first\n"
    "pose (for deltas) and Draco's connectivity are free, and only their libraries' calls are timed.\n"
    "A frame counts its shortest time in 7 rounds, or 2 for Draco. The basis stream's decoding\n"
    "includes expanding the points on the CPU.\n";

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
    return fflush(stdout) != 0 || ferror(stdout)
               ? KM_FAIL(error, KM_ERROR_IO, "cannot write to standard output")
               : KM_OK;
}

static km_status run(const request *asked, km_error *error) {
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

static int usage_error(const char *cause) {
    fprintf(stderr, "kinemesh-bench: %s\n%s", cause, usage);
    return KM_EXIT_USAGE;
}

static bool names_svg(const char *path) {
    const char *extension = strrchr(path, '.');
    return extension && strcasecmp(extension, ".svg") == 0;
}

int main(int argc, char **argv) {
    static const struct option options[] = {
        {"script", required_argument, NULL, 's'}, {"error", required_argument, NULL, 'e'},
        {"curves", required_argument, NULL, 'c'}, {"json", no_argument, NULL, 'j'},
        {"help", no_argument, NULL, 'h'},         {0}};
    request asked = {0};
    for (int option; (option = getopt_long(argc, argv, "s:h", options, NULL)) != -1;) {
        if (option == 's') {
            asked.script_path = optarg;
        } else if (option == 'e') {
            if (km_parse_typed_number(optarg, &asked.error_mm) || asked.error_mm < least_error_mm ||
                asked.error_mm > most_error_mm) {
                return usage_error("--error takes millimetres, from 0.001 to 1000");
            }
        } else if (option == 'c') {
            asked.curves_path = optarg;
        } else if (option == 'j') {
            asked.as_json = true;
        } else if (option == 'h') {
            printf("%s%s", usage, help);
            return KM_EXIT_DONE;
        } else {
            fputs(usage, stderr);
            return KM_EXIT_USAGE;
        }
    }
    if (!asked.script_path || optind != argc - 1) {
        return usage_error("it takes one character file and a script");
    }
    if (asked.curves_path && !names_svg(asked.curves_path)) {
        return usage_error("--curves takes a file name that ends in .svg");
    }
    asked.character_path = argv[optind];
    km_error error;
    return km_exit_status(run(&asked, &error), &error);
}
