// The paper shifts a histogram of 1 degree sectors 360 times, and gathers it into 40 sectors each time. Here
// each ring of sectors is kept as its Fourier series: gathering is then a weight on each harmonic, and one
// product of two series gives the correlation at every shift.
#include "geometry/histogram.h"

#include "base/cpu.h"
#include "base/memory.h"

#include <pthread.h>

enum {
    SHELLS = 10,
    BANDS = 20, // From pole to pole.
    SECTORS = 40,
    RINGS = SHELLS * BANDS,
    DEGREES = 360,
    HALF_TURN = DEGREES / 2,
    // A sector's response falls to zero at this harmonic. Beyond it is little but the voxels' own lattice.
    HARMONICS = SECTORS,
};

typedef struct series {
    float real[HARMONICS], imaginary[HARMONICS];
} series;

struct km_histogram {
    bool occupied[RINGS];
    series rings[RINGS]; // Scaled so that their sum of squares is that of the sectors' shares.
};

static series waves[DEGREES]; // exp(i k angle) at each angle.
static float cosines[HARMONICS][HALF_TURN + 1], sines[HARMONICS][HALF_TURN + 1];
static float gains[HARMONICS];
static pthread_once_t tables_once = PTHREAD_ONCE_INIT;

static void make_tables(void) {
    for (int k = 0; k < HARMONICS; k++) {
        for (int d = 0; d < DEGREES; d++) {
            waves[d].real[k] = (float)cos(k * d * M_PI / HALF_TURN);
            waves[d].imaginary[k] = (float)sin(k * d * M_PI / HALF_TURN);
        }
        for (int d = 0; d <= HALF_TURN; d++) {
            cosines[k][d] = waves[d].real[k];
            sines[k][d] = waves[d].imaginary[k];
        }
        // Each harmonic but the first stands for its negative too.
        double x = M_PI * k / SECTORS;
        gains[k] = (float)((k == 0 ? 1 : M_SQRT2 * sin(x) / x) / sqrt(SECTORS));
    }
}

// A place among bins, whose centres are at the halves: the lower of the two nearest, and the upper's share.
static int straddle(float place, int bins, float *upper_share) {
    place = km_clamp(place - 0.5f, 0, (float)bins - 1);
    int lower = KM_MIN((int)place, bins - 2);
    *upper_share = place - (float)lower;
    return lower;
}

// A voxel is shared between the nearest shells and bands, and among the degrees that its width covers.
// Otherwise a whole layer of voxels, or a column near the axis, would change bins when the centre of mass
// moved by a hair.
static void count_voxel(km_vec3 p, float side, float radius, float (*fine)[DEGREES]) {
    float outer, lower, across = sqrtf(p.x * p.x + p.z * p.z);
    int shell = straddle(km_length(p) / radius * SHELLS, SHELLS, &outer);
    int band = straddle(atan2f(across, p.y) / KM_PI * BANDS, BANDS, &lower), ring = shell * BANDS + band;
    float width = across > side / (2 * KM_PI) ? KM_MAX(side / across / KM_RADIANS_PER_DEGREE, 1) : DEGREES;
    float from = atan2f(p.x, p.z) / KM_RADIANS_PER_DEGREE + DEGREES + 0.5f - width / 2, to = from + width;
    for (int d = (int)from; (float)d < to; d++) {
        float share = (KM_MIN(to, d + 1.0f) - KM_MAX(from, (float)d)) / width;
        int degree = d % DEGREES;
        fine[ring][degree] += share * (1 - outer) * (1 - lower);
        fine[ring + 1][degree] += share * (1 - outer) * lower;
        fine[ring + BANDS][degree] += share * outer * (1 - lower);
        fine[ring + BANDS + 1][degree] += share * outer * lower;
    }
}

// False if the ring is empty.
KM_CLONED_FOR_AVX2 static bool transform(const float *counts, float scale, series *restrict ring) {
    for (int d = 0; d < DEGREES; d++) {
        if (counts[d] > 0) {
            for (int k = 0; k < HARMONICS; k++) {
                ring->real[k] += counts[d] * waves[d].real[k];
                ring->imaginary[k] += counts[d] * waves[d].imaginary[k];
            }
        }
    }
    for (int k = 0; k < HARMONICS; k++) {
        ring->real[k] *= gains[k] * scale;
        ring->imaginary[k] *= gains[k] * scale;
    }
    return ring->real[0] > 0;
}

km_histogram *km_histogram_create(const km_solid *solid, float height) {
    pthread_once(&tables_once, make_tables);
    float(*fine)[DEGREES] = km_allocate(RINGS, sizeof *fine);
    for (uint32_t i = 0; i < solid->count; i++) {
        count_voxel(solid->offsets[i], solid->side, KM_HISTOGRAM_RADIUS * height, fine);
    }
    km_histogram *histogram = KM_NEW(km_histogram, 1);
    for (int r = 0; r < RINGS; r++) {
        histogram->occupied[r] = transform(fine[r], 1.0f / KM_MAX(solid->count, 1), &histogram->rings[r]);
    }
    free(fine);
    return histogram;
}

// The correlation with b turned by d degrees is even[d] + odd[d], and by -d it is even[d] - odd[d]. The first
// harmonic is left out: it is the same at every turn, and would only take up digits.
KM_CLONED_FOR_AVX2 static void correlate(const km_histogram *a, const km_histogram *b, int limit,
                                         float *restrict even, float *restrict odd) {
    series product = {0};
    for (int r = 0; r < RINGS; r++) {
        if (a->occupied[r] && b->occupied[r]) {
            const series *p = &a->rings[r], *q = &b->rings[r];
            for (int k = 0; k < HARMONICS; k++) {
                product.real[k] += p->real[k] * q->real[k] + p->imaginary[k] * q->imaginary[k];
                product.imaginary[k] += p->imaginary[k] * q->real[k] - p->real[k] * q->imaginary[k];
            }
        }
    }
    for (int k = 1; k < HARMONICS; k++) {
        for (int d = 0; d <= limit; d++) {
            even[d] += product.real[k] * cosines[k][d];
            odd[d] += product.imaginary[k] * sines[k][d];
        }
    }
}

// From the differences, since the correlation would lose the small distances in rounding.
KM_CLONED_FOR_AVX2 static float distance_at(const km_histogram *a, const km_histogram *b, int degrees) {
    const series *turn = &waves[abs(degrees)];
    float squares[HARMONICS] = {0}, sum = 0;
    for (int r = 0; r < RINGS; r++) {
        if (a->occupied[r] || b->occupied[r]) {
            // Always turning forwards makes the result the same with a and b exchanged.
            const series *p = degrees >= 0 ? &a->rings[r] : &b->rings[r];
            const series *q = degrees >= 0 ? &b->rings[r] : &a->rings[r];
            for (int k = 0; k < HARMONICS; k++) {
                float x = p->real[k] - (q->real[k] * turn->real[k] - q->imaginary[k] * turn->imaginary[k]);
                float y =
                    p->imaginary[k] - (q->real[k] * turn->imaginary[k] + q->imaginary[k] * turn->real[k]);
                squares[k] += x * x + y * y;
            }
        }
    }
    for (int k = 0; k < HARMONICS; k++) {
        sum += squares[k];
    }
    return sqrtf(sum);
}

km_match km_histogram_match(const km_histogram *a, const km_histogram *b, int limit) {
    float even[HALF_TURN + 1] = {0}, odd[HALF_TURN + 1] = {0};
    correlate(a, b, limit, even, odd);
    int best = 0;
    for (int d = 1; d <= limit; d++) {
        best = even[d] + fabsf(odd[d]) > even[best] + fabsf(odd[best]) ? d : best;
    }
    int degrees = odd[best] < 0 ? -best : best;
    return (km_match){distance_at(a, b, degrees), degrees};
}
