// The best legs for an errand that can be found by a deadline.
#ifndef KM_PLAN_SOLVER_H
#define KM_PLAN_SOLVER_H

#include "plan/programme.h"

typedef struct km_solution {
    km_walk *legs;
    uint32_t leg_count;
    double cost, bound; // No answer is under the bound.
    bool optimal;
} km_solution;

km_effort km_effort_for(double seconds); // From now.

// False if a leg has no walk. It is then number `leg_count`. Free the solution either way.
bool km_solve(const km_plan_errand *errand, km_effort effort, km_solution *solution);
void km_solution_free(km_solution *solution);

#endif
