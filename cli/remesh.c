#include "capture/remesh/remesh.h"

#include "base/fail.h"
#include "base/notify.h"
#include "cli/cli.h"
#include "cli/loose_options.h"

#include <limits.h>

enum { MOST_LEVEL = 10 };
#define MOST_GIRTH 100

// Over both directions, in millimetres.
typedef struct distances {
    double mean, worst;
} distances;

static distances distances_of(const km_remeshed_frame *frames, uint32_t count) {
    distances d = {0};
    for (uint32_t i = 0; i < count; i++) {
        km_gap lost = frames[i].lost, added = frames[i].added;
        d.mean += 1000.0 * (lost.mean + added.mean) / 2 / count;
        d.worst = fmax(d.worst, 1000.0 * fmaxf(lost.worst, added.worst));
    }
    return d;
}

static json_t *frame_json(const km_remeshed_frame *frame, bool has_studio) {
    distances d = distances_of(frame, 1);
    return json_pack("{sf sf sf si si sb si so*}", "mean_mm", d.mean, "worst_mm", d.worst, "worst_lost_mm",
                     1000.0 * frame->lost.worst, "holes", frame->mapping.hole_count, "handles",
                     frame->mapping.handle_count, "wrapped", frame->mapping.is_wrapped, "flipped",
                     frame->mapping.flip_count, "seen", has_studio ? json_real(frame->seen) : NULL);
}

static void print_json(const km_loose *loose, const km_remesh_options *options, const km_remeshed *result) {
    json_t *clips = json_array();
    for (const km_loose_clip *clip = loose->clips; clip < loose->clips + loose->clip_count; clip++) {
        json_t *frames = json_array();
        for (uint32_t i = 0; i < clip->files.count; i++) {
            json_array_append_new(frames, frame_json(&result->frames[clip->first + i], options->studio));
        }
        json_array_append_new(clips, json_pack("{ss so}", "name", clip->name, "frames", frames));
    }
    const km_loose_clip *clip = km_loose_clip_of(loose, result->reference);
    distances d = distances_of(result->frames, loose->frame_count);
    km_print_json(json_pack("{si si si si si sf sf s{ss si} so}", "size", options->side, "levels",
                            result->level_count, "vertices", result->vertex_count, "frames",
                            loose->frame_count, "resumed", result->resumed_count, "mean_mm", d.mean,
                            "worst_mm", d.worst, "reference", "clip", clip->name, "frame",
                            result->reference - clip->first, "clips", clips));
}

static void print_text(const km_loose *loose, const km_remesh_options *options, const km_remeshed *result) {
    printf("Images of %u by %u in %u levels; aligned clips of %u vertices\n", options->side, options->side,
           result->level_count, result->vertex_count);
    printf("%-20s %7s %7s %8s %8s %9s\n", "clip", "frames", "holes", "handles", "mean mm", "worst mm");
    for (const km_loose_clip *clip = loose->clips; clip < loose->clips + loose->clip_count; clip++) {
        const km_remeshed_frame *frames = result->frames + clip->first;
        uint32_t holes = 0, handles = 0;
        for (uint32_t i = 0; i < clip->files.count; i++) {
            holes += frames[i].mapping.hole_count;
            handles += frames[i].mapping.handle_count;
        }
        distances d = distances_of(frames, clip->files.count);
        printf("%-20s %7u %7u %8u %8.2f %9.1f\n", clip->name, clip->files.count, holes, handles, d.mean,
               d.worst);
    }
}

static bool read_options(const km_arguments *arguments, km_remesh_options *options,
                         km_loose_options *reading) {
    long side = options->side, level = options->level;
    double girth = options->girth;
    if (!km_option_integer(arguments, "--size", KM_LEAST_GRID_SIDE, KM_MOST_GRID_SIDE, &side) ||
        !km_option_integer(arguments, "--level", 0, MOST_LEVEL, &level) ||
        !km_option_number(arguments, "--handles", 0, MOST_GIRTH, &girth) ||
        !km_read_loose_options(arguments, reading, &options->texture_side)) {
        return false;
    }
    options->side = km_grid_side_near((uint32_t)side);
    options->level = (uint32_t)level;
    options->girth = (float)girth;
    if (options->side != side) {
        km_notify(&km_console_progress, KM_NOTICE_FACT,
                  "Using %u pixels, the nearest size to %ld that halves into levels", options->side, side);
    }
    return true;
}

// The meshes are taken to be in the studio's coordinates and at its rate, unless the user says otherwise.
static km_loose_options as_in_studio(km_loose_options given, const km_studio *studio) {
    km_coordinates own = given.coordinates;
    return (km_loose_options){{own.unit != 0 ? own.unit : studio->coordinates.unit,
                               own.up != KM_AXIS_UNKNOWN ? own.up : studio->coordinates.up},
                              given.fps != 0 ? given.fps : studio->fps};
}

static km_status remesh(const km_arguments *arguments, const km_remesh_options *options,
                        km_loose_options reading, km_error *error) {
    km_loose loose;
    KM_TRY(km_loose_open((const char *const *)arguments->operands, (uint32_t)arguments->operand_count,
                         options->studio ? as_in_studio(reading, options->studio) : reading,
                         &km_console_progress, &loose, error));
    for (uint32_t c = 0; options->studio && c < loose.clip_count; c++) {
        free(loose.clips[c].studio);
        loose.clips[c].studio = km_format("%s", options->studio->path);
    }
    km_remeshed result;
    km_status status = km_remesh(&loose, options, km_option_text(arguments, "--output"), &result, error);
    if (status == KM_OK) {
        (km_option_text(arguments, "--json") ? print_json : print_text)(&loose, options, &result);
        free(result.frames);
    }
    km_loose_close(&loose);
    return status;
}

static int run(const km_arguments *arguments) {
    km_remesh_options options = km_remesh_defaults();
    km_loose_options reading;
    if (!read_options(arguments, &options, &reading)) {
        return KM_EXIT_USAGE;
    }
    const char *studio_path = km_option_text(arguments, "--studio");
    km_studio studio = {0};
    km_error error;
    km_status status =
        studio_path ? km_studio_open(studio_path, &km_console_progress, &studio, &error) : KM_OK;
    if (status == KM_OK) {
        options.studio = studio_path ? &studio : NULL;
        status = remesh(arguments, &options, reading, &error);
        km_studio_close(&studio);
    }
    return km_exit_status(status, &error);
}

const km_verb km_remesh_verb = {
    .name = "remesh",
    .operands = "DIR...",
    .summary = "Turn loose mesh sequences into geometry video and aligned clips",
    .example = "kinemesh remesh idle walk jog -o video --level 1",
    .least_operands = 1,
    .most_operands = INT_MAX,
    .options =
        {
            {"--output", "-o", "DIR", "the folder to write", true},
            {"--size", NULL, "N", "pixels along an image's side (257)", false},
            {"--level", NULL, "N", "of detail for the aligned clips; each halves the size (0)", false},
            {"--studio", NULL, "FILE", "take colour from the cameras of this studio.yaml", false},
            {"--handles", NULL, "SHARE", "the greatest girth to close, over the height (0.25)", false},
            KM_LOOSE_OPTIONS,
            {"--json", NULL, NULL, "print every frame's figures as JSON", false},
        },
    .run = run,
};
