#include "base/cpu.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static km_kernels detect(void) {
    const char *wish = getenv("KINEMESH_KERNELS");
    if (wish && strcmp(wish, "scalar") == 0) {
        return KM_KERNELS_SCALAR;
    }
#if KM_HAS_X86_KERNELS
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) {
        return KM_KERNELS_AVX2;
    }
#endif
    return KM_KERNELS_SCALAR;
}

km_kernels km_best_kernels(void) {
    static atomic_int known = -1;
    int kernels = atomic_load_explicit(&known, memory_order_relaxed);
    if (kernels < 0) {
        kernels = (int)detect();
        atomic_store_explicit(&known, kernels, memory_order_relaxed);
    }
    return (km_kernels)kernels;
}
