#include "server/log.h"

#include "base/fail.h"
#include "base/memory.h"
#include "proto/wire.h"

#include <jansson.h>
#include <stdarg.h>
#include <time.h>

static const char *const level_names[] = {"debug", "info", "warning", "error"};

static void add_text(json_t *fields, const char *key, const char *text) {
    if (text && *text) {
        char *clean = km_format("%s", text);
        km_make_utf8(clean);
        json_object_set_new(fields, key, json_string(clean));
        free(clean);
    }
}

static void add_time(json_t *fields) {
    struct timespec now = {0};
    struct tm parts;
    char text[32];
    clock_gettime(CLOCK_REALTIME, &now);
    size_t length = strftime(text, sizeof text, "%FT%T", gmtime_r(&now.tv_sec, &parts));
    snprintf(text + length, sizeof text - length, ".%03dZ", (int)(now.tv_nsec / 1000000));
    add_text(fields, "time", text);
}

void km_log_write(const km_log *log, km_log_event event, const char *format, ...) {
    if (event.level < log->least) {
        return;
    }
    char message[2 * KM_ERROR_LENGTH];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    km_make_printable(message);

    json_t *fields = json_object();
    if (log->as_json) {
        add_time(fields);
        add_text(fields, "level", level_names[event.level]);
        add_text(fields, "event", event.name);
        add_text(fields, "message", message);
    }
    add_text(fields, "peer", event.peer);
    add_text(fields, "subject", event.subject);
    add_text(fields, "room", event.room);
    if (event.code) {
        json_object_set_new(fields, "code", json_integer(event.code));
    }
    // In text too the fields are JSON, which quotes them.
    char *details =
        json_object_size(fields) > 0 ? json_dumps(fields, JSON_COMPACT | JSON_ENSURE_ASCII) : NULL;
    if (log->as_json) {
        fprintf(stderr, "%s\n", details ? details : "{}");
    } else {
        fprintf(stderr, "%s%s%s%s%s\n", event.level == KM_LOG_INFO ? "" : level_names[event.level],
                event.level == KM_LOG_INFO ? "" : ": ", message, details ? " " : "", details ? details : "");
    }
    free(details);
    json_decref(fields);
}
