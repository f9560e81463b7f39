#include "base/fail.h"

#include <stdarg.h>
#include <stdio.h>

void km_make_printable(char *text) {
    for (unsigned char *c = (unsigned char *)text; *c; c++) {
        if (*c < ' ' || *c == 0x7f) {
            *c = '?';
        }
    }
}

void km_error_set(km_error *error, km_status status, const char *format, ...) {
    if (!error) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    km_make_printable(error->message);
    error->status = status;
}

void km_error_prefix(km_error *error, const char *format, ...) {
    if (!error) {
        return;
    }
    km_error cause = *error;
    char prefix[KM_ERROR_LENGTH];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    km_error_set(error, cause.status, "%s: %s", prefix, cause.message);
}
