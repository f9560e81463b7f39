#include "report/report.h"

#include "audit/audit.h"
#include "base/fail.h"
#include "base/memory.h"
#include "report/advice.h"
#include "report/diagrams.h"
#include "report/pictures.h"

enum { MOST_HEAT_MAPS_ACROSS = 10 };
static const float TOUR_SECONDS = 60;
static const float FARTHEST_HEAT = 0.15f; // Of the body's height.

static const char STYLE[] =
    "body{font:15px/1.5 "
    "system-ui,sans-serif;color:#1d2433;background:#fff;max-width:1200px;margin:auto;padding:24px}"
    "h1{margin-bottom:0}h2{margin-top:2em;border-bottom:1px solid #d9dee7}h3{margin:1.6em 0 .3em}"
    "p,small,figcaption{color:#566076}figure{margin:14px 0}svg,img{max-width:100%}"
    "table{border-collapse:collapse;margin:12px 32px 12px 0;display:inline-table;vertical-align:top}"
    "th,td{padding:4px 12px;text-align:right;border-bottom:1px solid "
    "#e6e9ef;font-variant-numeric:tabular-nums}"
    "th:first-child{text-align:left;padding-left:0}tbody th{font-weight:400}"
    ".advice{padding:0}.advice li{list-style:none;background:#fff7e6;border-left:3px solid #e09b1a;"
    "padding:6px 12px;margin:6px 0}.heat{width:104px;display:block}.maps td,.maps thead th{text-align:center;"
    "padding:4px;border:0}svg "
    "text{text-anchor:middle;font-size:14px;fill:#1d2433;paint-order:stroke;stroke:#fff;"
    "stroke-width:3px}svg .small{font-size:11px}.edge,marker{stroke:#8792a8;fill:#8792a8}.via{stroke:#e09b1a;"
    "stroke-dasharray:5 3}.cell{stroke:#ccd5e4;fill:none}.blend{fill:#8792a8}.clip{fill:#2563c9}"
    ".once{fill:#fff;stroke:#2563c9;stroke-width:2px}";

static void write_cell(FILE *page, float value, int decimals) {
    if (isnan(value)) {
        fputs("<td>&ndash;</td>", page);
    } else {
        fprintf(page, "<td>%.*f</td>", decimals, value);
    }
}

static void write_quality(FILE *page, const char *label, km_quality quality) {
    fprintf(page, "<tr><th>%s</th>", label);
    write_cell(page, quality.slip * 100, 1);
    write_cell(page, quality.jolt, 0);
    write_cell(page, quality.contact, 2);
    write_cell(page, quality.shrink * 100, 1);
    fputs("</tr>\n", page);
}

static void write_figure(FILE *page, const char *subject, const char *label, float value, int decimals) {
    fprintf(page, "<tr><th>%s%s</th>", subject, label);
    write_cell(page, value, decimals);
    fputs("</tr>\n", page);
}

static void write_qualities(FILE *page, km_watch *watch, km_gauge *gauge, const km_quality *clips) {
    size_t count = watch->character->data.clip_uses_count;
    km_quality all = {0};
    for (size_t i = 0; i < count; i++) {
        all =
            (km_quality){all.slip + clips[i].slip / (float)count,
                         all.contact + clips[i].contact / (float)count, fmaxf(all.jolt, clips[i].jolt), NAN};
    }
    fputs("<table><thead><tr><th></th><th>Mean slip, cm/s</th><th>Peak jolt, m/s&sup2;</th><th>Contact "
          "share</th>"
          "<th>Peak shrink, %</th></tr></thead><tbody>\n",
          page);
    write_quality(page, "A stroll in the first gait", km_audit_stroll(watch, gauge));
    write_quality(page, "A tour of every motion", km_audit_tour(watch, gauge, TOUR_SECONDS));
    write_quality(page, "The clips alone", all);
    fputs("</tbody></table><br>\n", page);
}

static void write_accuracy(FILE *page, km_watch *watch) {
    static const char *const labels[] = {": speed, %", ": turn, &deg;/s", ": height, cm", ": distance, cm",
                                         ": reach, cm"};
    const km_sections *data = &watch->character->data;
    fputs("<table><thead><tr><th colspan=\"2\">Worst miss of a request</th></tr></thead><tbody>\n", page);
    for (uint32_t m = 0; m < data->summary->named_motion_count; m++) {
        const km_motion *motion = &data->motions[m];
        float misses[KM_MAX_PARAMETERS];
        km_audit_accuracy(watch, m, misses);
        bool shown[KM_COUNT_OF(labels)] = {0};
        for (uint32_t a = 0; a < motion->axis_count; a++) {
            uint32_t kind = KM_MIN(motion->axes[a].kind, KM_PARAMETER_X);
            if (!shown[kind]) {
                write_figure(page, km_escape(motion->name).text, labels[kind],
                             misses[a] * (kind == KM_PARAMETER_TURN ? 1 : 100), 1);
            }
            shown[kind] = true;
        }
    }
    fputs("</tbody></table>\n", page);
}

static void write_paths_and_transitions(FILE *page, km_watch *watch) {
    km_tracking circle = km_audit_path(watch, KM_COURSE_CIRCLE),
                eight = km_audit_path(watch, KM_COURSE_EIGHT);
    fprintf(page, "<table><thead><tr><th colspan=\"2\">Paths, of radius %.2g m</th></tr></thead><tbody>\n",
            circle.radius);
    write_figure(page, "Circle", ": mean distance, cm", circle.mean_distance * 100, 1);
    write_figure(page, "Circle", ": stop from the end, cm", circle.end_distance * 100, 1);
    write_figure(page, "Eight", ": mean distance, cm", eight.mean_distance * 100, 1);
    write_figure(page, "Eight", ": stop from the end, cm", eight.end_distance * 100, 1);
    km_response response = km_audit_response(watch);
    km_similarity similarity = km_audit_similarity(watch);
    fputs("</tbody></table><table><thead><tr><th colspan=\"2\">Transitions</th></tr></thead><tbody>\n", page);
    write_figure(page, "Time to half weight", ": mean, s", response.mean_seconds, 2);
    write_figure(page, "Time to half weight", ": worst, s", response.worst_seconds, 2);
    write_figure(page, "Search", ", &micro;s", response.search_seconds * 1e6f, 1);
    write_figure(page, "Distance between poses", ": mean, mm", similarity.mean_distance * 1000, 0);
    write_figure(page, "Its interpolation", ": mean error, mm", similarity.mean_error * 1000, 1);
    write_figure(page, "Its interpolation", ": worst error, mm", similarity.worst_error * 1000, 1);
    fputs("</tbody></table>\n", page);
}

static void write_heat_maps(FILE *page, const km_sections *data) {
    uint32_t count = KM_MIN(data->summary->named_motion_count, MOST_HEAT_MAPS_ACROSS);
    float farthest = FARTHEST_HEAT * data->summary->height, nearest;
    fprintf(
        page,
        "<h2>Similarity</h2><p>Each pose of one motion (down) against each of another (across)%s. Dark is "
        "alike, and the lightest is %.0f mm RMS apart. Under each map is its least distance.</p>\n"
        "<table class=\"maps\"><thead><tr><th></th>",
        count < data->summary->named_motion_count ? ", for the first ten" : "", farthest * 1000);
    for (uint32_t to = 0; to < count; to++) {
        fprintf(page, "<th>%s</th>", km_escape(data->motions[to].name).text);
    }
    fputs("</tr></thead><tbody>\n", page);
    for (uint32_t from = 0; from < count; from++) {
        fprintf(page, "<tr><th>%s</th>", km_escape(data->motions[from].name).text);
        for (uint32_t to = 0; to < count; to++) {
            fputs("<td>", page);
            km_write_picture(page, km_heat_map(data, from, to, farthest, &nearest), "heat", "A heat map");
            fprintf(page, "<small>%.0f mm</small></td>", nearest * 1000);
        }
        fputs("</tr>\n", page);
    }
    fputs("</tbody></table>\n", page);
}

static void write_clip(FILE *page, km_watch *watch, const km_clip_use *use, km_quality quality) {
    const km_sections *data = &watch->character->data;
    const km_motion *motion = &data->motions[use->motion];
    km_escaped name = km_escape(use->name);
    fprintf(page, "<figure><figcaption><b>%s</b>: frames %u to %u", name.text, use->first_frame,
            use->last_frame);
    for (uint32_t a = 0; a < motion->axis_count; a++) {
        fprintf(page, ", %s %.2f", km_parameter_name(motion->axes[a].kind),
                data->nodes[use->node].parameters[a]);
    }
    if (km_motion_loops(motion)) {
        fprintf(page, ", seam %.0f mm", use->seam * 1000);
    }
    fprintf(page, ", slip %.1f cm/s, jolt %.0f m/s&sup2;</figcaption>\n", quality.slip * 100, quality.jolt);
    km_write_picture(page, km_contact_sheet(watch, km_clip_layer(data, use)), "sheet", name.text);
    fputs("</figure>\n", page);
}

static void write_motions(FILE *page, km_watch *watch, const km_quality *clips) {
    const km_sections *data = &watch->character->data;
    fputs("<h2>Motions</h2><p>In a space, large dots are clips and small ones are stored blends.</p>\n",
          page);
    for (uint32_t m = 0; m < data->motions_count - data->takes_count; m++) {
        fprintf(page, "<h3>%s%s</h3>\n", km_escape(data->motions[m].name).text,
                m < data->summary->named_motion_count ? "" : " (in transitions)");
        km_draw_space(page, data, m);
        for (size_t i = 0; i < data->clip_uses_count; i++) {
            if (data->clip_uses[i].motion == m) {
                write_clip(page, watch, &data->clip_uses[i], clips[i]);
            }
        }
    }
}

static void write_head(FILE *page, const km_character *character) {
    const km_character_info *info = &character->info;
    km_escaped name = km_escape(info->name);
    fprintf(page,
            "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\">"
            "<meta name=\"viewport\" content=\"width=device-width\"><title>%s</title><style>%s</style>\n"
            "<h1>%s</h1><p>%u vertices, %u triangles, %.2f m tall, feet: %u, %g fps, %.1f MB</p>\n",
            name.text, STYLE, name.text, info->vertex_count, info->triangle_count, info->height,
            character->data.summary->foot_count, info->fps, (double)character->file.size / 1e6);
}

km_status km_report_write(const km_character *character, const char *path, km_error *error) {
    if (km_character_describe(character)->meshes.count > 0) {
        return KM_FAIL(
            error, KM_ERROR_INVALID,
            "a report follows vertices from frame to frame, and an unaligned character has none to follow");
    }
    km_new_file file;
    KM_TRY(km_new_file_open(path, &file, error));
    FILE *page = file.stream;
    const km_sections *data = &character->data;
    km_watch watch = km_watch_create(character);
    km_gauge *gauge = km_gauge_create(&watch);
    km_quality *clips = KM_NEW(km_quality, data->clip_uses_count);
    for (size_t i = 0; i < data->clip_uses_count; i++) {
        clips[i] = km_audit_clip(&watch, gauge, &data->clip_uses[i]);
    }

    write_head(page, character);
    fputs("<h2>Warnings</h2>\n", page);
    km_write_advice(page, data, clips);
    fputs("<h2>Figures</h2><p>Measured on the vertices that the character puts out.</p>\n", page);
    write_qualities(page, &watch, gauge, clips);
    write_accuracy(page, &watch);
    write_paths_and_transitions(page, &watch);
    fputs("<h2>Graph</h2><p>Filled motions loop, and hollow ones play once.</p>\n", page);
    km_draw_graph(page, data);
    write_heat_maps(page, data);
    write_motions(page, &watch, clips);
    fputs("</html>\n", page);

    free(clips);
    km_gauge_free(gauge);
    km_watch_free(&watch);
    return km_new_file_commit(&file, error);
}
