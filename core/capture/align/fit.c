#include "capture/align/fit.h"

#include "base/parallel.h"
#include "capture/align/flexure.h"

enum { MATCHES_PER_TASK = 256, SPOTS_PER_PROBE = 3 };

// Stiffnesses are against that of a patch whose surface is all matched, which is about 1.
static const float DAMPING = 0.003f;
static const float LANDMARK_STIFFNESS = 4;

// A near match says only where the surface is, and lets the probe slide. A far one drags it there.
static const float NEAR_DRAG = 0.004f, FAR_DISTANCE = 0.03f;

// Surface that nothing explains always pulls from this far, which draws a limb out to its tip. Template that
// finds no surface may only be hidden, and gets no such help.
static const float LEAST_BACKWARD_REACH = 0.04f;
static const float SEARCH_REACHES = 4;  // Beyond this a match would have next to no weight.
static const float LEAST_COSINE = 0.3f; // Between the normals of a match.

// In a search, what unlike normals and colours cost, in reaches.
static const float NORMAL_TASTE = 0.4f, COLOUR_TASTE = 2;

// The distance that is as bad as a whole change of colour, and the change that may be only the light's.
static const float COLOUR_LENGTH = 0.03f, COLOUR_NOISE = 0.1f;

// Where a hinge begins to soften: in radians, and in spacings of the patches.
static const float YIELD_ANGLE = 0.1f, YIELD_GAP = 0.2f;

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
    km_flexure flexure;
    km_spot *unposed;                              // Every probe, on the fit's shape.
    uint32_t probe_count, spot_count, spot_stride; // Of those in use.
    km_spot *probes;
    km_finder *finder; // Of `probes`.
    match *matches;    // Those from probes, then those from spots.
    pull *pulls;
    km_equations *equations;
    float reach, backward_reach;
    km_taste taste;
} fitting;

static void pose_probes(fitting *f) {
    for (uint32_t i = 0; i < f->probe_count; i++) {
        uint32_t probe = i * f->fit->stride, point = f->stencil->probe_points[probe];
        const km_grip *grip = &f->patches->grips[point];
        km_vec3 normal = {0};
        for (int k = 0; k < KM_BOUND_PATCHES; k++) {
            normal = km_add_scaled(
                normal, km_apply(f->flexure.placings[grip->patches[k]].matrix, f->unposed[probe].normal),
                grip->weights[k]);
        }
        f->probes[i] = (km_spot){km_flexure_point(&f->flexure, point), km_normalize(normal),
                                 f->unposed[probe].colour, f->unposed[probe].area * (float)f->fit->stride};
    }
}

static void match_some(void *context, size_t task) {
    const fitting *f = context;
    uint32_t end = KM_MIN((uint32_t)(task + 1) * MATCHES_PER_TASK, f->probe_count + f->spot_count);
    float limit = SEARCH_REACHES * f->backward_reach + f->taste.normal;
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
    *p = (pull){km_add_outer(p->stiffness, direction, direction, weight),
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

static void pull_by_match(const fitting *f, match m, float area, float reach) {
    const km_spot *probe = &f->probes[m.probe], *spot = &f->scan->spots[m.spot];
    km_vec3 offset = km_subtract(spot->position, probe->position);
    float facing = (km_dot(probe->normal, spot->normal) - LEAST_COSINE) / (1 - LEAST_COSINE);
    float farness = km_dot(offset, offset) / (reach * reach);
    float weight = area / (f->patches->spacing * f->patches->spacing) * fmaxf(facing, 0) / (1 + farness);
    // The mean normal is exact for two places on one sphere (Rusinkiewicz 2019).
    km_vec3 normal = km_normalize(km_add(probe->normal, spot->normal));
    pull_along(&f->pulls[m.probe], normal, km_dot(normal, offset), weight);
    float spacing = KM_SPOT_SPACING * f->stencil->height, far = FAR_DISTANCE * f->stencil->height;
    float apart = km_dot(offset, offset) / (km_dot(offset, offset) + far * far);
    pull_by(&f->pulls[m.probe], offset, weight * (NEAR_DRAG + apart * apart));
    if (f->taste.colour > 0 && km_dot(offset, offset) < 2 * spacing * spacing) {
        pull_by_colour(f, m, weight);
    }
}

static void add_pull(const fitting *f, uint32_t probe, pull p) {
    const km_grip *grip = &f->patches->grips[f->stencil->probe_points[probe]];
    for (int k = 0; k < KM_BOUND_PATCHES && grip->weights[k] > 0; k++) {
        km_equations_pull(f->equations, grip->patches[k],
                          km_flexure_arm(&f->flexure, grip->patches[k], f->unposed[probe].position),
                          p.stiffness, p.force, grip->weights[k]);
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
        if (m.probe == KM_NO_SPOT || m.spot == KM_NO_SPOT) {
            continue;
        }
        if (i < f->probe_count) {
            pull_by_match(f, m, f->probes[i].area, f->reach);
        } else {
            pull_by_match(f, m, f->scan->spots[m.spot].area * (float)f->spot_stride, f->backward_reach);
        }
    }
    for (uint32_t i = 0; i < f->probe_count; i++) {
        add_pull(f, i * f->fit->stride, f->pulls[i]);
    }
}

static void add_landmarks(const fitting *f, float weight) {
    for (const km_landmark *l = f->fit->landmarks; l != f->fit->landmarks + f->fit->landmark_count; l++) {
        pull p = {0};
        pull_by(&p, km_subtract(l->place, km_flexure_point(&f->flexure, f->stencil->probe_points[l->probe])),
                weight);
        add_pull(f, l->probe, p);
    }
}

// A hinge softens as it bends, so that bending gathers at the joints and the limbs between stay straight.
static void add_hinges(const fitting *f) {
    for (uint32_t b = 0; b < f->patches->border_count; b++) {
        const uint32_t *pair = f->patches->borders[b].patches;
        const km_placing *first = &f->flexure.placings[pair[0]], *second = &f->flexure.placings[pair[1]];
        km_vec3 joint = km_mix(f->fit->shape[f->patches->centres[pair[0]]],
                               f->fit->shape[f->patches->centres[pair[1]]], 0.5f);
        km_hinge hinge = {
            {km_flexure_arm(&f->flexure, pair[0], joint), km_flexure_arm(&f->flexure, pair[1], joint)}};
        km_quaternion q = km_quaternion_product(first->rotation, km_quaternion_inverse(second->rotation));
        hinge.gap = km_subtract(km_add(first->centre, hinge.arms[0]), km_add(second->centre, hinge.arms[1]));
        hinge.angle = km_scale((km_vec3){q.x, q.y, q.z}, copysignf(2, q.w));
        float area = f->patches->spacing * f->patches->spacing;
        hinge.gap_stiffness =
            f->fit->stretch / sqrtf(1 + km_dot(hinge.gap, hinge.gap) / (area * YIELD_GAP * YIELD_GAP));
        hinge.angle_stiffness =
            f->fit->bend * area / sqrtf(1 + km_dot(hinge.angle, hinge.angle) / (YIELD_ANGLE * YIELD_ANGLE));
        km_equations_join(f->equations, b, &hinge);
    }
}

static void take_step(fitting *f, float progress) {
    const km_fit *fit = f->fit;
    float height = f->stencil->height;
    f->reach = height * fit->first_reach * powf(fit->last_reach / fit->first_reach, progress);
    f->backward_reach = fmaxf(f->reach, LEAST_BACKWARD_REACH * height);
    bool has_colour = f->stencil->has_colour && f->scan->shadings;
    f->taste = (km_taste){KM_SPOT_SPACING * height + NORMAL_TASTE * f->reach,
                          has_colour ? COLOUR_TASTE * f->reach : 0};
    km_equations_reset(f->equations, DAMPING);
    pose_probes(f);
    add_matches(f);
    add_landmarks(f, LANDMARK_STIFFNESS * fmaxf(0, 1 - 2 * progress));
    add_hinges(f);
    km_flexure_nudge(&f->flexure, km_equations_solve(f->equations));
}

void km_fit_to_scan(const km_stencil *stencil, const km_scan *scan, const km_fit *fit, km_vec3 *points) {
    const km_patches *patches = &stencil->patches[fit->grain];
    fitting f = {stencil,
                 scan,
                 fit,
                 patches,
                 km_flexure_of(patches, fit->shape, points, stencil->surface.vertex_count),
                 km_stencil_probes(stencil, fit->shape),
                 .probe_count = (stencil->probe_count + fit->stride - 1) / fit->stride,
                 .spot_stride = SPOTS_PER_PROBE * fit->stride,
                 .equations = km_equations_create(patches)};
    f.spot_count = scan->count / f.spot_stride;
    f.probes = KM_NEW(km_spot, f.probe_count);
    f.pulls = KM_NEW(pull, f.probe_count);
    f.matches = KM_NEW(match, f.probe_count + f.spot_count);
    for (int step = 0; step < fit->steps; step++) {
        take_step(&f, (float)step / (float)KM_MAX(fit->steps - 1, 1));
    }
    for (uint32_t p = 0; p < stencil->surface.vertex_count; p++) {
        points[p] = km_flexure_point(&f.flexure, p);
    }
    km_equations_free(f.equations);
    free(f.flexure.placings);
    free(f.unposed);
    free(f.probes);
    free(f.pulls);
    free(f.matches);
}
