// One run at one load: ramp up, warm up, measure, and leave.
#ifndef KM_LOAD_TRIAL_H
#define KM_LOAD_TRIAL_H

#include "loadtest/load/tally.h"
#include "loadtest/load/target.h"

// Shows progress on stderr. What goes wrong with sessions is in the tally, whose `seconds` the caller frees.
km_status km_trial_run(const km_target *target, const km_load_plan *plan, km_tally *tally, km_error *error);

#endif
