#include "capture/align/flexure.h"

#include "base/memory.h"

km_vec3 km_flexure_point(const km_flexure *flexure, uint32_t point) {
    const km_grip *grip = &flexure->patches->grips[point];
    km_vec3 sum = {0};
    for (int k = 0; k < KM_BOUND_PATCHES; k++) {
        km_vec3 place = km_add(flexure->placings[grip->patches[k]].centre,
                               km_flexure_arm(flexure, grip->patches[k], flexure->shape[point]));
        sum = km_add_scaled(sum, place, grip->weights[k]);
    }
    return sum;
}

static void turn(km_placing *p, km_vec3 by) {
    km_quaternion q = km_quaternion_product((km_quaternion){by.x / 2, by.y / 2, by.z / 2, 1}, p->rotation);
    p->rotation = km_quaternion_gather((km_quaternion){0}, q, 1 / sqrtf(km_quaternion_dot(q, q)));
    p->matrix = km_matrix_of(p->rotation);
}

// Turns towards the rotation that is nearest to `m` (Müller, Bender, Chentanez and Macklin 2016), from
// whichever of no turn and the three half turns is nearest already.
static void turn_to_match(km_placing *p, km_matrix m) {
    enum { ROUNDS = 20 };
    static const km_quaternion STARTS[] = {{0, 0, 0, 1}, {1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}};
    float most = -INFINITY;
    for (size_t i = 0; i < KM_COUNT_OF(STARTS); i++) {
        km_matrix r = km_matrix_of(STARTS[i]);
        float agreement = r.x.x * m.x.x + r.y.y * m.y.y + r.z.z * m.z.z;
        *p = agreement > most ? (km_placing){STARTS[i], r, p->centre} : *p;
        most = fmaxf(most, agreement);
    }
    for (int i = 0; i < ROUNDS; i++) {
        km_matrix r = p->matrix;
        km_vec3 torque = km_add(km_add(km_cross(r.x, m.x), km_cross(r.y, m.y)), km_cross(r.z, m.z));
        turn(p,
             km_scale(torque, 1 / (fabsf(km_dot(r.x, m.x) + km_dot(r.y, m.y) + km_dot(r.z, m.z)) + 1e-20f)));
    }
}

km_flexure km_flexure_of(const km_patches *patches, const km_vec3 *shape, const km_vec3 *points,
                         uint32_t point_count) {
    typedef struct moments {
        km_matrix products;
        km_vec3 from, to;
        float weight;
    } moments;
    km_placing *placings = KM_NEW(km_placing, patches->count);
    moments *sums = KM_NEW(moments, patches->count);
    for (uint32_t p = 0; p < point_count; p++) {
        const km_grip *grip = &patches->grips[p];
        for (int k = 0; k < KM_BOUND_PATCHES; k++) {
            uint32_t centre = patches->centres[grip->patches[k]];
            km_vec3 from = km_subtract(shape[p], shape[centre]), to = km_subtract(points[p], points[centre]);
            float w = grip->weights[k];
            moments *m = &sums[grip->patches[k]];
            *m = (moments){km_add_outer(m->products, to, from, w), km_add_scaled(m->from, from, w),
                           km_add_scaled(m->to, to, w), m->weight + w};
        }
    }
    for (uint32_t i = 0; i < patches->count; i++) {
        km_placing *p = &placings[i];
        float share = 1 / fmaxf(sums[i].weight, 1e-20f);
        turn_to_match(p, km_add_outer(sums[i].products, sums[i].to, sums[i].from, -share));
        p->centre = km_add_scaled(points[patches->centres[i]],
                                  km_subtract(sums[i].to, km_apply(p->matrix, sums[i].from)), share);
    }
    free(sums);
    return (km_flexure){patches, shape, placings};
}

void km_flexure_nudge(km_flexure *flexure, const km_nudge *nudges) {
    for (uint32_t p = 0; p < flexure->patches->count; p++) {
        turn(&flexure->placings[p], nudges[p].turn);
        flexure->placings[p].centre = km_add(flexure->placings[p].centre, nudges[p].shift);
    }
}
