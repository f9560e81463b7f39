#include "loadtest/load/tally.h"

#include "base/fail.h"

#include <inttypes.h>
#include <math.h>

void km_tally_add_refusal(km_tally *tally, uint64_t *count, const char *reason) {
    if (km_tally_refusals(tally) == 0) {
        km_error_set(&tally->first_refusal, KM_ERROR_LIMIT, "%s", reason);
    }
    ++*count;
}

double km_ratio(double part, uint64_t whole) {
    return whole > 0 ? part / (double)whole : NAN;
}

double km_tally_characters_a_core(const km_tally *tally) {
    return km_ratio((double)tally->frames_received, tally->frames_expected) * (double)tally->characters /
           tally->server_cores;
}

bool km_tally_holds(const km_tally *tally, km_error *reason) {
    const km_load_plan *plan = &tally->plan;
    double on_time = km_ratio(100 * (double)tally->frames_on_time, tally->frames_expected);
    double p99 = km_durations_quantile(&tally->latency, 0.99);
    *reason = (km_error){0};
    if (tally->errors > 0) {
        km_error_set(reason, KM_ERROR_IO, "%" PRIu64 " sessions failed, the first because %s", tally->errors,
                     tally->first_error.message);
    } else if (km_tally_refusals(tally) > (uint64_t)plan->most_refusals) {
        km_error_set(reason, KM_ERROR_LIMIT, "%" PRIu64 " refusals, the first: %s", km_tally_refusals(tally),
                     tally->first_refusal.message);
    } else if (tally->frames_expected == 0) {
        km_error_set(reason, KM_ERROR_LIMIT, "no frames were due");
    } else if (on_time < plan->least_on_time) {
        km_error_set(reason, KM_ERROR_LIMIT, "%.3f%% of frames were on time, not %g%%", on_time,
                     plan->least_on_time);
    } else if (p99 > plan->most_p99_ms) {
        km_error_set(reason, KM_ERROR_LIMIT, "the 99th percentile of latency was %.1f ms, over %g ms", p99,
                     plan->most_p99_ms);
    }
    return reason->status == KM_OK;
}
