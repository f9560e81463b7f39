#include "capture/reconstruct/reconstruct.h"
#include "base/fail.h"
#include "cli/cli.h"
#include "formats/bounds.h"
#include "formats/number.h"

static const double SMALLEST_VOXEL = 1e-6, LARGEST_VOXEL = 100;
static const char *const methods[] = {"visual", "photo", "stereo", NULL};

// N, FIRST:LAST, FIRST: or :LAST.
static bool read_frames(const km_arguments *arguments, km_reconstruct_options *options) {
    const char *text = km_option_text(arguments, "--frames"), *at = text;
    if (!text) {
        return true;
    }
    int64_t first = 0;
    at = *at == ':' ? at : km_scan_integer(at, &first);
    int64_t last = at && *at == ':' ? UINT32_MAX : first;
    if (at && *at == ':') {
        at = at[1] ? km_scan_integer(at + 1, &last) : at + 1;
    }
    if (!at || *at || first < 0 || last < first || last > UINT32_MAX) {
        km_usage_error(arguments->verb, "--frames takes a frame or FIRST:LAST, counted from 0, not \"%s\"",
                       text);
        return false;
    }
    options->first = (uint32_t)first, options->last = (uint32_t)last;
    return true;
}

static bool read_options(const km_arguments *arguments, km_reconstruct_options *options) {
    double voxel = 0;
    long method = options->method;
    bool is_good = km_option_number(arguments, "--voxel", SMALLEST_VOXEL, LARGEST_VOXEL, &voxel) &&
                   km_option_choice(arguments, "--method", methods, &method) &&
                   read_frames(arguments, options);
    options->voxel = (float)voxel;
    options->method = (km_method)method;
    options->keeps_going = km_option_text(arguments, "--keep-going") != NULL;
    options->mask_folder = km_option_text(arguments, "--silhouettes");
    options->progress = &km_console_progress;
    return is_good;
}

static json_t *facts_of(const km_studio *studio, const km_reconstruction *r) {
    json_t *cameras = json_array();
    for (uint32_t i = 0; i < studio->camera_count; i++) {
        const km_agreement *a = &r->cameras[i];
        json_array_append_new(cameras,
                              json_pack("{s:i, s:o?, s:i, s:f, s:f, s:i, s:f, s:b}", "camera", i, "name",
                                        json_string(studio->sources[i].name), "frames", a->frame_count, "iou",
                                        a->mean_iou, "least_iou", a->least_iou, "worst_frame", a->worst_frame,
                                        "harm", a->harm, "suspect", a->is_suspect));
    }
    return json_pack("{s:i, s:i, s:i, s:i, s:i, s:f, s:f, s:i, s:f, s:o}", "frames", r->frame_count, "first",
                     r->first, "last", r->last, "resumed", r->resumed_count, "failed", r->failed_count, "fps",
                     studio->fps, "voxel", r->voxel, "vertices", (int)lrintf(r->mean_vertices), "iou",
                     r->mean_iou, "cameras", cameras);
}

static void print_result(const km_studio *studio, const km_reconstruction *r) {
    printf("%u frame%s of about %.0f vertices, from voxels of %g m. Mean IoU with the silhouettes: %.3f\n\n",
           r->frame_count, r->frame_count == 1 ? "" : "s", r->mean_vertices, r->voxel, r->mean_iou);
    puts("  IoU  least  at frame  harm  camera");
    for (uint32_t i = 0; i < studio->camera_count; i++) {
        const km_agreement *a = &r->cameras[i];
        char *name = km_format("%s", studio->sources[i].name);
        km_make_printable(name);
        printf("%.3f  %.3f  %8u  %3.0f%%  %s%s\n", a->mean_iou, a->least_iou, a->worst_frame, 100 * a->harm,
               name, a->is_suspect ? "  <- suspect" : "");
        free(name);
    }
}

static km_status reconstruct(const km_arguments *arguments, km_reconstruct_options options, km_error *error) {
    km_studio studio;
    KM_TRY(km_studio_open(arguments->operands[0], options.progress, &studio, error));
    km_reconstruction result;
    km_status status =
        km_reconstruct(&studio, km_option_text(arguments, "--output"), options, &result, error);
    if (status == KM_OK) {
        km_option_text(arguments, "--json") ? km_print_json(facts_of(&studio, &result))
                                            : print_result(&studio, &result);
    }
    free(result.cameras);
    km_studio_close(&studio);
    return status;
}

static int run(const km_arguments *arguments) {
    km_reconstruct_options options = km_reconstruct_defaults();
    km_error error;
    return read_options(arguments, &options) ? km_exit_status(reconstruct(arguments, options, &error), &error)
                                             : KM_EXIT_USAGE;
}

const km_verb km_reconstruct_verb = {
    .name = "reconstruct",
    .operands = "studio.yaml",
    .summary = "Make a coloured mesh of each frame that calibrated cameras filmed",
    .example = "kinemesh reconstruct studio.yaml -o walk --voxel 0.01",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        {
            {"--output", "-o", "DIR", "the folder for the PLY files and their character.yaml", true},
            {"--voxel", NULL, "M", "a voxel's side in metres (to suit the subject: 0.01 for a person)",
             false},
            {"--frames", NULL, "FIRST:LAST", "only these frames, counted from 0", false},
            {"--method", NULL, "NAME", "stop at the visual hull, the photo hull, or stereo (stereo)", false},
            {"--silhouettes", NULL, "DIR", "also write the silhouettes there, to look at", false},
            {"--keep-going", NULL, NULL, "warn of an empty silhouette or hull, and go on", false},
            {"--json", NULL, NULL, "print the result as JSON", false},
        },
    .run = run,
};
