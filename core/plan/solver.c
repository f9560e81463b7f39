// Branch and bound alone finds nothing good in a large graph in a tenth of a second. So the programme is
// solved first over the arcs of the walks that scouting found, and then, if that could end in time, over all
// of them.
#include "plan/solver.h"

#include "base/clock.h"
#include "plan/scout.h"

#include <math.h>

// What GLPK is given for each second of the deadline.
static const double BRANCHES_PER_SECOND = 2500, COLUMNS_PER_SECOND = 2500;
static const double SCOUTING_SHARE = 0.75;
enum { MEGABYTES = 256 };

// What an ordinary core scouts in a second of the deadline, and for how long a deadline that much is
// promised. So a slow or busy machine gives a good plan late, and not a poor one on time.
static const double WORK_PER_SECOND = 2e8, LONGEST_PROMISE = 0.5;

km_effort km_effort_for(double seconds) {
    return (km_effort){km_clock_seconds() + seconds,
                       (uint32_t)fmin(BRANCHES_PER_SECOND * seconds, UINT32_MAX), MEGABYTES,
                       WORK_PER_SECOND * fmin(seconds, LONGEST_PROMISE)};
}

// A target of nothing asks for the least, which is a matter of prices.
static km_aim prices_for(km_aim aim) {
    return (km_aim){0, aim.frames <= 0 ? aim.frame_weight : 0, 0, aim.metres <= 0 ? aim.metre_weight : 0};
}

// Each leg is aimed at an even share of what the legs so far, and the cheapest for the rest, leave over. Time
// is kept back for the last, which has to make up for the others.
static double scout_legs(const km_plan_errand *errand, km_allowance all, bool *promising, km_walk *legs) {
    uint32_t count = errand->leg_count;
    double bound = 0;
    for (uint32_t leg = 0; leg < count; leg++) {
        double now = km_clock_seconds(), share = 1.0 / (count - leg);
        km_aim aim = km_aim_less(errand->aim, km_legs_total(legs, count));
        aim.frames = legs[leg].totals.frames + share * aim.frames;
        aim.metres = legs[leg].totals.metres + share * aim.metres;
        bool *marks = promising + (size_t)leg * errand->network->arc_count;
        for (uint32_t i = 0; i < km_walk_length(&legs[leg]); i++) {
            marks[km_walk_arc(&legs[leg], i)] = true;
        }
        if (!km_allowance_is_spent(&all) || leg + 1 == count) {
            km_allowance own = {now + share * (all.until - now), share * all.work};
            all.work -= own.work;
            bound = km_scout(
                &(km_scouting){errand->network, errand->stops[leg], errand->stops[leg + 1], aim, &own, marks},
                &legs[leg]);
            all.work += own.work;
        }
    }
    return count == 1 ? bound : 0;
}

static void appraise(const km_plan_errand *errand, km_solution *solution) {
    solution->cost = km_aim_cost(errand->aim, km_legs_total(solution->legs, solution->leg_count));
    solution->optimal |= solution->cost <= solution->bound + KM_SAME_COST;
    solution->bound = solution->optimal ? solution->cost : solution->bound;
}

static void improve(const km_plan_errand *errand, km_effort effort, km_solution *solution) {
    size_t columns = (size_t)errand->leg_count * errand->network->arc_count;
    bool *promising = KM_NEW(bool, columns);
    double now = km_clock_seconds();
    km_allowance allowance = {now + SCOUTING_SHARE * (effort.until - now), effort.scouting};
    solution->bound = fmax(solution->bound, scout_legs(errand, allowance, promising, solution->legs));
    appraise(errand, solution);
    bool can_try_all = (double)columns <= COLUMNS_PER_SECOND * effort.branches / BRANCHES_PER_SECOND;
    if (!solution->optimal && km_clock_seconds() < effort.until) {
        km_effort part = effort;
        part.branches /= can_try_all ? 4 : 1;
        km_programme_improve(errand, promising, part, solution->legs);
        appraise(errand, solution);
    }
    if (!solution->optimal && can_try_all && km_clock_seconds() < effort.until) {
        solution->optimal = km_programme_improve(errand, NULL, effort, solution->legs) == KM_PROOF_DONE;
        appraise(errand, solution);
    }
    free(promising);
}

bool km_solve(const km_plan_errand *errand, km_effort effort, km_solution *solution) {
    *solution = (km_solution){KM_NEW(km_walk, errand->leg_count)};
    km_aim prices = prices_for(errand->aim);
    for (uint32_t *leg = &solution->leg_count; *leg < errand->leg_count; ++*leg) {
        if (!km_network_cheapest(errand->network, errand->stops[*leg], errand->stops[*leg + 1], prices,
                                 &solution->legs[*leg])) {
            return false;
        }
    }
    km_totals cheapest = km_legs_total(solution->legs, solution->leg_count);
    solution->bound = cheapest.cost + prices.frame_weight * (cheapest.frames - errand->aim.frames) +
                      prices.metre_weight * (cheapest.metres - errand->aim.metres);
    appraise(errand, solution);
    if (!solution->optimal) {
        improve(errand, effort, solution);
    }
    return true;
}

void km_solution_free(km_solution *solution) {
    for (uint32_t leg = 0; leg < solution->leg_count; leg++) {
        km_walk_free(&solution->legs[leg]);
    }
    free(solution->legs);
    *solution = (km_solution){0};
}
