// Retrieval.
#include "base/random.h"
#include "tests/drive/troupe.h"

enum { ROWS = 24 };

static double retrieve(const km_posture *queries, uint32_t count, km_still_match *path) {
    km_trellis *trellis = km_trellis_create(&repertoire->anatomy, &repertoire->links, count);
    for (uint32_t i = 0; i < count; i++) {
        km_trellis_add(trellis, &queries[i]);
    }
    double cost = km_trellis_settle(trellis, count, path);
    km_trellis_free(trellis);
    return cost;
}

TEST(a_clip_retrieves_itself_at_its_own_pace_and_at_others) {
    uint32_t first = troupe_still("jump_high") + 12;
    for (uint32_t halves = 1; halves <= 3; halves++) {
        km_posture queries[ROWS];
        km_still_match path[ROWS];
        for (uint32_t i = 0; i < ROWS; i++) {
            queries[i] = repertoire->anatomy.postures[first + i * halves / 2];
        }
        retrieve(queries, ROWS, path);
        for (uint32_t i = 1; i < ROWS; i++) {
            uint32_t expected = first + i * halves / 2;
            assert_near((double)path[i].still, (double)expected, halves == 2 ? 0 : 2);
            require(!path[i].is_linked);
        }
    }
}

static double way_cost(uint32_t from, uint32_t to) {
    const km_anatomy *anatomy = &repertoire->anatomy;
    bool is_along =
        to - from <= KM_LONGEST_STEP && km_anatomy_take_of(anatomy, from) == km_anatomy_take_of(anatomy, to);
    return is_along ? km_step_costs[to - from] : km_leap_cost;
}

// The shortest path, with nothing pruned.
static double least_cost(const km_posture *queries) {
    uint32_t count = repertoire->anatomy.still_count;
    double *totals = KM_NEW(double, count), *next = KM_NEW(double, count), least = 0;
    const km_still_link *links = (const km_still_link *)repertoire->links.bytes;
    for (int row = 0; row < ROWS; row++) {
        for (uint32_t to = 0; to < count; to++) {
            next[to] = row > 0 ? least + km_leap_cost : 0;
            for (uint32_t from = to - KM_MIN(to, KM_LONGEST_STEP); from <= to; from++) {
                next[to] = fmin(next[to], totals[from] + way_cost(from, to));
            }
        }
        for (size_t i = 0; i < repertoire->links.size / sizeof *links; i++) {
            next[links[i].to] = fmin(next[links[i].to], totals[links[i].from] + links[i].cost);
        }
        least = INFINITY;
        for (uint32_t still = 0; still < count; still++) {
            totals[still] = next[still] + km_match_cost(&repertoire->anatomy, &queries[row], still);
            least = fmin(least, totals[still]);
        }
    }
    free(totals);
    free(next);
    return least;
}

TEST(pruning_loses_nothing_on_random_gaits) {
    km_random random = {9};
    for (int trial = 0; trial < 12; trial++) {
        jogger style = {km_random_between(&random, 0, 4),
                        km_random_between(&random, 0, 90) * (float)(trial % 2)};
        km_physique performer = troupe_size_up(style);
        km_posture queries[ROWS];
        km_skeleton before = {0};
        for (int i = -1; i < ROWS; i++) {
            km_skeleton given = jogger_at(style, (float)(trial + i) / 30),
                        now = km_retarget_skeleton(&performer, &repertoire->anatomy.physique, &given);
            queries[KM_MAX(i, 0)] = km_posture_of(&now, &before);
            before = now;
        }
        km_still_match path[ROWS];
        assert_near(retrieve(queries, ROWS, path) / least_cost(queries), 1, 1e-4);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_clip_retrieves_itself_at_its_own_pace_and_at_others),
        cmocka_unit_test(pruning_loses_nothing_on_random_gaits),
    };
    return cmocka_run_group_tests(tests, troupe_open, troupe_close);
}
