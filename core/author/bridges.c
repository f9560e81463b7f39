#include "author/bridges.h"

#include "author/windows.h"
#include "base/list.h"
#include "base/notify.h"
#include "base/parallel.h"
#include "character/takes.h"

#include <stdio.h>

static const float USUAL_LIMIT = 0.04f, USUAL_SPARE_LIMIT = 0.3f; // Of the body's height.
// A difference in ground speed counts as the gap it opens in this time.
static const float SPEED_SECONDS = 0.1f;
// A transition over the limit is kept if it saves this long. Its cost holds a plan back from it.
static const float DETOUR_SECONDS = 1, MOST_DETOUR_FRAMES = 240;
// Every frame is compared with every other, and a pair of takes needs 28 bytes for each pair of frames.
enum { MOST_FRAMES_UNASKED = 12000, MOST_TAKE_FRAMES = 6000 };

bool km_graph_is_wanted(const km_source *source, const uint32_t *frame_counts, const km_progress *progress) {
    uint64_t total = 0;
    for (uint32_t c = 0; c < source->clip_count && !source->graph.is_refused; c++) {
        total += frame_counts[c];
        if (frame_counts[c] > MOST_TAKE_FRAMES) {
            km_notify(progress, KM_NOTICE_WARNING,
                      "%s has over %d frames, so there is no surface motion graph. Split it with \"range\", "
                      "or say \"graph: false\".",
                      source->clips[c].name, MOST_TAKE_FRAMES);
            return false;
        }
    }
    if (total > MOST_FRAMES_UNASKED && !source->graph.is_asked_for) {
        km_notify(progress, KM_NOTICE_WARNING,
                  "the clips have over %d frames, so there is no surface motion graph. Say \"graph: true\" "
                  "for one, or \"graph: false\".",
                  MOST_FRAMES_UNASKED);
        return false;
    }
    return !source->graph.is_refused;
}

typedef struct survey {
    const km_archive *archive;
    const km_source_graph *rules;
    km_buffer *offers; // [from][to]
} survey;

static bool is_removed(const km_source_graph *rules, uint32_t from, uint32_t to) {
    for (size_t i = 0; i < rules->removal_count; i++) {
        const km_source_removal *r = &rules->removals[i];
        if ((r->from == from || (r->from == KM_ANY_CLIP && from != to)) &&
            (r->to == to || (r->to == KM_ANY_CLIP && from != to))) {
            return true;
        }
    }
    return false;
}

static km_vec3 velocity_at(const km_archive *archive, uint32_t take, uint32_t pose) {
    const km_footage *footage = &archive->takes[take];
    km_stride stride = footage->strides[pose > 0 && pose + 1 == footage->pose_count ? pose - 1 : pose];
    return km_scale((km_vec3){stride.x, 0, stride.z}, archive->fps);
}

// Standing and walking pass through poses that are alike.
static void add_speed_gaps(const km_archive *archive, uint32_t a, uint32_t b, km_table gaps, km_table turns) {
    for (uint32_t row = 0; row < gaps.rows; row++) {
        km_vec3 first = velocity_at(archive, a, row);
        for (uint32_t column = 0; column < gaps.columns; column++) {
            km_vec3 second = velocity_at(archive, b, column);
            second = turns.rows ? km_turn(km_yaw_of(km_row(turns, row)[column]), second) : second;
            float *gap = &km_row(gaps, row)[column];
            *gap = sqrtf(*gap * *gap + SPEED_SECONDS * SPEED_SECONDS * km_distance_squared(first, second));
        }
    }
}

// Frees the table.
static km_table transposed(km_table table, float sign) {
    km_table result = km_table_create(table.columns, table.rows);
    for (size_t i = 0; i < (size_t)table.rows * table.columns; i++) {
        km_row(result, (uint32_t)(i % table.columns))[i / table.columns] = sign * table.values[i];
    }
    free(table.values);
    return result;
}

static void search_pair(const survey *s, uint32_t from, uint32_t to, km_table gaps, km_table turns) {
    if (!is_removed(s->rules, from, to)) {
        float given = s->rules->limit, height = s->archive->height;
        km_windows_find(&(km_window_search){s->archive, from, to, gaps, turns, s->rules->per_pair,
                                            given > 0 ? given : USUAL_LIMIT * height,
                                            given > 0 ? given : USUAL_SPARE_LIMIT * height},
                        &s->offers[(size_t)from * s->archive->take_count + to]);
    }
}

// A take that closes goes on from its start, at no cost.
static void offer_closing(const survey *s, uint32_t take) {
    const km_footage *footage = &s->archive->takes[take];
    if (footage->flags & KM_TAKE_CLOSES && !is_removed(s->rules, take, take)) {
        km_stride last = footage->strides[footage->pose_count - 2];
        km_offer offer = {{take, footage->pose_count - 2, take, 0, 1, .metres = hypotf(last.x, last.z)}};
        km_buffer_append(&s->offers[(size_t)take * s->archive->take_count + take], &offer, sizeof offer);
    }
}

static void survey_pair(void *context, size_t index) {
    const survey *s = context;
    const km_archive *archive = s->archive;
    uint32_t a = (uint32_t)(index / archive->take_count), b = (uint32_t)(index % archive->take_count);
    if (a > b) {
        return;
    }
    km_table gaps = km_table_create(archive->takes[a].pose_count, archive->takes[b].pose_count);
    km_table turns =
        km_table_create(archive->can_blend ? 0 : gaps.rows, archive->can_blend ? 0 : gaps.columns);
    archive->compare(archive->context, a, b, gaps, turns);
    add_speed_gaps(archive, a, b, gaps, turns);
    search_pair(s, a, b, gaps, turns);
    if (a == b) {
        offer_closing(s, a);
    } else {
        gaps = transposed(gaps, 1);
        turns = transposed(turns, -1);
        search_pair(s, b, a, gaps, turns);
    }
    free(gaps.values);
    free(turns.values);
}

static int by_place(const void *left, const void *right) {
    const km_bridge *a = left, *b = right;
    const uint32_t keys[2][5] = {{a->from, a->departure, a->to, a->landing, a->frames},
                                 {b->from, b->departure, b->to, b->landing, b->frames}};
    size_t i = 0;
    while (i + 1 < KM_COUNT_OF(*keys) && keys[0][i] == keys[1][i]) {
        i++;
    }
    return (keys[0][i] > keys[1][i]) - (keys[0][i] < keys[1][i]);
}

static int better_first(const void *left, const void *right) {
    const km_offer *a = left, *b = right;
    int by_cost = (a->bridge.cost > b->bridge.cost) - (a->bridge.cost < b->bridge.cost);
    return a->is_spare != b->is_spare ? a->is_spare - b->is_spare
           : by_cost                  ? by_cost
                                      : by_place(&a->bridge, &b->bridge);
}

// A bridge that has been chosen, and what the search for a way round some other has noted of it.
typedef struct exit_note {
    const km_bridge *bridge, *search;
    int frames_left;
} exit_note;

// Whether the chosen bridges, listed by the take that they leave, lead from a pose to where `goal` lands in
// time.
static bool has_way(km_buffer *exits, uint32_t take, uint32_t pose, const km_bridge *goal, int frames) {
    if (take == goal->to && pose <= goal->landing && (int)(goal->landing - pose) <= frames) {
        return true;
    }
    exit_note *notes = (exit_note *)exits[take].bytes;
    for (size_t i = 0; i < exits[take].size / sizeof *notes; i++) {
        const km_bridge *b = notes[i].bridge;
        int left = frames - ((int)b->departure - (int)pose) - (int)b->frames;
        if (b->departure >= pose && left >= 0 && (notes[i].search != goal || left > notes[i].frames_left)) {
            notes[i] = (exit_note){b, goal, left};
            if (has_way(exits, b->to, b->landing, goal, left)) {
                return true;
            }
        }
    }
    return false;
}

// A spare is taken only if every other way from where it leaves to where it lands is much longer.
static km_buffer choose(const km_archive *archive, km_buffer offers) {
    km_buffer chosen = {0};
    km_offer *all = (km_offer *)offers.bytes;
    size_t count = offers.size / sizeof *all;
    km_buffer *exits = KM_NEW(km_buffer, archive->take_count);
    int patience = (int)fminf(DETOUR_SECONDS * archive->fps, MOST_DETOUR_FRAMES);
    if (count > 0) {
        qsort(all, count, sizeof *all, better_first);
    }
    for (size_t i = 0; i < count && chosen.size < KM_MAX_BRIDGES * sizeof(km_bridge); i++) {
        const km_bridge *b = &all[i].bridge;
        if (all[i].is_spare ? !has_way(exits, b->from, b->departure, b, (int)b->frames + patience)
                            : i == 0 || by_place(b, &all[i - 1].bridge) != 0) {
            km_buffer_append(&exits[b->from], &(exit_note){b}, sizeof(exit_note));
            km_buffer_append(&chosen, b, sizeof *b);
        }
    }
    if (chosen.size > 0) {
        qsort(chosen.bytes, chosen.size / sizeof(km_bridge), sizeof(km_bridge), by_place);
    }
    for (uint32_t t = 0; t < archive->take_count; t++) {
        km_buffer_free(&exits[t]);
    }
    free(exits);
    return chosen;
}

static void report_dead_ends(const km_source *source, km_buffer bridges, const km_progress *progress) {
    km_pose_range *ranges = KM_NEW(km_pose_range, source->clip_count);
    km_takes_core((const km_bridge *)bridges.bytes, bridges.size / sizeof(km_bridge), source->clip_count,
                  ranges);
    char names[KM_ERROR_LENGTH / 2] = "";
    for (uint32_t t = 0; t < source->clip_count; t++) {
        if (ranges[t].end == 0) {
            km_list_add(names, sizeof names, source->clips[t].name);
        }
    }
    if (*names) {
        km_notify(progress, source->graph.is_asked_for ? KM_NOTICE_WARNING : KM_NOTICE_FACT,
                  "dead ends of the surface motion graph, which a plan cannot both enter and leave: %s",
                  names);
    }
    free(ranges);
}

km_buffer km_bridges_find(const km_archive *archive, const km_source *source, const km_progress *progress) {
    size_t pairs = (size_t)archive->take_count * archive->take_count;
    survey s = {archive, &source->graph, KM_NEW(km_buffer, pairs)};
    km_parallel_for(pairs, survey_pair, &s);
    km_buffer offers = {0};
    for (size_t i = 0; i < pairs; i++) {
        km_buffer_append(&offers, s.offers[i].bytes, s.offers[i].size);
        km_buffer_free(&s.offers[i]);
    }
    km_buffer bridges = choose(archive, offers);
    report_dead_ends(source, bridges, progress);
    km_buffer_free(&offers);
    free(s.offers);
    return bridges;
}
