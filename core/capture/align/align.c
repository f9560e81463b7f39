#include "capture/align/align.h"

#include "base/fail.h"
#include "base/notify.h"
#include "base/statistics.h"
#include "capture/align/pursuit.h"
#include "capture/align/template.h"

#include <stdio.h>

// A template has lost its subject where this many frames fail in a row, and in one of them half a limb is
// astray. Less is a blemish, and not worth breaking a clip for.
enum { LEAST_RUN = 5 };
static const float LOST_SHARE = 0.04f;

// Of the median frame's. Opening the limbs adds less than this, so a frame with more has debris in it.
static const float MOST_AREA = 1.2f;

static uint64_t fingerprint_of(const km_loose *loose, const char *template_path, km_align_options options) {
    static const char JOB[] = "align " KM_VERSION;
    uint64_t fingerprint =
        km_fingerprint(km_fingerprint(loose->fingerprint, JOB, sizeof JOB), &options, sizeof options);
    return template_path ? km_fingerprint_file(fingerprint, template_path) : fingerprint;
}

// The end of the run of frames, within one clip, that have the same mark as `first`.
static uint32_t end_of_run(const km_loose *loose, const bool *marks, uint32_t first) {
    uint32_t end = first + 1;
    while (km_are_adjacent(loose, end - 1, end) && marks[end] == marks[first]) {
        end++;
    }
    return end;
}

// Marks the frames that the newest template should give up, and returns how many.
static uint32_t find_lost(const km_alignment *a, bool *lost) {
    uint32_t count = a->loose->frame_count, newest = a->cast_count - 1, total = 0;
    for (uint32_t f = 0; f < count; f++) {
        lost[f] = a->frame_casts[f] == newest && km_has_failed(a->verdicts[f]);
    }
    for (uint32_t first = 0, end; first < count; first = end) {
        end = end_of_run(a->loose, lost, first);
        bool is_grave = false;
        for (uint32_t f = first; f < end; f++) {
            is_grave |= a->verdicts[f].astray > LOST_SHARE;
        }
        bool is_whole_clip = end - first == km_loose_clip_of(a->loose, first)->files.count;
        memset(lost + first, lost[first] && is_grave && (end - first >= LEAST_RUN || is_whole_clip),
               end - first);
        total += lost[first] ? end - first : 0;
    }
    return total;
}

static float median_area(const km_loose *loose, const km_overview *overview, const bool *chosen) {
    float *areas = KM_NEW(float, loose->frame_count);
    size_t count = 0;
    for (uint32_t f = 0; f < loose->frame_count; f++) {
        areas[count] = overview->glances[f].area;
        count += chosen[f];
    }
    float median = km_quantile(areas, count, 0.5f);
    free(areas);
    return median;
}

// The most open of the chosen frames. Blache takes the first.
static uint32_t choose_home(const km_loose *loose, const km_overview *overview, const bool *chosen,
                            km_align_method method) {
    float most_area = MOST_AREA * median_area(loose, overview, chosen), most_open = -1;
    uint32_t best = 0;
    for (uint32_t f = 0; f < loose->frame_count; f++) {
        km_glance glance = overview->glances[f];
        float openness = method == KM_METHOD_BLACHE || glance.area > most_area ? 0 : glance.openness;
        if (chosen[f] && openness > most_open) {
            most_open = openness;
            best = f;
        }
    }
    return best;
}

static km_status add_cast(km_alignment *a, const km_overview *overview, km_align_options options,
                          const bool *chosen, km_error *error) {
    const km_loose *loose = a->loose;
    uint32_t number = a->cast_count++;
    km_cast *cast = &a->casts[number];
    cast->trail = (km_trail){loose, a->journal, options, number};
    cast->home = cast->mesh.positions ? KM_NO_FRAME : choose_home(loose, overview, chosen, options.method);
    if (number > 0) {
        snprintf(cast->subfolder, sizeof cast->subfolder, KM_CAST_SUBFOLDER, number + 1);
    }
    if (cast->home != KM_NO_FRAME) {
        const km_loose_clip *clip = km_loose_clip_of(loose, cast->home);
        KM_TRY(km_template_make(loose, cast->home, options.vertex_budget, &cast->mesh, error));
        km_notify(loose->progress, KM_NOTICE_FACT, "template %u is made from %s:%u, with %u vertices",
                  number + 1, clip->name, cast->home - clip->first, cast->mesh.vertex_count);
    }
    for (uint32_t f = 0; f < loose->frame_count; f++) {
        a->frame_casts[f] = chosen[f] ? (uint8_t)number : a->frame_casts[f];
    }
    KM_TRY(km_pursue(&cast->trail, (km_quarry){overview, &cast->mesh, cast->home, chosen}, error));
    return km_judge(&cast->trail, &cast->mesh, a->verdicts, error);
}

// Each template hands on the frames that it loses, unless that is all of them.
static km_status track(km_alignment *a, km_align_options options, km_error *error) {
    uint32_t count = a->loose->frame_count;
    km_overview overview;
    KM_TRY(km_overview_take(a->loose, a->journal, a->casts->mesh.positions ? &a->casts->mesh : NULL,
                            &overview, error));
    bool *chosen = memset(KM_NEW(bool, count), true, count);
    km_status status = add_cast(a, &overview, options, chosen, error);
    while (status == KM_OK && a->cast_count < options.most_templates) {
        uint32_t lost = find_lost(a, chosen);
        if (lost == 0 || lost == a->casts[a->cast_count - 1].trail.route.count) {
            break;
        }
        status = add_cast(a, &overview, options, chosen, error);
    }
    free(chosen);
    km_overview_free(&overview);
    return status;
}

static void list_spans(km_alignment *a, uint32_t number) {
    km_cast *cast = &a->casts[number];
    cast->spans = KM_NEW(km_span, a->loose->frame_count);
    for (uint32_t f = 0; f < a->loose->frame_count; f++) {
        if (a->frame_casts[f] != number) {
            continue;
        }
        if (!km_are_adjacent(a->loose, f - 1, f) || a->frame_casts[f - 1] != number) {
            cast->spans[cast->span_count++].first = f;
        }
        cast->spans[cast->span_count - 1].count++;
    }
}

static km_status deliver(km_alignment *a, uint32_t number, const char *folder, km_error *error) {
    km_cast *cast = &a->casts[number];
    list_spans(a, number);
    char *path = km_format("%s%s%s", folder, number > 0 ? "/" : "", cast->subfolder);
    km_delivery delivery = {path,
                            a->loose,
                            a->journal,
                            &cast->mesh,
                            cast->span_count,
                            cast->spans,
                            cast->trail.options.texture_side,
                            km_trail_positions,
                            .context = &cast->trail};
    km_status status = km_deliver(&delivery, error);
    free(path);
    return status;
}

km_status km_align(const km_loose *loose, const char *template_path, km_align_options options,
                   const char *folder, km_alignment *alignment, km_error *error) {
    *alignment = (km_alignment){loose, .frame_casts = KM_NEW(uint8_t, loose->frame_count),
                                .verdicts = KM_NEW(km_verdict, loose->frame_count)};
    KM_TRY(km_delivery_check(folder, loose, error));
    KM_TRY(template_path ? km_template_read(loose, template_path, &alignment->casts->mesh, error) : KM_OK);
    KM_TRY(
        km_journal_open(folder, fingerprint_of(loose, template_path, options), &alignment->journal, error));
    KM_TRY(track(alignment, options, error));
    // The first template's manifest comes last, so that it stands for the rest.
    for (uint32_t number = alignment->cast_count; number-- > 0;) {
        KM_TRY(deliver(alignment, number, folder, error));
    }
    return KM_OK;
}

void km_alignment_close(km_alignment *alignment, bool is_done) {
    for (km_cast *cast = alignment->casts; cast != alignment->casts + KM_MAX_TEMPLATES; cast++) {
        km_mesh_free(&cast->mesh);
        km_trail_free(&cast->trail);
        free(cast->spans);
    }
    km_journal_close(alignment->journal, is_done);
    free(alignment->frame_casts);
    free(alignment->verdicts);
    *alignment = (km_alignment){0};
}

km_verdict km_overall_verdict(const km_alignment *alignment) {
    km_verdict all = {0};
    float share = 1 / (float)alignment->loose->frame_count, relative = 0;
    for (const km_verdict *v = alignment->verdicts; v != alignment->verdicts + alignment->loose->frame_count;
         v++) {
        all = (km_verdict){all.mean + share * v->mean, fmaxf(all.worst, v->worst),
                           .astray = all.astray + share * v->astray};
        relative += share * v->mean / v->diagonal;
    }
    all.diagonal = relative > 0 ? all.mean / relative : 1;
    return all;
}

bool km_next_failure(const km_alignment *alignment, uint32_t from, km_span *run) {
    uint32_t count = alignment->loose->frame_count;
    while (from < count && !km_has_failed(alignment->verdicts[from])) {
        from++;
    }
    uint32_t end = from + 1;
    while (km_are_adjacent(alignment->loose, end - 1, end) && km_has_failed(alignment->verdicts[end])) {
        end++;
    }
    *run = (km_span){from, end - from};
    return from < count;
}
