// The findings in words.
#include "base/fail.h"
#include "loadtest/load/report.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>

#define BUSY_CORES 0.9 // The tester has one thread. Beyond this, it may be what makes frames late.

__attribute__((format(printf, 3, 4))) static void add_row(km_summary_row **next, const char *label,
                                                          const char *format, ...) {
    km_summary_row *row = (*next)++;
    row->label = label;
    va_list values;
    va_start(values, format);
    vsnprintf(row->text, sizeof row->text, format, values);
    va_end(values);
    km_make_printable(row->text);
}

static void add_percentiles(km_summary_row **next, const char *label, const km_durations *times) {
    if (times->count > 0) {
        add_row(next, label, "p50 %.1f, p90 %.1f, p99 %.1f, p99.9 %.1f, max %.1f ms",
                km_durations_quantile(times, 0.5), km_durations_quantile(times, 0.9),
                km_durations_quantile(times, 0.99), km_durations_quantile(times, 0.999), times->most_ms);
    }
}

static void add_costs(km_summary_row **next, const km_tally *tally) {
    double seconds = (double)tally->plan.seconds;
    add_row(next, "Bytes", "%.1f a frame, %.2f Mbit/s in all, after %.0f a session of set-up",
            km_ratio((double)tally->frame_bytes, tally->frames_received),
            (double)tally->frame_bytes * 8e-6 / seconds,
            km_ratio((double)tally->setup_bytes, tally->sessions));
    if (tally->plan.snapshots) {
        add_row(next, "Snapshots", "%" PRIu64 " of %.0f bytes, which are %.1f%% of the bytes",
                tally->snapshots, km_ratio((double)tally->snapshot_bytes, tally->snapshots),
                km_ratio(100 * (double)tally->snapshot_bytes, tally->frame_bytes));
    }
    if (tally->server_cores > 0) {
        add_row(next, "Server CPU", "%.3f cores, %.2f microseconds a frame, %.0f characters a core",
                tally->server_cores, km_ratio(1e6 * tally->server_cores * seconds, tally->frames_received),
                km_tally_characters_a_core(tally));
    }
    double growth = tally->server_bytes - tally->server_bytes_before;
    if (!isnan(growth)) {
        add_row(next, "Server memory", "%.1f MB, %.2f KB more a character than before",
                tally->server_bytes / 1e6, km_ratio(growth / 1e3, tally->characters));
    }
    add_row(next, "Tester CPU", "%.3f cores, and its longest pause was %.1f ms%s", tally->own_cores,
            tally->own_pause_ms, tally->own_cores > BUSY_CORES ? ". It may be the limit itself" : "");
}

size_t km_findings_rows(const km_findings *findings, km_summary_row rows[KM_MOST_ROWS]) {
    const km_tally *tally = findings->chosen;
    const km_load_plan *plan = &tally->plan;
    const km_target *target = findings->target;
    km_summary_row *next = rows;
    km_error reason;
    if (!km_tally_holds(tally, &reason)) {
        add_row(&next, "Result", "does not hold: %s", reason.message);
    } else if (plan->searching) {
        add_row(&next, "Result", "holds, and is the largest load that did in %zu trials",
                findings->trial_count);
    } else {
        add_row(&next, "Result", "holds");
    }
    add_row(&next, "Load", "%ld sessions of %ld x %s, %s stream at %g Hz, for %ld s", plan->sessions,
            plan->characters, target->asset->info.name, km_target_stream(target), target->asset->info.fps,
            plan->seconds);
    add_row(&next, "Admitted", "%" PRIu64 " sessions, %" PRIu64 " characters", tally->sessions,
            tally->characters);
    add_row(&next, "Frames", "%" PRIu64 " expected, %" PRIu64 " received, %" PRIu64 " decoded",
            tally->frames_expected, tally->frames_received, tally->frames_decoded);
    if (tally->frames_expected > 0) {
        add_row(&next, "On time", "%.3f%%, against a threshold of %g%%",
                km_ratio(100 * (double)tally->frames_on_time, tally->frames_expected), plan->least_on_time);
    }
    add_percentiles(&next, "Frame lateness", &tally->lateness);
    add_row(&next, "Commands", "%" PRIu64 ", of which %" PRIu64 " had no frame by the end", tally->commands,
            tally->commands_unanswered);
    add_percentiles(&next, "Command to frame", &tally->latency);
    add_row(&next, "Errors", "%" PRIu64, tally->errors);
    add_row(&next, "Refusals", "%" PRIu64 " sessions, %" PRIu64 " spawns, %" PRIu64 " commands",
            tally->sessions_refused, tally->spawns_refused, tally->commands_refused);
    if (tally->frames_received > 0) {
        add_costs(&next, tally);
    }
    return (size_t)(next - rows);
}
