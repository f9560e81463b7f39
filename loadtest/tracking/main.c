// kinemesh-tracking: measures alignment against clips whose correspondence is known.
#include "base/fail.h"
#include "cli/cli.h"
#include "loadtest/tracking/ablation.h"
#include "loadtest/tracking/score.h"

static km_status measure(const km_arguments *arguments, const km_truth *truth, km_error *error) {
    const char *loose = km_option_text(arguments, "--write"), *aligned = km_option_text(arguments, "--score");
    if (truth->source.is_unaligned) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%s: its clips are not aligned", arguments->operands[0]);
    }
    if (loose) {
        KM_TRY(km_truth_write(truth, loose, error));
    }
    if (aligned) {
        json_t *scores;
        KM_TRY(km_score(truth, aligned, &scores, error));
        km_print_json(scores);
    }
    if (km_option_text(arguments, "--flow")) {
        km_print_json(km_flow_errors(truth));
    }
    return KM_OK;
}

static int run(const km_arguments *arguments) {
    double voxel = 0.01;
    long frames = INT32_MAX, step = 1;
    if (!km_option_number(arguments, "--voxel", 1e-4, 1, &voxel) ||
        !km_option_integer(arguments, "--frames", 1, INT32_MAX, &frames) ||
        !km_option_integer(arguments, "--step", 1, INT32_MAX, &step)) {
        return KM_EXIT_USAGE;
    }
    if (!km_option_text(arguments, "--write") && !km_option_text(arguments, "--score") &&
        !km_option_text(arguments, "--flow")) {
        return km_usage_error(arguments->verb, "give --write, --score or --flow");
    }
    km_truth truth = {.voxel = (float)voxel,
                      .is_painted = km_option_text(arguments, "--paint"),
                      .clip = km_option_text(arguments, "--clip"),
                      .most_frames = (uint32_t)frames,
                      .step = (uint32_t)step};
    km_error error;
    km_status status = km_source_load(arguments->operands[0], NULL, &truth.source, &error);
    if (status == KM_OK) {
        status = measure(arguments, &truth, &error);
        km_source_free(&truth.source);
    }
    return km_exit_status(status, &error);
}

static const km_verb tracking = {
    .name = "-tracking",
    .operands = "character.yaml",
    .summary = "Turn aligned clips into loose ones, and score their alignment against the original",
    .example = "kinemesh-tracking actor/character.yaml --write loose",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        {
            {"--write", NULL, "DIR", "write each frame, remeshed, as DIR/CLIP/0000.ply", false},
            {"--score", NULL, "DIR", "print the drift and surface distance of DIR's aligned clips", false},
            {"--flow", NULL, NULL, "print the error of Blache's flow, with each term left out", false},
            {"--paint", NULL, NULL, "paint a pattern on the surface", false},
            {"--voxel", NULL, "M", "the side of a voxel (0.01)", false},
            {"--clip", NULL, "NAME", "use only this clip", false},
            {"--frames", NULL, "N", "use only the first N frames of each clip", false},
            {"--step", NULL, "N", "take the slower measures in one frame of every N (1)", false},
        },
    .run = run,
};

int main(int argc, char **argv) {
    return km_program_run(&tracking, argc, argv);
}
