// The server's log: one line on stderr for each event, as text or as JSON. For any thread.
#ifndef KM_SERVER_LOG_H
#define KM_SERVER_LOG_H

#include <stdbool.h>

typedef enum km_log_level { KM_LOG_DEBUG, KM_LOG_INFO, KM_LOG_WARNING, KM_LOG_ERROR } km_log_level;

typedef struct km_log {
    bool as_json;
    km_log_level least;
} km_log;

typedef struct km_log_event {
    km_log_level level;
    const char *name;
    const char *peer, *subject, *room; // Each may be NULL or empty.
    int code;                          // A close code, or 0.
} km_log_event;

// Any of the text may come from a client: it cannot leave its line or its field.
void km_log_write(const km_log *log, km_log_event event, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
