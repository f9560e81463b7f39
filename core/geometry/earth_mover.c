// On a line, the cheapest transport keeps the order, so a shadow is stored as the centres of its slabs of
// equal mass, and the distance is their mean difference. The lines lie on cones about the vertical, so that
// turning a heap only renumbers its shadows.
#include "geometry/earth_mover.h"

#include "base/cpu.h"
#include "base/memory.h"

#include <pthread.h>

enum {
    CONES = 24,
    STEP = 10, // Degrees between the lines of a cone.
    BEARINGS = 360 / STEP,
    SLABS = 16,
    ROW = CONES * SLABS,
    BUCKETS = 256, // Stand in for sorting a shadow.
    UNIT = 8191,   // Stored steps in a length of 1: any difference fits 16 bits.
    VALLEYS = 2,   // A body facing the other way is often the runner-up.
};

#define REACH 2.0f
#define MEAN_SHADOW (16 / (15 * M_PI)) // Of a unit vector, over all directions in six dimensions.

struct km_slices {
    int16_t centres[BEARINGS][ROW];
};

// A unit direction: its horizontal length, then y, red, green and blue.
enum { PARTS = 5 };
static double cones[CONES][PARTS];
static pthread_once_t cones_once = PTHREAD_ONCE_INIT;

static void normalise(double *cone) {
    double squares = 0;
    for (int k = 0; k < PARTS; k++) {
        squares += cone[k] * cone[k];
    }
    for (int k = 0; k < PARTS; k++) {
        cone[k] /= sqrt(squares);
    }
}

// Moves a cone away from the lines of another, or from its own. The energy of a pair of lines is a high even
// power of their cosine, which is least when lines are spread evenly.
static void repel(double *cone, const double *other) {
    double upright = 0, push[PARTS] = {0};
    for (int k = 1; k < PARTS; k++) {
        upright += cone[k] * other[k];
    }
    for (int bearing = 0; bearing < 8; bearing++) {
        static const double level[8] = {1, M_SQRT1_2, 0, -M_SQRT1_2, -1, -M_SQRT1_2, 0, M_SQRT1_2};
        double cosine = upright + cone[0] * other[0] * level[bearing];
        double force = 0.02 * cosine * cosine * cosine * cosine * cosine;
        for (int k = 0; k < PARTS; k++) {
            push[k] += force * other[k] * (k == 0 ? level[bearing] : 1);
        }
    }
    for (int k = 0; k < PARTS; k++) {
        cone[k] -= push[k];
    }
    normalise(cone);
}

static void spread_cones(void) {
    for (int c = 0; c < CONES; c++) {
        for (int k = 0; k < PARTS; k++) {
            cones[c][k] = sin((c + 1.0) * (c + 2.0) * (k + 1.0)); // Any scattered start will do.
        }
        normalise(cones[c]);
    }
    for (int round = 0; round < 300; round++) {
        for (int pair = 0; pair < CONES * CONES; pair++) {
            repel(cones[pair / CONES], cones[pair % CONES]);
        }
    }
}

typedef struct bucket {
    float mass, moment;
} bucket;

// The masses sum to 1.
static void cut_slabs(const bucket *buckets, int16_t *centres) {
    float moments[SLABS] = {0}, room = 1.0f / SLABS;
    int slab = 0;
    for (const bucket *b = buckets; b != buckets + BUCKETS; b++) {
        float mass = b->mass, moment = b->moment;
        while (mass > room && slab < SLABS - 1) {
            float part = moment * (room / mass);
            moments[slab++] += part;
            moment -= part;
            mass -= room;
            room = 1.0f / SLABS;
        }
        moments[slab] += moment;
        room -= mass;
    }
    for (int s = 0; s < SLABS; s++) {
        centres[s] = (int16_t)lrintf(km_clamp(moments[s] * SLABS, -REACH, REACH) * UNIT);
    }
}

// A lump as one cone sees it.
typedef struct leaning {
    float x, z, rest, mass;
} leaning;

static void slice_cone(const km_lump *lumps, uint32_t count, float scale, int c, leaning *seen,
                       km_slices *slices) {
    const double *cone = cones[c];
    km_vec3 tint = {cone[2], cone[3], cone[4]};
    float low = REACH, high = -REACH;
    for (uint32_t i = 0; i < count; i++) {
        km_vec3 p = lumps[i].place;
        seen[i] = (leaning){cone[0] * p.x, cone[0] * p.z, cone[1] * p.y + km_dot(tint, lumps[i].colour),
                            lumps[i].mass * scale};
        float swing = sqrtf(seen[i].x * seen[i].x + seen[i].z * seen[i].z);
        low = KM_MIN(low, seen[i].rest - swing);
        high = KM_MAX(high, seen[i].rest + swing);
    }
    low = km_clamp(low, -REACH, REACH);
    high = km_clamp(high, low, REACH);
    float per_length = (BUCKETS - 1) / KM_MAX(high - low, 1e-6f);
    for (int bearing = 0; bearing < BEARINGS; bearing++) {
        // Staggered, so that between them the cones look from every side.
        km_yaw line = km_yaw_of((bearing + (float)c / CONES) * STEP * KM_RADIANS_PER_DEGREE);
        bucket buckets[BUCKETS] = {0};
        for (const leaning *l = seen; l != seen + count; l++) {
            float at = km_clamp(l->x * line.sine + l->z * line.cosine + l->rest, low, high);
            bucket *b = &buckets[(int)((at - low) * per_length)];
            b->mass += l->mass;
            b->moment += l->mass * at;
        }
        cut_slabs(buckets, &slices->centres[bearing][c * SLABS]);
    }
}

km_slices *km_slices_create(const km_lump *lumps, uint32_t count) {
    pthread_once(&cones_once, spread_cones);
    double total = 0;
    for (uint32_t i = 0; i < count; i++) {
        total += lumps[i].mass;
    }
    km_slices *slices = KM_NEW(km_slices, 1);
    leaning *seen = KM_NEW(leaning, count);
    for (int c = 0; count > 0 && c < CONES; c++) {
        slice_cone(lumps, count, (float)(1 / total), c, seen, slices);
    }
    free(seen);
    return slices;
}

static const int16_t *row_at(const km_slices *slices, int bearing) {
    return slices->centres[(bearing + 2 * BEARINGS) % BEARINGS];
}

// With b turned by whole steps and a few degrees more. For those, each heap turns half way, between its
// stored lines, so that neither is favoured. The sum is in 1 / (2 STEP) of a stored step.
KM_CLONED_FOR_AVX2 static int64_t sum_differences(const km_slices *a, const km_slices *b, int steps,
                                                  int degrees) {
    int way = degrees < 0 ? -1 : 1;
    int16_t far = (int16_t)abs(degrees), near = (int16_t)(2 * STEP - far);
    int64_t total = 0;
    for (int bearing = 0; bearing < BEARINGS; bearing++) {
        const int16_t *p = row_at(a, bearing), *q = row_at(b, bearing - steps);
        const int16_t *next_p = row_at(a, bearing + way), *next_q = row_at(b, bearing - steps - way);
        int32_t sum = 0;
        if (far == 0) {
            for (int i = 0; i < ROW; i++) {
                int16_t difference = (int16_t)(p[i] - q[i]);
                sum += (int16_t)(difference < 0 ? -difference : difference) * near;
            }
        } else {
            for (int i = 0; i < ROW; i++) {
                sum += abs((int16_t)(p[i] - q[i]) * near + (int16_t)(next_p[i] - next_q[i]) * far);
            }
        }
        total += sum;
    }
    return total;
}

float km_slices_distance(const km_slices *a, const km_slices *b, int degrees) {
    int steps = (degrees + (degrees < 0 ? -STEP : STEP) / 2) / STEP;
    double sum = (double)sum_differences(a, b, steps, degrees - steps * STEP);
    return (float)(sum / (2.0 * STEP * UNIT * BEARINGS * ROW * MEAN_SHADOW));
}

// Of equals, the smaller turn.
static bool is_better(km_match a, km_match b) {
    return a.distance < b.distance || (a.distance == b.distance && abs(a.degrees) < abs(b.degrees));
}

static km_match descend(const km_slices *a, const km_slices *b, int limit, km_match best) {
    static const int strides[] = {5, 2, 1, 1};
    int before = best.degrees;
    for (size_t s = 0; s < KM_COUNT_OF(strides); s++) {
        int from = best.degrees;
        for (int way = -1; way <= 1; way += 2) {
            int degrees = from + way * strides[s];
            degrees = limit == 180 ? (degrees + 540) % 360 - 180 : KM_MAX(-limit, KM_MIN(degrees, limit));
            if (degrees != from && degrees != before) {
                km_match tried = {km_slices_distance(a, b, degrees), degrees};
                best = is_better(tried, best) ? tried : best;
            }
        }
        if (best.degrees == from && strides[s] == 1) {
            break;
        }
        before = from;
    }
    return best;
}

km_match km_slices_match(const km_slices *a, const km_slices *b, int limit) {
    km_match coarse[BEARINGS + 1], valleys[VALLEYS + 1];
    int side = (limit + STEP - 1) / STEP, count = 2 * side + (limit < 180), found = 0;
    for (int i = 0; i < count; i++) {
        int degrees = KM_MAX(-limit, KM_MIN((i - side) * STEP, limit));
        coarse[i] = (km_match){km_slices_distance(a, b, degrees), degrees};
    }
    for (int i = 0; i < count; i++) {
        int left = limit == 180 ? (i + count - 1) % count : KM_MAX(i - 1, 0);
        int right = limit == 180 ? (i + 1) % count : KM_MIN(i + 1, count - 1);
        if (!is_better(coarse[left], coarse[i]) && !is_better(coarse[right], coarse[i])) {
            int at = found;
            for (; at > 0 && is_better(coarse[i], valleys[at - 1]); at--) {
                valleys[at] = valleys[at - 1];
            }
            valleys[at] = coarse[i];
            found = KM_MIN(found + 1, VALLEYS);
        }
    }
    km_match best = {INFINITY, 0};
    for (int v = 0; v < found; v++) {
        km_match bottom = descend(a, b, limit, valleys[v]);
        best = is_better(bottom, best) ? bottom : best;
    }
    return best;
}
