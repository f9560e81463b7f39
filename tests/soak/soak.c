#include "tests/soak/soak.h"

#include <stdio.h>

static int misses;

bool soak_is_full(void) {
    const char *value = getenv("KINEMESH_SOAK");
    return value && *value;
}

void soak_note(const char *what, double value, const char *unit) {
    if (soak_is_full()) {
        printf("  %-64s %10.1f %s\n", what, value, unit);
    }
}

void soak_judge(const char *what, double value, double most, const char *unit) {
    if (soak_is_full()) {
        printf("  %-64s %10.1f %s, %s %g\n", what, value, unit,
               value <= most ? "within" : "OVER THE LIMIT of", most);
        misses += !(value <= most);
    }
}

int soak_verdict(int failed_tests) {
    return failed_tests + misses > 0;
}

static int compare(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double soak_quantile(km_buffer values, double share) {
    size_t count = values.size / sizeof(double);
    require(count > 0);
    qsort(values.bytes, count, sizeof(double), compare);
    return ((const double *)values.bytes)[(size_t)(share * (double)(count - 1))];
}

double soak_resident_kilobytes(const test_server *server) {
    return test_metric(server, "process_resident_memory_bytes") / 1000;
}
