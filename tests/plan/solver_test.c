// The solver on random graphs, against trying every walk.
#include "base/random.h"
#include "plan/scout.h"
#include "plan/solver.h"
#include "tests/support/test.h"

#include <math.h>

enum { GRAPHS = 400, MOST_ARCS = 4000, MOST_STOPS = 4 };
static const double AMPLE_SECONDS = 100;

// Some arcs are shorter than a timetable's block, some cost nothing, and some parts are out of reach.
static km_network random_network(km_random *random, uint32_t nodes, uint32_t count) {
    static km_arc arcs[MOST_ARCS];
    for (km_arc *arc = arcs; arc != arcs + count; arc++) {
        arc->from = km_random_below(random, nodes);
        arc->to = km_random_below(random, nodes);
        arc->frames = 3 + km_random_below(random, 18);
        arc->metres = km_random_between(random, 0.25f, 1.5f);
        arc->cost = fmaxf(km_random_between(random, -0.3f, 1), 0);
    }
    return km_network_create(nodes, arcs, count);
}

typedef struct trial {
    double frames, metres, cost;
} trial;

// Lowers `*least` to the cost of the best way on from `node`, when `passed` stops are behind.
static void try_all(const km_plan_errand *e, uint32_t node, uint32_t passed, trial t, double *least) {
    while (passed <= e->leg_count && node == e->stops[passed]) {
        passed++;
    }
    double late = e->aim.frame_weight * (t.frames - e->aim.frames),
           far = e->aim.metre_weight * (t.metres - e->aim.metres);
    if (passed >= e->leg_count && node == e->stops[e->leg_count]) {
        *least = fmin(*least, t.cost + fabs(late) + fabs(far));
    }
    for (const km_arc *arc = e->network->arcs; arc != e->network->arcs + e->network->arc_count; arc++) {
        if (arc->from == node && t.cost + fmax(late, 0) + fmax(far, 0) < *least) {
            try_all(e, arc->to, passed,
                    (trial){t.frames + arc->frames, t.metres + arc->metres, t.cost + arc->cost}, least);
        }
    }
}

// Requires that each leg is one unbroken walk between its stops.
static double cost_of(const km_plan_errand *e, const km_walk *legs) {
    trial t = {0};
    for (uint32_t leg = 0; leg < e->leg_count; leg++) {
        uint32_t node = e->stops[leg];
        for (uint32_t i = 0; i < km_walk_length(&legs[leg]); i++) {
            const km_arc *arc = &e->network->arcs[km_walk_arc(&legs[leg], i)];
            assert_int_equal(arc->from, node);
            node = arc->to;
            t = (trial){t.frames + arc->frames, t.metres + arc->metres, t.cost + arc->cost};
        }
        assert_int_equal(node, e->stops[leg + 1]);
    }
    return t.cost + e->aim.frame_weight * fabs(t.frames - e->aim.frames) +
           e->aim.metre_weight * fabs(t.metres - e->aim.metres);
}

static bool leads_to(const km_network *network, uint32_t from, uint32_t to) {
    uint32_t reached = 1U << from;
    for (uint32_t i = 0; i < network->node_count * network->arc_count; i++) {
        const km_arc *arc = &network->arcs[i % network->arc_count];
        reached |= (reached >> arc->from & 1) << arc->to;
    }
    return reached >> to & 1;
}

static km_aim random_aim(km_random *random) {
    uint32_t kind = km_random_below(random, 8);
    double frames = km_random_between(random, -10, 90), metres = km_random_between(random, -0.6f, 6);
    return (km_aim){fmax(frames, 0), kind == 0 ? 0 : 0.1, fmax(metres, 0), kind == 1 ? 0 : 1 / 0.3};
}

// With no scouting, and from the cheapest legs.
static double cost_by_programme_alone(const km_plan_errand *errand) {
    km_walk legs[MOST_STOPS];
    for (uint32_t leg = 0; leg < errand->leg_count; leg++) {
        require(km_network_cheapest(errand->network, errand->stops[leg], errand->stops[leg + 1], (km_aim){0},
                                    &legs[leg]));
    }
    assert_int_equal(km_programme_improve(errand, NULL, km_effort_for(AMPLE_SECONDS), legs), KM_PROOF_DONE);
    double cost = cost_of(errand, legs);
    for (uint32_t leg = 0; leg < errand->leg_count; leg++) {
        km_walk_free(&legs[leg]);
    }
    return cost;
}

TEST(the_cost_is_that_of_exhaustive_search) {
    unsigned solved = 0;
    for (uint64_t seed = 0; seed < GRAPHS; seed++) {
        km_random random = {seed};
        uint32_t nodes = 2 + km_random_below(&random, 6), stops[MOST_STOPS];
        km_network network = random_network(&random, nodes, 2 * nodes + km_random_below(&random, 3));
        km_plan_errand errand = {&network, stops, 1 + km_random_below(&random, MOST_STOPS - 1)};
        errand.aim = random_aim(&random);
        for (int i = 0; i < MOST_STOPS; i++) {
            stops[i] = km_random_below(&random, nodes);
        }
        km_solution solution;
        if (km_solve(&errand, km_effort_for(AMPLE_SECONDS), &solution)) {
            double cost = cost_of(&errand, solution.legs), least = cost + 0.01;
            try_all(&errand, stops[0], 1, (trial){0}, &least);
            require(solution.optimal);
            assert_near(solution.cost, cost, 1e-6);
            assert_near(cost, least, 1e-4);
            assert_near(cost_by_programme_alone(&errand), least, 1e-4);
            solved++;
        } else {
            require(!leads_to(&network, stops[solution.leg_count], stops[solution.leg_count + 1]));
        }
        km_solution_free(&solution);
        km_network_free(&network);
    }
    assert_between(solved, 0.4 * GRAPHS, 0.95 * GRAPHS);
}

TEST(no_walk_is_under_the_scouts_bound) {
    unsigned tight = 0;
    for (uint64_t seed = 0; seed < GRAPHS; seed++) {
        km_random random = {seed};
        km_network network = random_network(&random, 5, 12);
        km_plan_errand errand = {&network, (uint32_t[]){0, 4}, 1, random_aim(&random)};
        km_walk walk;
        if (km_network_cheapest(&network, 0, 4, (km_aim){0}, &walk)) {
            double bound = km_scout(
                &(km_scouting){&network, 0, 4, errand.aim, &(km_allowance){INFINITY}, (bool[12]){0}}, &walk);
            double least = cost_of(&errand, &walk);
            try_all(&errand, 0, 1, (trial){0}, &least);
            assert_between(bound, -INFINITY, least + 1e-4);
            tight += bound > 0.8 * least;
        }
        km_walk_free(&walk);
        km_network_free(&network);
    }
    assert_between(tight, 0.3 * GRAPHS, GRAPHS);
}

// The loop at node 2 would meet both targets for nothing, but the way to it and back is dear.
TEST(a_loop_that_the_walk_never_touches_is_not_counted) {
    const km_arc arcs[] = {{0, 1, 10, 1, 0}, {2, 2, 10, 1, 0}, {0, 2, 10, 1, 50}, {2, 0, 10, 1, 50}};
    km_network network = km_network_create(3, arcs, KM_COUNT_OF(arcs));
    km_plan_errand errand = {&network, (uint32_t[]){0, 1}, 1, {50, 0.1, 5, 1}};
    assert_near(cost_by_programme_alone(&errand), 4 + 4, 1e-6);
    errand.aim = (km_aim){5000, 0.1, 500, 1};
    assert_near(cost_by_programme_alone(&errand), 100, 1e-6);
    km_network_free(&network);
}

TEST(glpk_out_of_memory_leaves_the_answer_and_the_next_search_alone) {
    km_random random = {1};
    km_network network = random_network(&random, 1000, MOST_ARCS);
    km_plan_errand errand = {&network, (uint32_t[]){0, 1}, 1, {300, 0.1, 20, 1 / 0.3}};
    km_walk walk;
    require(km_network_cheapest(&network, 0, 1, (km_aim){0}, &walk));
    double before = cost_of(&errand, &walk);
    km_effort effort = km_effort_for(AMPLE_SECONDS);
    effort.megabytes = 1;
    assert_int_equal(km_programme_improve(&errand, NULL, effort, &walk), KM_PROOF_FAILED);
    assert_near(cost_of(&errand, &walk), before, 0);

    effort = km_effort_for(AMPLE_SECONDS);
    effort.branches = 1;
    assert_int_equal(km_programme_improve(&errand, NULL, effort, &walk), KM_PROOF_UNFINISHED);
    km_walk_free(&walk);
    km_network_free(&network);
}

TEST(a_deadline_that_has_passed_gives_a_walk_and_no_proof) {
    km_random random = {1};
    km_network network = random_network(&random, 1000, MOST_ARCS);
    km_plan_errand errand = {&network, (uint32_t[]){0, 1, 2}, 2, {600, 0.1, 40, 1 / 0.3}};
    km_solution solution;
    require(km_solve(&errand, km_effort_for(0), &solution) && !solution.optimal);
    assert_near(cost_of(&errand, solution.legs), solution.cost, 1e-6);
    assert_between(solution.bound, 0, solution.cost);
    km_solution_free(&solution);
    km_network_free(&network);
}

// As on a machine so busy that the deadline passes before the search begins.
TEST(scouting_gives_the_same_walk_however_slow_the_machine) {
    unsigned helped = 0;
    for (uint64_t seed = 0; seed < 20; seed++) {
        km_random random = {seed};
        km_network network = random_network(&random, 60, 400);
        km_plan_errand errand = {&network, (uint32_t[]){0, 1}, 1, {300, 0.1, 4 + (double)seed, 1 / 0.3}};
        km_effort efforts[] = {km_effort_for(0), km_effort_for(0.08)};
        efforts[1].until = 0;
        km_solution hasty, slow;
        km_walk unhurried;
        require(km_solve(&errand, efforts[0], &hasty) && km_solve(&errand, efforts[1], &slow));
        require(km_network_cheapest(&network, 0, 1, (km_aim){0}, &unhurried));
        km_scout(&(km_scouting){&network, 0, 1, errand.aim, &(km_allowance){INFINITY}, (bool[400]){0}},
                 &unhurried);
        assert_near(slow.cost, cost_of(&errand, &unhurried), 1e-6);
        helped += slow.cost < hasty.cost;
        km_walk_free(&unhurried);
        km_solution_free(&hasty);
        km_solution_free(&slow);
        km_network_free(&network);
    }
    assert_between(helped, 3, 20);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cost_is_that_of_exhaustive_search),
        cmocka_unit_test(no_walk_is_under_the_scouts_bound),
        cmocka_unit_test(a_loop_that_the_walk_never_touches_is_not_counted),
        cmocka_unit_test(glpk_out_of_memory_leaves_the_answer_and_the_next_search_alone),
        cmocka_unit_test(scouting_gives_the_same_walk_however_slow_the_machine),
        cmocka_unit_test(a_deadline_that_has_passed_gives_a_walk_and_no_proof),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
