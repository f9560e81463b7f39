// A measurement as tables, as JSON, and as a picture.
#ifndef KM_LOADTEST_BENCH_REPORT_H
#define KM_LOADTEST_BENCH_REPORT_H

#include "loadtest/bench/measure.h"

#include <stdio.h>

// Both print to stdout.
void km_report_tables(const km_measurement *measurement);
void km_report_json(const km_measurement *measurement);

// Draws the curves of km_sweep() as SVG.
void km_report_plot(const km_measurement *measurement, FILE *svg);

static inline const char *km_kernels_name(km_kernels kernels) {
    return kernels == KM_KERNELS_AVX2 ? "avx2" : "scalar";
}

#endif
