#include "drive/trellis.h"

#include "character/takes.h"

// Costs are in metres of summed joint distance, on a person of this height at this rate.
static const float USUAL_HEIGHT = 1.75f, USUAL_FPS = 30;
// The paper compares places alone, by which a leg that swings forwards looks like one that swings back.
static const float STEP_SECONDS = 0.15f;
// For a repeat, the next still, and the one after. The paper has no skips, and so cannot play a take faster.
const float km_step_costs[] = {0.15f, 0, 0.15f};
static const float LINK_COST = 0.5f; // On top of the bridge's own.
// From any still to any other. It gets a path out of a dead end, and keeps one alive whatever is pruned.
const float km_leap_cost = 4;
static const float THRESHOLD = 3; // Stills that cost this much more than a row's best are no candidates.

#define LINKED 0x80000000U

struct km_trellis {
    const km_anatomy *anatomy;
    const km_buffer *links;
    uint32_t most_rows, oldest, row_count;
    bool has_begun;
    double spent;  // Has been taken off all totals, so that they stay small.
    uint32_t best; // The last row's.
    float *totals; // [still], of the last row; INFINITY where there is no path.
    float *offers, *costs;
    uint32_t *parents;  // [row][still], round a ring; with LINKED.
    bool *survivors[2]; // [still]
};

km_buffer km_links_find(const km_anatomy *anatomy) {
    const km_sections *data = &anatomy->character->data;
    km_buffer links = {0};
    for (const km_bridge *b = data->bridges; b != data->bridges + data->bridges_count; b++) {
        bool closes = b->frames == 1 && b->cost == 0;
        for (uint32_t i = b->frames / 4; i <= (3 * b->frames - 1) / 4; i++) {
            uint32_t from = KM_MIN(b->departure + i, km_take_pose_count(data, b->from) - 1),
                     left = b->frames - 1 - i;
            km_still_link link = {anatomy->take_starts[b->from] + from,
                                  anatomy->take_starts[b->to] + b->landing - KM_MIN(left, b->landing),
                                  closes ? 0 : LINK_COST + b->cost};
            km_buffer_append(&links, &link, sizeof link);
        }
    }
    return links;
}

km_trellis *km_trellis_create(const km_anatomy *anatomy, const km_buffer *links, uint32_t most_rows) {
    size_t count = anatomy->still_count;
    km_trellis *trellis = KM_NEW(km_trellis, 1);
    *trellis = (km_trellis){anatomy,
                            links,
                            most_rows,
                            .totals = KM_NEW(float, count),
                            KM_NEW(float, count),
                            KM_NEW(float, count),
                            KM_NEW(uint32_t, count * most_rows),
                            {KM_NEW(bool, count), KM_NEW(bool, count)}};
    return trellis;
}

void km_trellis_free(km_trellis *trellis) {
    free(trellis->totals);
    free(trellis->offers);
    free(trellis->costs);
    free(trellis->parents);
    free(trellis->survivors[0]);
    free(trellis->survivors[1]);
    free(trellis);
}

static uint32_t *parents_of(const km_trellis *trellis, uint32_t row) {
    return trellis->parents +
           (size_t)((trellis->oldest + row) % trellis->most_rows) * trellis->anatomy->still_count;
}

float km_match_cost(const km_anatomy *anatomy, const km_posture *query, uint32_t still) {
    const km_summary *summary = anatomy->character->data.summary;
    const km_posture *posture = &anatomy->postures[still];
    float metres = km_skeleton_distance(&query->shape, &posture->shape) +
                   STEP_SECONDS * summary->fps * km_skeleton_distance(&query->step, &posture->step);
    return metres * (USUAL_HEIGHT / summary->height) * (USUAL_FPS / summary->fps);
}

static void offer(km_trellis *trellis, uint32_t *parents, uint32_t to, uint32_t parent, float cost) {
    float total = trellis->totals[parent & ~LINKED] + cost;
    if (total < trellis->offers[to]) {
        trellis->offers[to] = total;
        parents[to] = parent;
    }
}

static void find_ways(km_trellis *trellis, uint32_t *parents) {
    const km_anatomy *anatomy = trellis->anatomy;
    for (uint32_t take = 0, still = 0; still < anatomy->still_count; still++) {
        take += still == anatomy->take_starts[take + 1];
        trellis->offers[still] = trellis->has_begun ? trellis->totals[trellis->best] + km_leap_cost : 0;
        parents[still] = trellis->best | LINKED;
        for (uint32_t step = 0; step <= KM_LONGEST_STEP && step <= still - anatomy->take_starts[take];
             step++) {
            offer(trellis, parents, still, still - step, km_step_costs[step]);
        }
    }
    const km_still_link *links = (const km_still_link *)trellis->links->bytes;
    for (size_t i = 0; i < trellis->links->size / sizeof *links; i++) {
        offer(trellis, parents, links[i].to, links[i].from | LINKED, links[i].cost);
    }
}

void km_trellis_add(km_trellis *trellis, const km_posture *query) {
    uint32_t count = trellis->anatomy->still_count;
    find_ways(trellis, parents_of(trellis, trellis->row_count++));
    float least = INFINITY;
    for (uint32_t still = 0; still < count; still++) {
        trellis->costs[still] = km_match_cost(trellis->anatomy, query, still);
        least = fminf(least, trellis->costs[still]);
    }
    trellis->best = 0;
    for (uint32_t still = 0; still < count; still++) {
        float over = trellis->costs[still] - least;
        trellis->totals[still] = over <= THRESHOLD ? trellis->offers[still] + over : INFINITY;
        trellis->best = trellis->totals[still] < trellis->totals[trellis->best] ? still : trellis->best;
    }
    float lowest = trellis->totals[trellis->best];
    for (uint32_t still = 0; still < count; still++) {
        trellis->totals[still] -= lowest;
    }
    trellis->spent += (double)least + lowest;
    trellis->has_begun = true;
}

double km_trellis_settle(km_trellis *trellis, uint32_t count, km_still_match *matches) {
    uint32_t stills = trellis->anatomy->still_count;
    for (uint32_t row = trellis->row_count, still = trellis->best; row-- > 0;) {
        uint32_t parent = parents_of(trellis, row)[still];
        if (row < count) {
            matches[row] = (km_still_match){still, parent & LINKED};
        }
        still = parent & ~LINKED;
    }
    bool *const *survivors = trellis->survivors;
    memset(survivors[count % 2], 0, stills);
    survivors[count % 2][matches[count - 1].still] = true;
    for (uint32_t row = count; row < trellis->row_count; row++) {
        const uint32_t *parents = parents_of(trellis, row);
        for (uint32_t still = 0; still < stills; still++) {
            survivors[(row + 1) % 2][still] = survivors[row % 2][parents[still] & ~LINKED];
        }
    }
    for (uint32_t still = 0; still < stills; still++) {
        trellis->totals[still] = survivors[trellis->row_count % 2][still] ? trellis->totals[still] : INFINITY;
    }
    trellis->oldest = (trellis->oldest + count) % trellis->most_rows;
    trellis->row_count -= count;
    return trellis->spent;
}
