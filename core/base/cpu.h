// Which vector instructions the kernels may use. Every vector kernel has a scalar twin with the same result.
#ifndef KM_BASE_CPU_H
#define KM_BASE_CPU_H

#if defined(__x86_64__)
#define KM_HAS_X86_KERNELS 1
#define KM_TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#else
#define KM_HAS_X86_KERNELS 0
#endif

// For plain loops over floats: the compiler makes both twins, and the loader picks one. clang 14 cannot do
// that for a function that has been declared before, and ThreadSanitizer is not ready when the loader picks.
#if KM_HAS_X86_KERNELS && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define KM_CLONED_FOR_AVX2 __attribute__((target_clones("avx2", "default")))
#else
#define KM_CLONED_FOR_AVX2
#endif

typedef enum km_kernels { KM_KERNELS_SCALAR, KM_KERNELS_AVX2 } km_kernels;

// The best that this processor runs, or the scalar ones if KINEMESH_KERNELS=scalar. Cheap, and thread-safe.
km_kernels km_best_kernels(void);

#endif
