#include "base/statistics.h"

#include "base/memory.h"

#include <math.h>

static int compare_floats(const void *left, const void *right) {
    float a = *(const float *)left, b = *(const float *)right;
    return (a > b) - (a < b);
}

float km_quantile(float *values, size_t count, float share) {
    qsort(values, count, sizeof *values, compare_floats);
    return values[(size_t)lroundf(share * (float)(count - 1))];
}

// Steps through the summed shares by the golden ratio, which no order of the items falls in step with.
void km_sample_by_share(const float *shares, uint32_t count, uint32_t *picks, uint32_t pick_count) {
    float *marks = KM_NEW(float, pick_count);
    for (uint32_t i = 0; i < pick_count; i++) {
        marks[i] = (float)fmod((i + 0.5) * 0.6180339887498949, 1);
    }
    qsort(marks, pick_count, sizeof *marks, compare_floats);
    double passed = shares[0];
    for (uint32_t i = 0, index = 0; i < pick_count; i++) {
        while (passed < marks[i] && index + 1 < count) {
            passed += shares[++index];
        }
        picks[i] = index;
    }
    free(marks);
}
