#include "capture/reconstruct/stereo.h"

#include "capture/reconstruct/hull.h"
#include "capture/reconstruct/rims.h"

enum {
    PATCH_SIDE = 3,
    PATCH = PATCH_SIDE * PATCH_SIDE,
    OFFSETS = 7,
    POOLING_ROUNDS = 3,
    SPREADING_ROUNDS = 6
};
static const float STEPS[] = {0.7f, 0.5f, 0.25f}; // Voxels between the offsets that are tried, in each round.
static const float NOISE = 0.012f; // Of a colour. A patch with less contrast correlates with nothing.
static const float LEAST_CORRELATION = 0.45f;
static const float INERTIA = 0.01f; // The confidence with which a vertex stays where it is.

typedef struct refinement {
    const km_membrane *membrane;
    const km_plates *plates;
    float step;
    float (*correlations)[OFFSETS]; // From the outermost offset inwards.
} refinement;

// Where a patch lies in a plate. So small a thing projects as good as linearly.
typedef struct window {
    km_vec3 centre, across, down, inward;
} window;

static window window_on(const km_plate *plate, km_vec3 point, km_vec3 normal, float voxel, float step) {
    km_vec3 across =
        km_normalize(km_cross(normal, fabsf(normal.y) < 0.9f ? (km_vec3){0, 1, 0} : (km_vec3){1, 0, 0}));
    km_vec3 centre = km_camera_project(&plate->camera, point);
    km_vec3 moves[] = {km_scale(across, voxel), km_scale(km_cross(normal, across), voxel),
                       km_scale(normal, -step)};
    for (int k = 0; k < 3; k++) {
        moves[k] = km_subtract(km_camera_project(&plate->camera, km_add(point, moves[k])), centre);
    }
    return (window){centre, moves[0], moves[1], moves[2]};
}

// Without its mean and at unit contrast, so that exposure does not matter.
static void read_patch(const km_plate *plate, const window *w, float offset, km_rgb patch[PATCH]) {
    km_vec3 corner = km_add_scaled(km_add_scaled(w->centre, w->inward, offset), km_add(w->across, w->down),
                                   -(PATCH_SIDE - 1) / 2.0f);
    km_rgb mean = {0}, squares = {0};
    for (int y = 0; y < PATCH_SIDE; y++) {
        for (int x = 0; x < PATCH_SIDE; x++) {
            km_vec3 pixel = km_add_scaled(km_add_scaled(corner, w->across, (float)x), w->down, (float)y);
            mean += patch[y * PATCH_SIDE + x] = km_plate_sample(plate, pixel);
        }
    }
    for (int i = 0; i < PATCH; i++) {
        patch[i] -= mean * (1.0f / PATCH);
        squares += patch[i] * patch[i];
    }
    float scale = 1 / sqrtf(squares[0] + squares[1] + squares[2] + 3 * PATCH * NOISE * NOISE);
    for (int i = 0; i < PATCH; i++) {
        patch[i] *= scale;
    }
}

static float correlate(const km_witnesses *w, const window *windows, float offset) {
    km_rgb patches[KM_MOST_WITNESSES][PATCH], sum = {0};
    float total = 0;
    for (uint32_t a = 0; a < w->count; a++) {
        read_patch(w->plates[a], &windows[a], offset, patches[a]);
        for (uint32_t b = 0; b < a; b++) {
            km_rgb product = {0};
            for (int i = 0; i < PATCH; i++) {
                product += patches[a][i] * patches[b][i];
            }
            sum += product * (w->weights[a] * w->weights[b]);
            total += w->weights[a] * w->weights[b];
        }
    }
    return (sum[0] + sum[1] + sum[2]) / total;
}

static void try_offsets(void *context, uint32_t v) {
    const refinement *r = context;
    km_vec3 point = r->membrane->mesh.positions[v], normal = r->membrane->normals[v];
    km_witnesses w = km_plates_witnesses(r->plates, point, normal);
    window windows[KM_MOST_WITNESSES];
    for (uint32_t k = 0; k < w.count; k++) {
        windows[k] = window_on(w.plates[k], point, normal, r->plates->voxel, r->step);
    }
    for (int k = 0; k < OFFSETS; k++) {
        r->correlations[v][k] = w.count < 2 ? 0 : correlate(&w, windows, (float)k - (OFFSETS - 1) / 2.0f);
    }
}

typedef struct wish {
    float weighted_steps, confidence;
} wish;

// The peak, between the offsets, by a parabola. It is trusted as far as it is high and stands out.
static wish find_peak(const float correlations[OFFSETS]) {
    int best = 0;
    float mean = 0;
    for (int k = 0; k < OFFSETS; k++) {
        best = correlations[k] > correlations[best] ? k : best;
        mean += correlations[k] / OFFSETS;
    }
    float steps = (float)best - (OFFSETS - 1) / 2.0f, peak = correlations[best];
    if (best > 0 && best < OFFSETS - 1) {
        float before = peak - correlations[best - 1], after = peak - correlations[best + 1];
        steps += (before - after) / (2 * (before + after));
    }
    float confidence = fmaxf(peak - LEAST_CORRELATION, 0) * (peak - mean);
    return (wish){steps * confidence, confidence};
}

static void move_vertices(km_membrane *membrane, const refinement *r, km_outlines outlines) {
    uint32_t count = membrane->mesh.vertex_count;
    float voxel = r->plates->voxel, *sinkings = KM_NEW(float, count);
    wish *wishes = KM_NEW(wish, count);
    for (uint32_t v = 0; v < count; v++) {
        wishes[v] = find_peak(r->correlations[v]);
    }
    km_membrane_diffuse(membrane, (float *)wishes, 2, SPREADING_ROUNDS);
    for (uint32_t v = 0; v < count; v++) {
        sinkings[v] = r->step * wishes[v].weighted_steps / (wishes[v].confidence + INERTIA);
        if (sinkings[v] < 0) {
            sinkings[v] = -fminf(
                -sinkings[v], fmaxf(km_hull_depth(outlines, membrane->mesh.positions[v], -sinkings[v]), 0));
        }
    }
    km_keep_rims(outlines, &membrane->mesh, voxel, sinkings);
    for (uint32_t v = 0; v < count; v++) {
        membrane->mesh.positions[v] =
            km_add_scaled(membrane->mesh.positions[v], membrane->normals[v], -sinkings[v]);
    }
    free(sinkings), free(wishes);
}

void km_refine_by_stereo(km_membrane *membrane, km_plates *plates, km_outlines outlines) {
    refinement r = {membrane, plates, 0, km_allocate(membrane->mesh.vertex_count, sizeof *r.correlations)};
    for (size_t round = 0; round < KM_COUNT_OF(STEPS); round++) {
        if (round > 0) {
            km_plates_look(plates, membrane);
        }
        r.step = STEPS[round] * plates->voxel;
        km_membrane_each(membrane, try_offsets, &r);
        km_membrane_diffuse(membrane, (float *)r.correlations, OFFSETS, POOLING_ROUNDS);
        move_vertices(membrane, &r, outlines);
        km_membrane_smooth(membrane, 2);
    }
    free(r.correlations);
}
