#include "base/notify.h"

#include "base/fail.h"

#include <stdarg.h>
#include <stdio.h>

void km_notify(const km_progress *progress, km_notice kind, const char *format, ...) {
    if (!progress || !progress->report) {
        return;
    }
    char line[KM_ERROR_LENGTH];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    km_make_printable(line);
    progress->report(progress->context, kind, line);
}
