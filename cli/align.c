#include "capture/align/align.h"
#include "base/fail.h"
#include "base/notify.h"
#include "cli/loose_options.h"
#include "formats/bounds.h"
#include "formats/file_kind.h"
#include "report/alignment.h"

enum { LEAST_VERTICES = 100, MOST_VERTICES = 200000 };
static const char REPORT_NAME[] = "report.html";

static bool read_weights(const km_arguments *arguments, km_flow_options *flow) {
    const char *text = km_option_text(arguments, "--weights"), *rest = text;
    float *weights[] = {&flow->proximity, &flow->normal, &flow->colour};
    for (size_t i = 0; text && i < KM_COUNT_OF(weights); i++) {
        char *end;
        *weights[i] = strtof(rest, &end);
        if (end == rest || *end != (i + 1 < KM_COUNT_OF(weights) ? ',' : '\0') ||
            !(*weights[i] >= 0 && *weights[i] <= 1e6f)) {
            km_usage_error(arguments->verb,
                           "--weights takes three numbers from 0 up, such as 1,5,10, not \"%s\"", text);
            return false;
        }
        rest = end + 1;
    }
    return true;
}

static bool read_flow_options(const km_arguments *arguments, km_align_method method, km_flow_options *flow) {
    static const char *const names[] = {"--weights", "--search", "--smoothing"};
    for (size_t i = 0; method != KM_METHOD_BLACHE && i < KM_COUNT_OF(names); i++) {
        if (km_option_text(arguments, names[i])) {
            km_usage_error(arguments->verb, "%s is only for --method blache", names[i]);
            return false;
        }
    }
    double search = flow->search, smoothing = flow->smoothing;
    bool good = read_weights(arguments, flow) && km_option_number(arguments, "--search", 1, 128, &search) &&
                km_option_number(arguments, "--smoothing", 0.1, 128, &smoothing);
    flow->search = (float)search;
    flow->smoothing = (float)smoothing;
    return good;
}

static bool read_options(const km_arguments *arguments, km_align_options *options) {
    static const char *const methods[] = {"patches", "blache", NULL}, *const orders[] = {"tree", "sequential",
                                                                                         NULL};
    bool has_template = km_option_text(arguments, "--template");
    long method = options->method, vertices = options->vertex_budget,
         templates = has_template ? 1 : options->most_templates;
    bool good = km_option_choice(arguments, "--method", methods, &method);
    long order = method == KM_METHOD_BLACHE ? KM_ORDER_SEQUENTIAL : options->order;
    good = good && km_option_choice(arguments, "--order", orders, &order) &&
           km_option_integer(arguments, "--vertices", LEAST_VERTICES, MOST_VERTICES, &vertices) &&
           km_option_integer(arguments, "--max-templates", 1, KM_MAX_TEMPLATES, &templates) &&
           read_flow_options(arguments, (km_align_method)method, &options->flow);
    *options = (km_align_options){(km_align_method)method, (km_align_order)order, options->flow,
                                  (uint32_t)vertices, (uint32_t)templates};
    return good;
}

// Null for KM_NO_FRAME.
static json_t *frame_name(const km_loose *loose, uint32_t frame) {
    if (frame == KM_NO_FRAME) {
        return json_null();
    }
    const km_loose_clip *clip = km_loose_clip_of(loose, frame);
    return json_pack("{so sI}", "clip", km_json_name(clip->name), "frame", (json_int_t)(frame - clip->first));
}

static json_t *cast_facts(const km_loose *loose, const km_cast *cast) {
    json_t *spans = json_array();
    for (const km_span *span = cast->spans; span != cast->spans + cast->span_count; span++) {
        json_t *facts = frame_name(loose, span->first);
        json_object_set_new(facts, "frames", json_integer(span->count));
        json_array_append_new(spans, facts);
    }
    return json_pack("{ss so sI sI so}", "folder", *cast->subfolder ? cast->subfolder : ".", "made_from",
                     frame_name(loose, cast->home), "vertices", (json_int_t)cast->mesh.vertex_count,
                     "triangles", (json_int_t)cast->mesh.triangle_count, "spans", spans);
}

static json_t *verdict_facts(km_verdict verdict) {
    return json_pack("{sf sf sf sf}", "mean_distance", verdict.mean, "worst_distance", verdict.worst,
                     "relative_distance", verdict.mean / verdict.diagonal, "astray", verdict.astray);
}

static json_t *alignment_facts(const km_alignment *a) {
    json_t *facts = verdict_facts(km_overall_verdict(a)), *casts = json_array(), *failed = json_array(),
           *fits = json_array();
    for (uint32_t i = 0; i < a->cast_count; i++) {
        json_array_append_new(casts, cast_facts(a->loose, &a->casts[i]));
    }
    for (uint32_t f = 0; f < a->loose->frame_count; f++) {
        json_t *fit = frame_name(a->loose, f);
        json_object_set_new(fit, "template", json_integer(a->frame_casts[f] + 1));
        json_object_set_new(fit, "tracked_from",
                            frame_name(a->loose, a->casts[a->frame_casts[f]].trail.route.legs[f].from));
        json_object_update_new(fit, verdict_facts(a->verdicts[f]));
        json_array_append_new(fits, fit);
        if (km_has_failed(a->verdicts[f])) {
            json_array_append_new(failed, frame_name(a->loose, f));
        }
    }
    json_object_update_new(facts, json_pack("{sI so so so}", "frames", (json_int_t)a->loose->frame_count,
                                            "templates", casts, "failed", failed, "fits", fits));
    return facts;
}

static void warn_of_troubles(const km_alignment *a) {
    for (const km_cast *cast = a->casts + 1; cast < a->casts + a->cast_count; cast++) {
        for (const km_span *span = cast->spans; span != cast->spans + cast->span_count; span++) {
            const km_loose_clip *clip = km_loose_clip_of(a->loose, span->first);
            km_notify(&km_console_progress, KM_NOTICE_WARNING,
                      "a new template starts at %s:%u, for %u frames, which are in %s/", clip->name,
                      span->first - clip->first, span->count, cast->subfolder);
        }
    }
    for (km_span run = {0}; km_next_failure(a, run.first + run.count, &run);) {
        const km_loose_clip *clip = km_loose_clip_of(a->loose, run.first);
        uint32_t first = run.first - clip->first;
        if (run.count == 1) {
            km_notify(&km_console_progress, KM_NOTICE_WARNING, "%s:%u failed", clip->name, first);
        } else {
            km_notify(&km_console_progress, KM_NOTICE_WARNING, "%s:%u to %u failed", clip->name, first,
                      first + run.count - 1);
        }
    }
}

static void warn_of_stale_templates(const km_alignment *a, const char *folder) {
    for (uint32_t number = a->cast_count; number < KM_MAX_TEMPLATES; number++) {
        char *path = km_format("%s/" KM_CAST_SUBFOLDER, folder, number + 1);
        if (km_is_folder(path)) {
            km_notify(&km_console_progress, KM_NOTICE_WARNING,
                      "%s/ is stale: it is from an earlier run, and no part of this result", path);
        }
        free(path);
    }
}

static void print_summary(const km_alignment *a, char *report_path) {
    uint32_t failed = 0;
    for (uint32_t f = 0; f < a->loose->frame_count; f++) {
        failed += km_has_failed(a->verdicts[f]);
    }
    km_make_printable(report_path);
    printf("Aligned %u frame%s on %u template%s, %.1f mm from the captured surface on average. %u failed. "
           "See %s\n",
           a->loose->frame_count, a->loose->frame_count == 1 ? "" : "s", a->cast_count,
           a->cast_count == 1 ? "" : "s", 1000 * km_overall_verdict(a).mean, failed, report_path);
}

static km_status align(const km_arguments *arguments, const km_loose *loose, km_align_options options,
                       km_error *error) {
    const char *folder = km_option_text(arguments, "--output");
    char *report_path = km_format("%s/%s", folder, REPORT_NAME);
    km_alignment alignment;
    km_status status =
        km_align(loose, km_option_text(arguments, "--template"), options, folder, &alignment, error);
    status = status == KM_OK ? km_write_alignment_report(&alignment, report_path, error) : status;
    if (status == KM_OK) {
        warn_of_troubles(&alignment);
        warn_of_stale_templates(&alignment, folder);
        km_option_text(arguments, "--json") ? km_print_json(alignment_facts(&alignment))
                                            : print_summary(&alignment, report_path);
    }
    km_alignment_close(&alignment, status == KM_OK);
    free(report_path);
    return status;
}

static int run(const km_arguments *arguments) {
    km_align_options options = km_align_defaults();
    km_loose_options reading;
    if (!read_options(arguments, &options) ||
        !km_read_loose_options(arguments, &reading, &options.texture_side)) {
        return KM_EXIT_USAGE;
    }
    km_loose loose;
    km_error error;
    km_status status =
        km_loose_open((const char *const *)arguments->operands, (uint32_t)arguments->operand_count, reading,
                      &km_console_progress, &loose, &error);
    if (status == KM_OK) {
        status = align(arguments, &loose, options, &error);
        km_loose_close(&loose);
    }
    return km_exit_status(status, &error);
}

const km_verb km_align_verb = {
    .name = "align",
    .operands = "DIR...",
    .summary = "Give every frame of loose mesh sequences one connectivity, ready for build",
    .example = "kinemesh align takes/walk takes/run -o hero",
    .least_operands = 1,
    .most_operands = KM_MAX_CLIPS,
    .options =
        {
            {"--output", "-o", "DIR", "the folder for mesh.obj, the clips, character.yaml and report.html",
             true},
            {"--template", NULL, "MESH", "the mesh to track (one made from a frame with its limbs apart)",
             false},
            {"--vertices", NULL, "N", "of a template that is made from a frame (8000)", false},
            {"--max-templates", NULL, "N",
             "1 forbids a new one where tracking is lost (8; 1 with --template)", false},
            {"--method", NULL, "NAME", "patches, or blache for Blache 2014 alone (patches)", false},
            {"--order", NULL, "NAME", "tree or sequential (tree; sequential for blache)", false},
            {"--weights", NULL, "P,N,C", "blache: of proximity, normal and colour (1,5,10)", false},
            {"--search", NULL, "N", "blache: the furthest match, in voxels (10)", false},
            {"--smoothing", NULL, "N", "blache: the radius of the flow's filter, in voxels (6)", false},
            KM_LOOSE_OPTIONS,
            {"--json", NULL, NULL, "print each frame's fit as JSON", false},
        },
    .run = run,
};
