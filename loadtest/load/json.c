// The findings for programs.
#include "base/memory.h"
#include "loadtest/load/report.h"

#include <math.h>

static json_t *number(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

static json_t *text(const char *words) {
    char *copy = km_format("%s", words);
    km_make_utf8(copy);
    json_t *value = *copy ? json_string(copy) : json_null();
    free(copy);
    return value;
}

static json_t *percentiles(const km_durations *times) {
    return json_pack("{so so so so so}", "p50_ms", number(km_durations_quantile(times, 0.5)), "p90_ms",
                     number(km_durations_quantile(times, 0.9)), "p99_ms",
                     number(km_durations_quantile(times, 0.99)), "p999_ms",
                     number(km_durations_quantile(times, 0.999)), "max_ms",
                     number(km_durations_quantile(times, 1)));
}

static json_t *server_json(const km_tally *tally) {
    return json_pack(
        "{so so so so so}", "cores", number(tally->server_cores), "cpu_us_per_frame",
        number(km_ratio(1e6 * tally->server_cores * (double)tally->plan.seconds, tally->frames_received)),
        "characters_per_core", number(km_tally_characters_a_core(tally)), "resident_bytes",
        number(tally->server_bytes), "bytes_per_character",
        number(km_ratio(tally->server_bytes - tally->server_bytes_before, tally->characters)));
}

static json_t *trial_json(const km_tally *tally) {
    const struct {
        const char *name;
        uint64_t value;
    } counts[] = {
        {"sessions", tally->plan.sessions},
        {"characters", tally->plan.characters},
        {"seconds", tally->plan.seconds},
        {"seed", tally->plan.seed},
        {"sessions_admitted", tally->sessions},
        {"characters_admitted", tally->characters},
        {"frames_expected", tally->frames_expected},
        {"frames_received", tally->frames_received},
        {"frames_on_time", tally->frames_on_time},
        {"frames_decoded", tally->frames_decoded},
        {"snapshots", tally->snapshots},
        {"snapshot_bytes", tally->snapshot_bytes},
        {"frame_bytes", tally->frame_bytes},
        {"setup_bytes", tally->setup_bytes},
        {"commands", tally->commands},
        {"commands_unanswered", tally->commands_unanswered},
        {"errors", tally->errors},
        {"sessions_refused", tally->sessions_refused},
        {"spawns_refused", tally->spawns_refused},
        {"commands_refused", tally->commands_refused},
    };
    km_error reason;
    bool holds = km_tally_holds(tally, &reason);
    json_t *trial = json_pack("{sb so}", "holds", holds, "reason", text(reason.message));
    for (size_t i = 0; i < KM_COUNT_OF(counts); i++) {
        json_object_set_new(trial, counts[i].name, json_integer((json_int_t)counts[i].value));
    }
    json_object_update_new(
        trial, json_pack("{so so so so so}", "on_time_percent",
                         number(km_ratio(100 * (double)tally->frames_on_time, tally->frames_expected)),
                         "latencies", percentiles(&tally->latency), "lateness", percentiles(&tally->lateness),
                         "server", server_json(tally), "tester_cores", number(tally->own_cores)));
    json_object_set_new(trial, "tester_pause_ms", number(tally->own_pause_ms));
    return trial;
}

json_t *km_findings_json(const km_findings *findings) {
    json_t *report = json_pack("{so ss}", "character", text(findings->target->asset->info.name), "stream",
                               km_target_stream(findings->target));
    json_object_update_new(report, trial_json(findings->chosen));
    if (findings->chosen->plan.searching) {
        json_t *trials = json_array();
        for (size_t i = 0; i < findings->trial_count; i++) {
            json_array_append_new(trials, trial_json(&findings->trials[i]));
        }
        json_object_set_new(report, "trials", trials);
    }
    return report;
}
