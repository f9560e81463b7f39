// A small seeded generator (SplitMix64; Steele, Lea and Flood 2014), for sampling and tests. Not for secrets.
#ifndef KM_BASE_RANDOM_H
#define KM_BASE_RANDOM_H

#include <stdint.h>

typedef struct km_random {
    uint64_t state; // Any value is a good seed.
} km_random;

static inline uint64_t km_random_bits(km_random *random) {
    uint64_t z = random->state += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

static inline uint32_t km_random_below(km_random *random, uint32_t limit) {
    return (uint32_t)((km_random_bits(random) >> 32) * limit >> 32);
}

static inline float km_random_between(km_random *random, float low, float high) {
    return low + (high - low) * (float)(km_random_bits(random) >> 40) * 0x1p-24f;
}

#endif
