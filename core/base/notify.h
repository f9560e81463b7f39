#ifndef KM_BASE_NOTIFY_H
#define KM_BASE_NOTIFY_H

#include <kinemesh/progress.h>

// Formats a line and passes it to `progress`, which may be NULL. Control characters become '?'.
void km_notify(const km_progress *progress, km_notice kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
