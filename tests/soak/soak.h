// Each test here has two forms. The short one checks behaviour. The full one, which KINEMESH_SOAK=1 asks for,
// is at full size, and also prints its figures and holds them to their limits.
#ifndef KM_TESTS_SOAK_SOAK_H
#define KM_TESTS_SOAK_SOAK_H

#include "tests/server/http.h"

bool soak_is_full(void);

#define SOAK_SIZE(short_form, full_form) (soak_is_full() ? (full_form) : (short_form))

// Both do nothing in the short form. A figure over its limit fails the program, once all have been printed.
void soak_note(const char *what, double value, const char *unit);
void soak_judge(const char *what, double value, double most, const char *unit);

// For main() to return.
int soak_verdict(int failed_tests);

// Sorts the doubles in `values`. `share` is from 0 to 1.
double soak_quantile(km_buffer values, double share);

double soak_resident_kilobytes(const test_server *server);

#endif
