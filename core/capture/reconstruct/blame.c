#include "capture/reconstruct/blame.h"

#include "base/parallel.h"
#include "base/statistics.h"
#include "capture/reconstruct/hull.h"
#include "geometry/box.h"
#include "geometry/isosurface.h"

static const float COARSE_VOXELS = 48; // Along the hull's longest side.
static const float COARSE_PIXELS = 64; // Along the side of a square with a silhouette's area.
enum { MOST_JUDGES = 12 };
static const float LEAST_HARM = 0.03f, TIMES_THE_USUAL = 4;

typedef struct trial {
    km_outlines outlines;
    float side;     // The same in every trial, so that they lose the same thin parts. 0 if there is no hull.
    float *covered; // A row for each camera that is left out, and one for none.
} trial;

// Some of many cameras are enough, and all would take a time that grows with their square.
static bool is_judge(km_outlines outlines, uint32_t camera) {
    return outlines.of[camera].area > 0 && camera % (1 + outlines.count / MOST_JUDGES) == 0;
}

static float rough_cover(const km_outline *outline, const km_mesh *mesh) {
    uint32_t stride = 1 + (uint32_t)(sqrtf((float)outline->area) / COARSE_PIXELS);
    return km_outline_overlap(outline, mesh,
                              KM_MIN(stride, KM_MIN(outline->camera.width, outline->camera.height)))
        .covered;
}

static void try_without(void *context, size_t left_out) {
    const trial *t = context;
    uint32_t count = t->outlines.count;
    km_outlines rest = {count, km_duplicate(t->outlines.of, count, sizeof *rest.of)};
    if (left_out < count) {
        rest.of[left_out].area = 0;
    }
    km_box box;
    if (km_hull_find(rest, &box)) {
        km_voxels voxels =
            km_hull_voxels(rest, box, fmaxf(t->side, km_box_side(box) / (1.5f * COARSE_VOXELS)));
        km_mesh mesh = km_isosurface(&voxels);
        for (uint32_t i = 0; i < count; i++) {
            t->covered[left_out * count + i] = is_judge(rest, i) ? rough_cover(&rest.of[i], &mesh) : 0;
        }
        km_mesh_free(&mesh), km_voxels_free(&voxels);
    }
    free(rest.of);
}

void km_measure_harm(km_outlines outlines, float *harms) {
    uint32_t count = outlines.count, voters = 0;
    for (uint32_t i = 0; i < count; i++) {
        harms[i] = 0;
        voters += outlines.of[i].area > 0;
    }
    if (voters < KM_LEAST_CAMERAS_TO_BLAME) {
        return;
    }
    km_box box;
    trial t = {outlines, km_hull_find(outlines, &box) ? km_box_side(box) / COARSE_VOXELS : 0,
               KM_NEW(float, (size_t)(count + 1) * count)};
    km_parallel_for(count + 1, try_without, &t);
    const float *with_all = t.covered + (size_t)count * count;
    for (uint32_t left_out = 0; left_out < count; left_out++) {
        float gain = 0, judges = 0;
        for (uint32_t i = 0; i < count; i++) {
            if (i != left_out && is_judge(outlines, i)) {
                gain += t.covered[(size_t)left_out * count + i] - with_all[i];
                judges++;
            }
        }
        harms[left_out] = gain > 0 ? gain / judges : 0;
    }
    free(t.covered);
}

bool km_is_to_blame(const float *harms, uint32_t count, uint32_t camera) {
    float *others = km_duplicate(harms, count, sizeof *harms);
    others[camera] = others[count - 1];
    float usual = km_quantile(others, count - 1, 0.5f);
    free(others);
    return harms[camera] > LEAST_HARM && harms[camera] > TIMES_THE_USUAL * usual;
}
