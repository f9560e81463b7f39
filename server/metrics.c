#include "server/metrics.h"

#include "base/clock.h"

static void append(km_buffer *text, const char *part) {
    km_buffer_append(text, part, strlen(part));
}

static void begin_family(km_buffer *text, const char *name, const char *type, const char *help) {
    char *lines = km_format("# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
    append(text, lines);
    free(lines);
}

static void append_escaped(km_buffer *text, const char *value) {
    for (; *value; value++) {
        if (strchr("\\\"\n", *value)) {
            append(text, "\\");
        }
        km_buffer_append(text, *value == '\n' ? "n" : value, 1);
    }
}

// `label` may be NULL.
static void add_sample(km_buffer *text, const char *name, const char *label, const char *label_value,
                       double value) {
    append(text, name);
    if (label) {
        append(text, "{");
        append(text, label);
        append(text, "=\"");
        append_escaped(text, label_value);
        append(text, "\"}");
    }
    char number[32];
    snprintf(number, sizeof number, " %.15g\n", value);
    append(text, number);
}

static void add_single(km_buffer *text, const char *name, const char *type, const char *help, double value) {
    begin_family(text, name, type, help);
    add_sample(text, name, NULL, NULL, value);
}

static void write_instances(const km_hub *hub, km_buffer *text) {
    const char *name = "kinemesh_instances";
    begin_family(text, name, "gauge", "Characters that are playing.");
    for (size_t i = 0; i < hub->catalog->count; i++) {
        const char *character = hub->catalog->entries[i].info->name;
        add_sample(text, name, "character", character, km_hub_count_instances(hub, character));
    }
}

static void write_ticks(const km_hub *hub, km_buffer *text) {
    km_worker_counts total = {0};
    for (unsigned i = 0; i < hub->worker_count; i++) {
        km_worker_counts counts = km_worker_count(hub->workers[i]);
        total.ticks_shown += counts.ticks_shown;
        total.ticks_without_credit += counts.ticks_without_credit;
        total.ticks_late += counts.ticks_late;
        total.frames_shown += counts.frames_shown;
    }
    add_single(text, "kinemesh_frames_total", "counter", "Frames of one character that were sent.",
               (double)total.frames_shown);
    const char *name = "kinemesh_ticks_total";
    begin_family(text, name, "counter",
                 "Ticks that were sent, or skipped for a slow client or a late worker.");
    add_sample(text, name, "result", "sent", (double)total.ticks_shown);
    add_sample(text, name, "result", "no_credit", (double)total.ticks_without_credit);
    add_sample(text, name, "result", "late", (double)total.ticks_late);
}

// A counter with two values of one label.
static void add_pair(km_buffer *text, const char *name, const char *help, const char *label,
                     const char *first, uint64_t first_count, const char *second, uint64_t second_count) {
    begin_family(text, name, "counter", help);
    add_sample(text, name, label, first, (double)first_count);
    add_sample(text, name, label, second, (double)second_count);
}

static void write_outcomes(const km_hub_counts *counts, km_buffer *text) {
    add_pair(text, "kinemesh_commands_total", "Commands that have been answered.", "result", "accepted",
             counts->commands_accepted, "refused", counts->commands_refused);
    add_pair(text, "kinemesh_plans_total", "Requests for a plan that have been answered.", "result", "made",
             counts->plans_made, "refused", counts->plans_refused);
    add_pair(text, "kinemesh_drives_total", "Requests for a drive by mocap that have been answered.",
             "result", "started", counts->drives_started, "refused", counts->drives_refused);
    add_pair(text, "kinemesh_resumes_total", "Characters that came with a snapshot.", "result", "resumed",
             counts->resumes, "fresh_start", counts->fresh_starts);
    add_pair(text, "kinemesh_reloads_total", "Reloads after SIGHUP.", "result", "done", counts->reloads,
             "failed", counts->failed_reloads);
    add_pair(text, "kinemesh_turned_away_total", "Connections refused before they became WebSockets.",
             "reason", "descriptors", counts->turned_away, "origin", counts->foreign_origins);
    const char *name = "kinemesh_closes_total";
    begin_family(text, name, "counter", "Connections that the server closed, by close code.");
    for (unsigned i = 1; i < kinemesh__close_code__descriptor.n_values; i++) {
        char code[16];
        snprintf(code, sizeof code, "%d", kinemesh__close_code__descriptor.values[i].value);
        add_sample(text, name, "code", code, (double)counts->closes[i]);
    }
}

static void write_process(km_buffer *text) {
    add_single(text, "process_cpu_seconds_total", "counter", "User and system CPU time of all threads.",
               km_seconds_on(CLOCK_PROCESS_CPUTIME_ID));
    size_t resident = 0;
    if (uv_resident_set_memory(&resident) == 0) {
        add_single(text, "process_resident_memory_bytes", "gauge", "Resident memory.", (double)resident);
    }
}

void km_metrics_write(const km_hub *hub, km_buffer *text) {
    const km_hub_counts *counts = &hub->counts;
    begin_family(text, "kinemesh_build_info", "gauge", "Always 1, with the release as a label.");
    add_sample(text, "kinemesh_build_info", "version", KM_VERSION, 1);
    add_single(text, "kinemesh_workers", "gauge", "Threads that tick sessions.", hub->worker_count);
    add_single(text, "kinemesh_connections", "gauge", "Open WebSockets.", counts->connections);
    add_single(text, "kinemesh_sessions", "gauge", "Sessions.", counts->sessions);
    add_single(text, "kinemesh_sessions_limit", "gauge", "The most sessions that the server takes.",
               hub->options.max_sessions);
    add_single(text, "kinemesh_rooms", "gauge", "Rooms with someone in them.", counts->rooms);
    add_single(text, "kinemesh_draining", "gauge", "1 after SIGTERM.", hub->stopping);
    add_single(text, "kinemesh_load", "gauge", "The share of its time that a new session would find taken.",
               km_capacity_load(&hub->capacity, km_capacity_idlest_worker(&hub->capacity)));
    write_instances(hub, text);
    write_ticks(hub, text);
    write_outcomes(counts, text);
    add_single(text, "kinemesh_sent_bytes_total", "counter", "WebSocket payload sent.",
               (double)counts->bytes_sent);
    write_process(text);
}
