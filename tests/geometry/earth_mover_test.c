#include "base/memory.h"
#include "base/random.h"
#include "tests/geometry/exact_transport.h"
#include "tests/support/test.h"

enum { LUMPS = 48, PARTS = 6 };

typedef struct heap {
    km_lump lumps[LUMPS];
} heap;

static km_vec3 scatter(km_random *random, float reach) {
    float x = km_random_between(random, -reach, reach), y = km_random_between(random, -reach, reach);
    return (km_vec3){x, y, km_random_between(random, -reach, reach)};
}

// Each of `parts` runs of lumps moves its own way.
static heap disturb(heap h, km_random *random, int parts, float move, float tint) {
    for (int part = 0; part < parts; part++) {
        km_vec3 place = scatter(random, move), colour = scatter(random, tint);
        for (int i = part * LUMPS / parts; i < (part + 1) * LUMPS / parts; i++) {
            h.lumps[i].place = km_add(h.lumps[i].place, place);
            h.lumps[i].colour = km_add(h.lumps[i].colour, colour);
        }
    }
    return h;
}

// Like a body: a few clumps, each of about one colour.
static heap random_heap(km_random *random) {
    heap h = {0};
    for (int i = 0; i < LUMPS; i++) {
        h.lumps[i].mass = km_random_between(random, 1, 4);
    }
    return disturb(disturb(h, random, PARTS, 0.3f, 0.12f), random, LUMPS, 0.06f, 0.02f);
}

static double exact(const heap *a, const heap *b, int degrees) {
    return test_exact_transport(a->lumps, LUMPS, b->lumps, LUMPS, degrees);
}

static float sliced(const heap *a, const heap *b, int degrees) {
    km_slices *p = km_slices_create(a->lumps, LUMPS), *q = km_slices_create(b->lumps, LUMPS);
    float distance = km_slices_distance(p, q, degrees);
    free(p);
    free(q);
    return distance;
}

static double cheapest_pairing(const km_lump *a, const km_lump *b, int count, unsigned taken) {
    double least = count == 0 ? 0 : INFINITY;
    for (int j = 0; count > 0 && j < 7; j++) {
        if (!(taken >> j & 1)) {
            least =
                fmin(least, hypotf(km_distance(a->place, b[j].place), km_distance(a->colour, b[j].colour)) +
                                cheapest_pairing(a + 1, b, count - 1, taken | 1U << j));
        }
    }
    return least;
}

TEST(the_exact_solver_finds_the_cheapest_of_all_pairings) {
    km_random random = {1};
    for (int round = 0; round < 20; round++) {
        // One side has its last two lumps as one of twice the mass.
        km_lump a[7], b[7];
        for (int i = 0; i < 14; i++) {
            km_vec3 place = scatter(&random, 1);
            (i < 7 ? a : b)[i % 7] = (km_lump){place, scatter(&random, 1), 1};
        }
        b[6] = b[5];
        b[5].mass = 2;
        assert_near(test_exact_transport(a, 7, b, 6, 0), cheapest_pairing(a, b, 7, 0) / 7, 1e-6);
    }
}

TEST(a_shift_in_any_direction_costs_its_length) {
    km_random random = {2};
    double low = INFINITY, high = 0;
    for (int round = 0; round < 90; round++) {
        heap a = random_heap(&random);
        heap b = disturb(a, &random, 1, round % 3 == 0 ? 0 : 0.1f, round % 3 == 1 ? 0 : 0.1f);
        double ratio = sliced(&a, &b, 0) / exact(&a, &b, 0);
        low = fmin(low, ratio);
        high = fmax(high, ratio);
    }
    print_message("sliced / exact: %.2f to %.2f\n", low, high);
    assert_between(low, 0.9, 1);
    assert_between(high, 1, 1.1);
}

TEST(slicing_stays_near_the_exact_distance_and_ranks_alike) {
    enum { CASES = 200 };
    km_random random = {3};
    double exacts[CASES], sliceds[CASES], low = INFINITY, high = 0;
    int agreeing = 0;
    for (int i = 0; i < CASES; i++) {
        heap a = random_heap(&random);
        float move = km_random_between(&random, 0, 0.2f), tint = km_random_between(&random, 0, 0.1f);
        heap b = i % 8 ? disturb(a, &random, PARTS, move, tint) : random_heap(&random);
        int degrees = i % 4 ? 0 : (int)km_random_below(&random, 361) - 180;
        exacts[i] = exact(&a, &b, degrees);
        sliceds[i] = sliced(&a, &b, degrees);
        low = fmin(low, sliceds[i] / exacts[i]);
        high = fmax(high, sliceds[i] / exacts[i]);
        for (int j = 0; j < i; j++) {
            agreeing += (exacts[i] < exacts[j]) == (sliceds[i] < sliceds[j]);
        }
    }
    double share = agreeing / (CASES * (CASES - 1) / 2.0);
    print_message("sliced / exact: %.2f to %.2f; %.1f%% of pairs in the same order\n", low, high,
                  100 * share);
    assert_between(low, 0.5, 1);
    assert_between(high, 0.5, 1.1);
    assert_between(share, 0.93, 1);
}

TEST(the_search_finds_what_trying_every_degree_finds) {
    km_random random = {4};
    for (int round = 0; round < 150; round++) {
        heap a = random_heap(&random), b = disturb(a, &random, PARTS, 0.002f * round, 0.02f);
        km_yaw yaw = km_yaw_of(km_random_between(&random, -KM_PI, KM_PI));
        for (int i = 0; i < LUMPS; i++) {
            b.lumps[i].place = km_turn(yaw, b.lumps[i].place);
        }
        km_slices *p = km_slices_create(a.lumps, LUMPS), *q = km_slices_create(b.lumps, LUMPS);
        int limit = round % 2 ? 180 : (int)km_random_below(&random, 180);
        float least = INFINITY;
        for (int degrees = -limit; degrees <= limit; degrees++) {
            least = fminf(least, km_slices_distance(p, q, degrees));
        }
        km_match match = km_slices_match(p, q, limit);
        assert_between(match.degrees, -limit, limit);
        assert_between(match.distance, least, 1.002 * least);
        require(match.distance == km_slices_distance(q, p, -match.degrees));
        free(p);
        free(q);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_exact_solver_finds_the_cheapest_of_all_pairings),
        cmocka_unit_test(a_shift_in_any_direction_costs_its_length),
        cmocka_unit_test(slicing_stays_near_the_exact_distance_and_ranks_alike),
        cmocka_unit_test(the_search_finds_what_trying_every_degree_finds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
