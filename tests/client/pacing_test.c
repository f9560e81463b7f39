// Blobs and frames on one simulated link, which sends them in the order that they come.
#include "clients/c/pacing.h"
#include "tests/support/test.h"

#include <math.h>

enum { FPS = 30, FRAME_BYTES = 2000, BUDGET = 500000, SECONDS = 40, SETTLING_SECONDS = 5, ROOM = 256 };
static const double ROUND_TRIP = 0.06;

typedef struct outcome {
    double rate;      // Bytes a second, in all.
    double mean_wait; // Of a frame, in the link's queue.
} outcome;

// The client always has more to fetch, and looks twice in each frame.
static outcome run(double capacity) {
    km_pacing pacing = km_pacing_start(BUDGET, 0, 0);
    double asked_at[ROOM], due_at[ROOM], busy_until = 0, waits = 0;
    uint64_t asked = 0, heard = 0, frame_bytes = 0, blob_bytes = 0;
    uint32_t sizes[ROOM];
    for (int i = 0; i < 2 * FPS * SECONDS; i++) {
        double now = i / (2.0 * FPS);
        busy_until = fmax(busy_until, now);
        if (i % 2 == 0) {
            waits += now < SETTLING_SECONDS ? 0 : busy_until - now;
            busy_until += FRAME_BYTES / capacity;
            frame_bytes += FRAME_BYTES;
        }
        km_pacing_pass(&pacing, now, frame_bytes);
        for (; heard < asked && due_at[heard % ROOM] <= now; heard++) {
            km_pacing_hear(&pacing, sizes[heard % ROOM], asked_at[heard % ROOM]);
            blob_bytes += sizes[heard % ROOM];
        }
        for (; km_pacing_allows(&pacing); asked++) {
            require(asked - heard < ROOM);
            uint32_t size = sizes[asked % ROOM] = km_pacing_part(&pacing);
            km_pacing_ask(&pacing, size);
            busy_until += size / capacity;
            asked_at[asked % ROOM] = now;
            due_at[asked % ROOM] = busy_until + ROUND_TRIP;
        }
    }
    return (outcome){(double)(frame_bytes + blob_bytes) / SECONDS,
                     waits / (FPS * (SECONDS - SETTLING_SECONDS))};
}

TEST(a_wide_link_is_used_up_to_the_budget) {
    outcome wide = run(10 * BUDGET);
    assert_between(wide.rate, 0.9 * BUDGET, BUDGET);
    assert_between(wide.mean_wait, 0, 0.002);
}

TEST(on_a_link_narrower_than_the_budget_frames_are_hardly_held_up) {
    outcome narrow = run(BUDGET / 4.0);
    print_message("%.0f bytes a second; frames wait %.0f ms\n", narrow.rate, 1000 * narrow.mean_wait);
    assert_between(narrow.rate, 0.7 * BUDGET / 4, BUDGET / 4.0 + 500);
    assert_between(narrow.mean_wait, 0, 0.06);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_wide_link_is_used_up_to_the_budget),
        cmocka_unit_test(on_a_link_narrower_than_the_budget_frames_are_hardly_held_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
