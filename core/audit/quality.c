#include "audit/quality.h"

#include "base/memory.h"
#include "base/statistics.h"

// Shares of the body's height. For a person: 3 cm, 5 mm, 10 cm and 50 cm.
static const float TOUCHING = 0.0166f, SHORTEST_EDGE = 0.0028f, SHORTEST_SPAN = 0.055f, LONGEST_SPAN = 0.28f;
static const float RIGID_SHARE = 0.8f; // A span never gets shorter than this share of its longest.
enum { SPAN_POINTS = 160, FEWEST_TOUCHING = 5 };

typedef struct ruler {
    uint32_t from, to;
    float shortest, longest;
} ruler;

typedef struct rulers {
    size_t count;
    ruler *all;
} rulers;

typedef struct tally {
    size_t frames, touching;
    double slip;
    float jolt, shrink;
} tally;

struct km_gauge {
    const km_character_info *info;
    rulers edges, spans;
    km_vec3 *before, *earlier;
    float *scratch;
    tally tally;
};

static rulers edges_of(const km_character_info *info) {
    rulers edges = {info->triangle_count, KM_NEW(ruler, info->triangle_count)};
    for (size_t t = 0; t < edges.count; t++) {
        edges.all[t] = (ruler){info->triangles[3 * t], info->triangles[3 * t + 1], INFINITY, 0};
    }
    return edges;
}

static rulers spans_of(const km_watch *watch) {
    uint32_t points[SPAN_POINTS];
    km_sample_by_share(watch->areas, watch->character->info.vertex_count, points, SPAN_POINTS);
    rulers spans = {0, KM_NEW(ruler, SPAN_POINTS * SPAN_POINTS / 2)};
    for (int a = 0; a < SPAN_POINTS; a++) {
        for (int b = 0; b < a; b++) {
            spans.all[spans.count++] = (ruler){points[a], points[b], INFINITY, 0};
        }
    }
    return spans;
}

static void stretch(rulers *set, const km_vec3 *positions) {
    for (ruler *r = set->all; r != set->all + set->count; r++) {
        float length = km_distance(positions[r->from], positions[r->to]);
        r->shortest = KM_MIN(r->shortest, length);
        r->longest = KM_MAX(r->longest, length);
    }
}

static void keep(rulers *set, float shortest, float longest, float rigid_share) {
    size_t kept = 0;
    for (const ruler *r = set->all; r != set->all + set->count; r++) {
        if (r->shortest > shortest && r->longest < longest && r->shortest >= rigid_share * r->longest) {
            set->all[kept++] = *r;
        }
    }
    set->count = kept;
}

km_gauge *km_gauge_create(km_watch *watch) {
    const km_sections *data = &watch->character->data;
    const km_character_info *info = &watch->character->info;
    km_gauge *gauge = KM_NEW(km_gauge, 1);
    *gauge = (km_gauge){info, edges_of(info), spans_of(watch), KM_NEW(km_vec3, info->vertex_count),
                        KM_NEW(km_vec3, info->vertex_count)};
    gauge->scratch = KM_NEW(float, info->vertex_count + gauge->edges.count + gauge->spans.count);
    for (const km_clip_use *use = data->clip_uses; use != data->clip_uses + data->clip_uses_count; use++) {
        for (uint32_t phase = 0; phase < data->motions[use->motion].phase_count; phase++) {
            km_watch_show(watch, &(km_pose){.term_count = 1,
                                            .terms = {{data->nodes[use->node].first_pose + phase, 1}}});
            stretch(&gauge->edges, watch->positions);
            stretch(&gauge->spans, watch->positions);
        }
    }
    keep(&gauge->edges, SHORTEST_EDGE * info->height, INFINITY, 0);
    keep(&gauge->spans, SHORTEST_SPAN * info->height, LONGEST_SPAN * info->height, RIGID_SHARE);
    return gauge;
}

void km_gauge_free(km_gauge *gauge) {
    free(gauge->edges.all);
    free(gauge->spans.all);
    free(gauge->before);
    free(gauge->earlier);
    free(gauge->scratch);
    free(gauge);
}

// Sorts only the few that are short enough to raise the peak.
static void add_shrink(km_gauge *gauge, const rulers *set, const km_vec3 *positions) {
    size_t count = 0, worst_count = set->count / 20 + 1;
    for (const ruler *r = set->all; r != set->all + set->count; r++) {
        gauge->scratch[count] = 1 - km_distance(positions[r->from], positions[r->to]) / r->shortest;
        count += gauge->scratch[count] > gauge->tally.shrink;
    }
    if (count >= worst_count) {
        gauge->tally.shrink =
            km_quantile(gauge->scratch, count, (float)(count - worst_count) / (float)KM_MAX(count - 1, 1));
    }
}

static void add_slip(km_gauge *gauge, const km_vec3 *positions) {
    size_t count = 0;
    for (uint32_t v = 0; v < gauge->info->vertex_count; v++) {
        km_vec3 from = gauge->before[v], to = positions[v];
        if (KM_MAX(from.y, to.y) < TOUCHING * gauge->info->height) {
            gauge->scratch[count++] = hypotf(to.x - from.x, to.z - from.z);
        }
    }
    if (count >= FEWEST_TOUCHING) {
        gauge->tally.touching++;
        gauge->tally.slip += km_quantile(gauge->scratch, count, 0.1f) * gauge->info->fps;
    }
}

static void add_jolt(km_gauge *gauge, const km_vec3 *positions) {
    double sum = 0;
    for (uint32_t v = 0; v < gauge->info->vertex_count; v++) {
        sum += km_distance_squared(km_subtract(positions[v], gauge->before[v]),
                                   km_subtract(gauge->before[v], gauge->earlier[v]));
    }
    float jolt = (float)sqrt(sum / gauge->info->vertex_count) * gauge->info->fps * gauge->info->fps;
    gauge->tally.jolt = fmaxf(gauge->tally.jolt, jolt);
}

void km_gauge_add(km_gauge *gauge, const km_vec3 *positions) {
    add_shrink(gauge, &gauge->edges, positions);
    add_shrink(gauge, &gauge->spans, positions);
    if (gauge->tally.frames >= 1) {
        add_slip(gauge, positions);
    }
    if (gauge->tally.frames++ >= 2) {
        add_jolt(gauge, positions);
    }
    km_vec3 *spare = gauge->earlier;
    gauge->earlier = gauge->before;
    gauge->before = memcpy(spare, positions, gauge->info->vertex_count * sizeof *positions);
}

km_quality km_gauge_read(km_gauge *gauge) {
    tally t = gauge->tally;
    gauge->tally = (tally){0};
    return (km_quality){(float)(t.slip / (double)KM_MAX(t.touching, 1)),
                        (float)t.touching / (float)(KM_MAX(t.frames, 2) - 1), t.jolt, t.shrink};
}
