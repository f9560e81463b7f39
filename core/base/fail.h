// Raising and passing on errors. Needs only libc, so the client library uses it too.
#ifndef KM_BASE_FAIL_H
#define KM_BASE_FAIL_H

#include <kinemesh/error.h>

// Records a failure in `error`, which may be NULL. Control characters in the message become '?', so text
// from a file or a socket cannot forge a log line or drive a terminal.
void km_error_set(km_error *error, km_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// Puts "prefix: " before the message that `error` already holds.
void km_error_prefix(km_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Records a failure and evaluates to its status: `return KM_FAIL(error, KM_ERROR_IO, "...");`.
// A macro, so that static analysis sees that the result is not KM_OK.
#define KM_FAIL(error, status, ...) (km_error_set((error), (status), __VA_ARGS__), (status))

// Returns from the calling function if `call` fails. Only for functions that have nothing to release.
#define KM_TRY(call)                                                                                         \
    do {                                                                                                     \
        km_status km_try_status = (call);                                                                    \
        if (km_try_status != KM_OK) {                                                                        \
            return km_try_status;                                                                            \
        }                                                                                                    \
    } while (0)

// Replaces control characters in `text` with '?'.
void km_make_printable(char *text);

#endif
