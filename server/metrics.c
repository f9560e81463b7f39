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
    for (size_t i = 0; i < hub->catalog.count; i++) {
        add_sample(text, name, "character", hub->catalog.entries[i].info->name, hub->instances[i]);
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

static void write_commands(const km_hub *hub, km_buffer *text) {
    const char *name = "kinemesh_commands_total";
    begin_family(text, name, "counter", "Commands that have been answered.");
    add_sample(text, name, "result", "accepted", (double)hub->counts.commands_accepted);
    add_sample(text, name, "result", "refused", (double)hub->counts.commands_refused);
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
    add_single(text, "kinemesh_workers", "gauge", "Threads that tick sessions.", hub->worker_count);
    add_single(text, "kinemesh_connections", "gauge", "Open WebSockets.", counts->connections);
    add_single(text, "kinemesh_sessions", "gauge", "Sessions.", counts->sessions);
    add_single(text, "kinemesh_sessions_limit", "gauge", "The most sessions that the server takes.",
               hub->options.max_sessions);
    add_single(text, "kinemesh_load", "gauge", "The share of its time that a new session would find taken.",
               km_capacity_load(&hub->capacity, km_capacity_idlest_worker(&hub->capacity)));
    write_instances(hub, text);
    write_ticks(hub, text);
    write_commands(hub, text);
    add_single(text, "kinemesh_sent_bytes_total", "counter", "WebSocket payload sent.",
               (double)counts->bytes_sent);
    add_single(text, "kinemesh_failed_connections_total", "counter", "Connections closed with an Error.",
               (double)counts->connections_failed);
    write_process(text);
}
