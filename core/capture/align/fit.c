#include "capture/align/fit.h"

#include "base/parallel.h"
#include "capture/align/equations.h"

enum { MATCHES_PER_TASK = 256, SPOTS_PER_PROBE = 3 };

#define DAMPING 0.003f
#define SLIDING 0.02f
#define LEAST_COSINE 0.3f
#define HINGE_ANGLE 0.15f
#define COLOUR_LENGTH 0.03f
#define COLOUR_NOISE 0.1f

typedef struct placing {
    km_quaternion rotation;
    km_matrix matrix;
    km_vec3 centre;
} placing;

typedef struct match {
    uint32_t probe, spot; // The probe counts those that are in use.
} match;

// All that pulls on one probe.
typedef struct pull {
    km_matrix stiffness;
    km_vec3 force;
} pull;

typedef struct fitting {
    const km_stencil *stencil;
    const km_scan *scan;
    const km_fit *fit;
    const km_patches *patches;
    placing *placings;
    km_spot *unposed;                              // Every probe, on the fit's shape.
    uint32_t probe_count, spot_count, spot_stride; // Of those in use.
    km_spot *probes;
    km_finder *finder; // Of `probes`.
    match *matches;    // Those from probes, then those from spots.
    pull *pulls;
    km_equations *equations;
    float reach;
    km_taste taste;
} fitting;

static km_vec3 arm_of(const fitting *f, uint32_t patch, km_vec3 unposed) {
    return km_apply(f->placings[patch].matrix,
                    km_subtract(unposed, f->fit->shape[f->patches->centres[patch]]));
}

static km_vec3 posed_point(const fitting *f, uint32_t point) {
    const km_grip *grip = &f->patches->grips[point];
    km_vec3 sum = {0};
    for (int k = 0; k < KM_BOUND_PATCHES; k++) {
        km_vec3 place =
            km_add(f->placings[grip->patches[k]].centre, arm_of(f, grip->patches[k], f->fit->shape[point]));
        sum = km_add_scaled(sum, place, grip->weights[k]);
    }
    return sum;
}

static void turn(placing *p, km_vec3 by) {
    km_quaternion q = km_quaternion_product((km_quaternion){by.x / 2, by.y / 2, by.z / 2, 1}, p->rotation);
    p->rotation = km_quaternion_gather((km_quaternion){0}, q, 1 / sqrtf(km_quaternion_dot(q, q)));
    p->matrix = km_matrix_of(p->rotation);
}

// Turns towards the rotation that is nearest to `m` (Müller, Bender, Chentanez and Macklin 2016), from
// whichever of no turn and the three half turns is nearest already.
static void turn_to_match(placing *p, km_matrix m) {
    enum { ROUNDS = 20 };
    static const km_quaternion STARTS[] = {{0, 0, 0, 1}, {1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}};
    float most = -INFINITY;
    for (size_t i = 0; i < KM_COUNT_OF(STARTS); i++) {
        km_matrix r = km_matrix_of(STARTS[i]);
        float agreement = r.x.x * m.x.x + r.y.y * m.y.y + r.z.z * m.z.z;
        *p = agreement > most ? (placing){STARTS[i], r, p->centre} : *p;
        most = fmaxf(most, agreement);
    }
    for (int i = 0; i < ROUNDS; i++) {
        km_matrix r = p->matrix;
        km_vec3 torque = km_add(km_add(km_cross(r.x, m.x), km_cross(r.y, m.y)), km_cross(r.z, m.z));
        turn(p,
             km_scale(torque, 1 / (fabsf(km_dot(r.x, m.x) + km_dot(r.y, m.y) + km_dot(r.z, m.z)) + 1e-20f)));
    }
}

// m + weight a b'
static km_matrix add_outer(km_matrix m, km_vec3 a, km_vec3 b, float weight) {
    return (km_matrix){km_add_scaled(m.x, a, weight * b.x), km_add_scaled(m.y, a, weight * b.y),
                       km_add_scaled(m.z, a, weight * b.z)};
}

// Gives each patch the rigid motion that best takes its part of the shape to `points`.
static void place_patches(fitting *f, const km_vec3 *points) {
    typedef struct moments {
        km_matrix products;
        km_vec3 from, to;
        float weight;
    } moments;
    const km_vec3 *shape = f->fit->shape;
    moments *sums = KM_NEW(moments, f->patches->count);
    for (uint32_t p = 0; p < f->stencil->surface.vertex_count; p++) {
        const km_grip *grip = &f->patches->grips[p];
        for (int k = 0; k < KM_BOUND_PATCHES; k++) {
            uint32_t centre = f->patches->centres[grip->patches[k]];
            km_vec3 from = km_subtract(shape[p], shape[centre]), to = km_subtract(points[p], points[centre]);
            float w = grip->weights[k];
            moments *m = &sums[grip->patches[k]];
            *m = (moments){add_outer(m->products, to, from, w), km_add_scaled(m->from, from, w),
                           km_add_scaled(m->to, to, w), m->weight + w};
        }
    }
    for (uint32_t i = 0; i < f->patches->count; i++) {
        placing *p = &f->placings[i];
        float share = 1 / fmaxf(sums[i].weight, 1e-20f);
        turn_to_match(p, add_outer(sums[i].products, sums[i].to, sums[i].from, -share));
        p->centre = km_add_scaled(points[f->patches->centres[i]],
                                  km_subtract(sums[i].to, km_apply(p->matrix, sums[i].from)), share);
    }
    free(sums);
}

static void pose_probes(fitting *f) {
    for (uint32_t i = 0; i < f->probe_count; i++) {
        uint32_t probe = i * f->fit->stride, point = f->stencil->probe_points[probe];
        const km_grip *grip = &f->patches->grips[point];
        km_vec3 normal = {0};
        for (int k = 0; k < KM_BOUND_PATCHES; k++) {
            normal = km_add_scaled(normal,
                                   km_apply(f->placings[grip->patches[k]].matrix, f->unposed[probe].normal),
                                   grip->weights[k]);
        }
        f->probes[i] = (km_spot){posed_point(f, point), km_normalize(normal), f->unposed[probe].colour,
                                 f->unposed[probe].area * (float)f->fit->stride};
    }
}

static void match_some(void *context, size_t task) {
    const fitting *f = context;
    uint32_t end = KM_MIN((uint32_t)(task + 1) * MATCHES_PER_TASK, f->probe_count + f->spot_count);
    float limit = 4 * f->reach + f->taste.normal;
    for (uint32_t i = (uint32_t)task * MATCHES_PER_TASK; i < end; i++) {
        if (i < f->probe_count) {
            f->matches[i] = (match){i, km_finder_best(f->scan->finder, &f->probes[i], f->taste, limit)};
        } else {
            uint32_t spot = km_finder_ranked(f->scan->finder, (i - f->probe_count) * f->spot_stride);
            f->matches[i] = (match){km_finder_best(f->finder, &f->scan->spots[spot], f->taste, limit), spot};
        }
    }
}

// Asks for a movement whose product with `direction` is `amount`.
static void pull_along(pull *p, km_vec3 direction, float amount, float weight) {
    *p = (pull){add_outer(p->stiffness, direction, direction, weight),
                km_add_scaled(p->force, direction, weight * amount)};
}

static void pull_by(pull *p, km_vec3 offset, float weight) {
    p->stiffness.x.x += weight;
    p->stiffness.y.y += weight;
    p->stiffness.z.z += weight;
    p->force = km_add_scaled(p->force, offset, weight);
}

// Slides the probe towards its own colour (Park, Zhou and Koltun 2017).
static void pull_by_colour(const fitting *f, match m, float weight) {
    const km_spot *probe = &f->probes[m.probe];
    km_vec3 change = km_subtract(probe->colour, km_scan_colour(f->scan, m.spot, probe->position));
    float length = COLOUR_LENGTH * f->stencil->height, changes[] = {change.x, change.y, change.z};
    weight *= length * length / (1 + km_dot(change, change) / (COLOUR_NOISE * COLOUR_NOISE));
    for (int c = 0; c < 3; c++) {
        pull_along(&f->pulls[m.probe], f->scan->shadings[m.spot].slopes[c], changes[c], weight);
    }
}

static void pull_by_match(const fitting *f, match m, float area) {
    const km_spot *probe = &f->probes[m.probe], *spot = &f->scan->spots[m.spot];
    km_vec3 offset = km_subtract(spot->position, probe->position);
    float facing = (km_dot(probe->normal, spot->normal) - LEAST_COSINE) / (1 - LEAST_COSINE);
    float farness = km_dot(offset, offset) / (f->reach * f->reach);
    float weight = area / (f->patches->spacing * f->patches->spacing) * fmaxf(facing, 0) / (1 + farness);
    // The mean normal is exact for two places on one sphere (Rusinkiewicz 2019).
    km_vec3 normal = km_normalize(km_add(probe->normal, spot->normal));
    pull_along(&f->pulls[m.probe], normal, km_dot(normal, offset), weight);
    float spacing = KM_SPOT_SPACING * f->stencil->height;
    float apart = km_dot(offset, offset) / (km_dot(offset, offset) + 9 * spacing * spacing);
    pull_by(&f->pulls[m.probe], offset, weight * (SLIDING + 0.5f * apart * apart));
    if (f->taste.colour > 0 && km_dot(offset, offset) < 2 * spacing * spacing) {
        pull_by_colour(f, m, weight);
    }
}

static void add_pull(const fitting *f, uint32_t probe, pull p) {
    const km_grip *grip = &f->patches->grips[f->stencil->probe_points[probe]];
    for (int k = 0; k < KM_BOUND_PATCHES && grip->weights[k] > 0; k++) {
        km_equations_pull(f->equations, grip->patches[k],
                          arm_of(f, grip->patches[k], f->unposed[probe].position), p.stiffness, p.force,
                          grip->weights[k]);
    }
}

static void add_matches(fitting *f) {
    uint32_t count = f->probe_count + f->spot_count;
    f->finder = km_finder_create(f->probes, f->probe_count);
    km_parallel_for((count + MATCHES_PER_TASK - 1) / MATCHES_PER_TASK, match_some, f);
    km_finder_free(f->finder);
    memset(f->pulls, 0, f->probe_count * sizeof(pull));
    for (uint32_t i = 0; i < count; i++) {
        match m = f->matches[i];
        if (m.probe != KM_NO_SPOT && m.spot != KM_NO_SPOT) {
            pull_by_match(f, m,
                          i < f->probe_count ? f->probes[i].area * 1
                                             : f->scan->spots[m.spot].area * (float)f->spot_stride);
        }
    }
    for (uint32_t i = 0; i < f->probe_count; i++) {
        add_pull(f, i * f->fit->stride, f->pulls[i]);
    }
}

static void add_landmarks(const fitting *f, float weight) {
    for (const km_landmark *l = f->fit->landmarks; l != f->fit->landmarks + f->fit->landmark_count; l++) {
        pull p = {0};
        pull_by(&p, km_subtract(l->place, posed_point(f, f->stencil->probe_points[l->probe])), weight);
        add_pull(f, l->probe, p);
    }
}

// A hinge softens as it bends, so that bending gathers at the joints and the limbs between stay straight.
static void add_hinges(const fitting *f) {
    for (uint32_t b = 0; b < f->patches->border_count; b++) {
        const uint32_t *pair = f->patches->borders[b].patches;
        const placing *first = &f->placings[pair[0]], *second = &f->placings[pair[1]];
        km_vec3 joint = km_mix(f->fit->shape[f->patches->centres[pair[0]]],
                               f->fit->shape[f->patches->centres[pair[1]]], 0.5f);
        km_hinge hinge = {{arm_of(f, pair[0], joint), arm_of(f, pair[1], joint)}};
        km_quaternion q = km_quaternion_product(first->rotation, km_quaternion_inverse(second->rotation));
        hinge.gap = km_subtract(km_add(first->centre, hinge.arms[0]), km_add(second->centre, hinge.arms[1]));
        hinge.angle = km_scale((km_vec3){q.x, q.y, q.z}, copysignf(2, q.w));
        float area = f->patches->spacing * f->patches->spacing;
        hinge.gap_stiffness =
            f->fit->stretch / sqrtf(1 + km_dot(hinge.gap, hinge.gap) / (area * 0.2f * 0.2f));
        hinge.angle_stiffness =
            f->fit->bend * area / sqrtf(1 + km_dot(hinge.angle, hinge.angle) / (HINGE_ANGLE * HINGE_ANGLE));
        km_equations_join(f->equations, b, &hinge);
    }
}

static void take_step(fitting *f, float progress) {
    const km_fit *fit = f->fit;
    float height = f->stencil->height;
    f->reach = height * fit->first_reach * powf(fit->last_reach / fit->first_reach, progress);
    bool has_colour = f->stencil->has_colour && f->scan->shadings;
    f->taste = (km_taste){0.01f * height + 0.4f * f->reach, has_colour ? 2 * f->reach : 0};
    km_equations_reset(f->equations, DAMPING);
    pose_probes(f);
    add_matches(f);
    add_landmarks(f, 4 * fmaxf(0, 1 - 2 * progress));
    add_hinges(f);
    const km_nudge *nudges = km_equations_solve(f->equations);
    for (uint32_t p = 0; p < f->patches->count; p++) {
        turn(&f->placings[p], nudges[p].turn);
        f->placings[p].centre = km_add(f->placings[p].centre, nudges[p].shift);
    }
}

void km_fit_to_scan(const km_stencil *stencil, const km_scan *scan, const km_fit *fit, km_vec3 *points) {
    const km_patches *patches = &stencil->patches[fit->grain];
    fitting f = {stencil,
                 scan,
                 fit,
                 patches,
                 KM_NEW(placing, patches->count),
                 km_stencil_probes(stencil, fit->shape),
                 .probe_count = (stencil->probe_count + fit->stride - 1) / fit->stride,
                 .spot_stride = SPOTS_PER_PROBE * fit->stride,
                 .equations = km_equations_create(patches)};
    f.spot_count = scan->count / f.spot_stride;
    f.probes = KM_NEW(km_spot, f.probe_count);
    f.pulls = KM_NEW(pull, f.probe_count);
    f.matches = KM_NEW(match, f.probe_count + f.spot_count);
    place_patches(&f, points);
    for (int step = 0; step < fit->steps; step++) {
        take_step(&f, (float)step / (float)KM_MAX(fit->steps - 1, 1));
    }
    for (uint32_t p = 0; p < stencil->surface.vertex_count; p++) {
        points[p] = posed_point(&f, p);
    }
    km_equations_free(f.equations);
    free(f.placings);
    free(f.unposed);
    free(f.probes);
    free(f.pulls);
    free(f.matches);
}
