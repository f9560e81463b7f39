#include "report/alignment.h"

#include "base/fail.h"
#include "base/file.h"
#include "base/parallel.h"
#include "report/fit_picture.h"

enum { SPREAD_PICTURES = 12, FAILURE_PICTURES = 24, CHART_WIDTH = 1100, CHART_HEIGHT = 90 };

static const char STYLE[] =
    "body{font:15px/1.5 "
    "system-ui,sans-serif;color:#1d2433;background:#fff;max-width:1200px;margin:auto;padding:24px}"
    "h2{margin-top:2em;border-bottom:1px solid #d9dee7}p,figcaption{color:#566076}svg,img{max-width:100%}"
    "figure{display:inline-block;margin:8px 16px 8px 0}svg{border-bottom:1px solid #8792a8}rect{fill:#2563c9}"
    "table{border-collapse:collapse}th,td{padding:2px "
    "12px;text-align:right;font-variant-numeric:tabular-nums}"
    ".failed{color:#c62828;fill:#c62828}";

static void write_frame_name(FILE *page, const km_loose *loose, uint32_t frame) {
    const km_loose_clip *clip = km_loose_clip_of(loose, frame);
    fprintf(page, "%s:%u", km_escape(clip->name).text, frame - clip->first);
}

static void write_span(FILE *page, const km_loose *loose, km_span span) {
    write_frame_name(page, loose, span.first);
    if (span.count > 1) {
        fprintf(page, " to %u", span.first + span.count - 1 - km_loose_clip_of(loose, span.first)->first);
    }
}

static const char *class_of(km_verdict verdict) {
    return km_has_failed(verdict) ? " class=\"failed\"" : "";
}

static void write_summary(FILE *page, const km_alignment *a) {
    km_verdict all = km_overall_verdict(a);
    fprintf(page,
            "<h1>Alignment</h1>\n<p>The %u aligned frames lie %.1f mm from the captured surface on average, "
            "which is %.4f of a "
            "frame's diagonal. A frame fails if over %g%% of either surface is astray: more than %.0f mm "
            "from the other.</p>\n<ul>\n",
            a->loose->frame_count, 1000 * all.mean, all.mean / all.diagonal, 100 * KM_FAILING_SHARE,
            1000 * KM_ASTRAY_DISTANCE * a->loose->height);
    for (uint32_t i = 0; i < a->cast_count; i++) {
        const km_cast *cast = &a->casts[i];
        fprintf(page, "<li>Template %u (%s%smesh.obj, %u vertices), ", i + 1, cast->subfolder,
                i > 0 ? "/" : "", cast->mesh.vertex_count);
        fputs(cast->home == KM_NO_FRAME ? "as given" : "made from ", page);
        if (cast->home != KM_NO_FRAME) {
            write_frame_name(page, a->loose, cast->home);
        }
        for (uint32_t s = 0; s < cast->span_count; s++) {
            fputs(s == 0 ? ", holds " : ", ", page);
            write_span(page, a->loose, cast->spans[s]);
        }
        fputs(".</li>\n", page);
    }
    km_span run = {0};
    fputs(km_next_failure(a, 0, &(km_span){0}) ? "" : "<li>No frame failed.</li>\n", page);
    while (km_next_failure(a, run.first + run.count, &run)) {
        fputs("<li class=\"failed\">Failed: ", page);
        write_span(page, a->loose, run);
        fputs("</li>\n", page);
    }
    fputs("</ul>\n", page);
}

static void write_chart(FILE *page, const km_verdict *verdicts, uint32_t count) {
    float top = 1e-6f, width = (float)CHART_WIDTH / (float)count;
    for (uint32_t f = 0; f < count; f++) {
        top = fmaxf(top, verdicts[f].mean);
    }
    fprintf(page, "<figure><svg role=\"img\" width=\"%d\" viewBox=\"0 0 %d %d\">\n", CHART_WIDTH, CHART_WIDTH,
            CHART_HEIGHT);
    for (uint32_t f = 0; f < count; f++) {
        float height = CHART_HEIGHT * verdicts[f].mean / top;
        fprintf(page,
                "<rect%s x=\"%.2f\" y=\"%.1f\" width=\"%.2f\" height=\"%.1f\"><title>%u: %.1f "
                "mm</title></rect>\n",
                class_of(verdicts[f]), width * (float)f, CHART_HEIGHT - height, 0.85f * width, height, f,
                1000 * verdicts[f].mean);
    }
    fprintf(page,
            "</svg><figcaption>Mean distance in frames 0 to %u. The tallest bar is %.1f "
            "mm.</figcaption></figure>\n",
            count - 1, 1000 * top);
}

static void write_table(FILE *page, const km_alignment *a, const km_loose_clip *clip) {
    fputs(
        "<details><summary>Every frame</summary><table><tr><th>Frame</th><th>Mean, mm</th><th>Worst, mm</th>"
        "<th>Astray, %</th><th>Template</th><th>Tracked from</th></tr>\n",
        page);
    for (uint32_t f = clip->first; f < clip->first + clip->files.count; f++) {
        km_verdict v = a->verdicts[f];
        uint32_t from = a->casts[a->frame_casts[f]].trail.route.legs[f].from;
        fprintf(page, "<tr%s><td>%u</td><td>%.1f</td><td>%.0f</td><td>%.1f</td><td>%d</td><td>", class_of(v),
                f - clip->first, 1000 * v.mean, 1000 * v.worst, 100 * v.astray, a->frame_casts[f] + 1);
        if (from != KM_NO_FRAME) {
            write_frame_name(page, a->loose, from);
        }
        fputs("</td></tr>\n", page);
    }
    fputs("</table></details>\n", page);
}

typedef struct gallery {
    km_alignment *alignment;
    uint32_t count, frames[FAILURE_PICTURES + SPREAD_PICTURES];
    km_pixels pictures[FAILURE_PICTURES + SPREAD_PICTURES];
} gallery;

// The worst frame of each run that failed, and then of each equal share of all the frames.
static void hang_worst_of(gallery *g, km_span span) {
    const km_verdict *verdicts = g->alignment->verdicts;
    uint32_t worst = span.first;
    for (uint32_t f = span.first; f < span.first + span.count; f++) {
        worst = verdicts[f].mean > verdicts[worst].mean ? f : worst;
    }
    bool is_new = span.count > 0;
    for (uint32_t i = 0; i < g->count; i++) {
        is_new &= g->frames[i] != worst;
    }
    if (is_new) {
        g->frames[g->count++] = worst;
    }
}

static km_status draw(void *context, size_t index, km_error *error) {
    gallery *g = context;
    return km_fit_picture(g->alignment, g->frames[index], &g->pictures[index], error);
}

static km_status write_gallery(FILE *page, km_alignment *a, km_error *error) {
    gallery g = {a};
    for (km_span run = {0}; g.count < FAILURE_PICTURES && km_next_failure(a, run.first + run.count, &run);) {
        hang_worst_of(&g, run);
    }
    for (uint32_t i = 0, count = a->loose->frame_count; i < SPREAD_PICTURES; i++) {
        uint32_t first = i * count / SPREAD_PICTURES;
        hang_worst_of(&g, (km_span){first, (i + 1) * count / SPREAD_PICTURES - first});
    }
    km_status status = km_parallel_try(g.count, draw, &g, error);
    fputs("<h2>Pictures</h2>\n<p>The worst frame of each failure and of each stretch. On the left is the "
          "capture, red where the "
          "template is astray. On the right is the template: its chequer should keep its place on the "
          "body.</p>\n",
          page);
    for (uint32_t i = 0; i < g.count; i++) {
        if (g.pictures[i].rgba) {
            km_verdict v = a->verdicts[g.frames[i]];
            fputs("<figure>", page);
            km_write_picture(page, g.pictures[i], "fit", "The capture and the template, each from two sides");
            fprintf(page, "<figcaption%s>", class_of(v));
            write_frame_name(page, a->loose, g.frames[i]);
            fprintf(page, ": %.1f mm, %.1f%% astray</figcaption></figure>\n", 1000 * v.mean, 100 * v.astray);
        }
    }
    return status;
}

km_status km_write_alignment_report(km_alignment *alignment, const char *path, km_error *error) {
    km_new_file file;
    KM_TRY(km_new_file_open(path, &file, error));
    FILE *page = file.stream;
    fprintf(page,
            "<!doctype html>\n<html lang=\"en\"><meta "
            "charset=\"utf-8\"><title>Alignment</title><style>%s</style>\n",
            STYLE);
    write_summary(page, alignment);
    for (const km_loose_clip *clip = alignment->loose->clips;
         clip != alignment->loose->clips + alignment->loose->clip_count; clip++) {
        fprintf(page, "<h2>%s</h2>\n", km_escape(clip->name).text);
        write_chart(page, alignment->verdicts + clip->first, clip->files.count);
        write_table(page, alignment, clip);
    }
    km_status status = write_gallery(page, alignment, error);
    fputs("</html>\n", page);
    status = status == KM_OK ? km_new_file_commit(&file, error) : status;
    km_new_file_abandon(&file);
    return status;
}
