// A threshold alone eats through a real subject, since one wrong carving uncovers more voxels that disagree.
// So disagreement is judged over a patch of surface, and a voxel goes only if the cameras agree much better
// somewhere beneath it.
#include "capture/reconstruct/photo_hull.h"

#include "base/statistics.h"
#include "capture/reconstruct/hull.h"
#include "capture/reconstruct/rims.h"

enum { DEPTHS = 20, PATCH_ROUNDS = 6, MOST_PATCH_ROUNDS = 54, NOISE_STRIDE = 16 };
static const float TOLERATED = 0.04f; // The distance between two cameras' colours that noise explains.
static const float TIMES_THE_USUAL = 2, MOST_TOLERATED = 0.12f;
static const float OUTLIER = 0.5f; // Beyond this they only differ: a highlight counts for no more.
static const float MUCH_BETTER = 0.8f;
static const float DEEPEST_SHARE = 0.4f; // Of the thickness, so that two sides never meet.
static const float LEAST_CARVED_SHARE = 0.005f;

typedef struct colouring {
    km_voxels *voxels;
    const km_membrane *membrane;
    const km_plates *plates;
    float step;                // Metres between depths.
    float (*discords)[DEPTHS]; // For each vertex, at each depth beneath it.
    uint8_t *depth_counts;     // How many of those it may sink to.
    float *sinkings;
} colouring;

static int count_depths(const km_voxels *voxels, km_vec3 point, km_vec3 step) {
    int thickness = 2;
    while (DEEPEST_SHARE * (float)thickness < DEPTHS - 1 &&
           km_is_inside(voxels, km_add_scaled(point, step, (float)thickness))) {
        thickness++;
    }
    return 1 + (int)(DEEPEST_SHARE * (float)thickness);
}

// The mean distance between the colours that two of the witnesses see.
static float discord_at(const km_witnesses *w, km_vec3 point) {
    km_rgb colours[KM_MOST_WITNESSES];
    float sum = 0, total = 0;
    for (uint32_t a = 0; a < w->count; a++) {
        colours[a] = km_plate_sample(w->plates[a], km_camera_project(&w->plates[a]->camera, point));
        for (uint32_t b = 0; b < a; b++) {
            float distance = sqrtf(km_rgb_dot(colours[a] - colours[b], colours[a] - colours[b]));
            // Squared, since a hollow's walls soon hide its floor from the cameras that are off to the side.
            float weight = w->weights[a] * w->weights[b] * w->weights[a] * w->weights[b];
            sum += weight * KM_MIN(distance, OUTLIER);
            total += weight;
        }
    }
    return total > 0 ? sum / total : TOLERATED;
}

static void sound_beneath(void *context, uint32_t v) {
    const colouring *c = context;
    km_vec3 point = c->membrane->mesh.positions[v], step = km_scale(c->membrane->normals[v], -c->step);
    km_witnesses w = km_plates_witnesses(c->plates, point, c->membrane->normals[v]);
    int count = w.count < 2 ? 1 : count_depths(c->voxels, point, step);
    c->depth_counts[v] = (uint8_t)count;
    for (int k = 0; k < DEPTHS; k++) {
        c->discords[v][k] =
            k < count ? discord_at(&w, km_add_scaled(point, step, (float)k)) : c->discords[v][0];
    }
}

// Real cameras disagree a little even on the true surface: by about the usual least discord.
static float find_tolerance(const colouring *c) {
    float *least = KM_NEW(float, c->membrane->mesh.vertex_count + 1);
    size_t count = 0;
    for (uint32_t v = 0; v < c->membrane->mesh.vertex_count; v += NOISE_STRIDE) {
        least[count] = c->discords[v][0];
        for (int k = 1; k < c->depth_counts[v]; k++) {
            least[count] = KM_MIN(least[count], c->discords[v][k]);
        }
        count += c->depth_counts[v] > 1;
    }
    float usual = count > 0 ? km_quantile(least, count, 0.5f) : 0;
    free(least);
    return km_clamp(TIMES_THE_USUAL * usual, TOLERATED, MOST_TOLERATED);
}

// In steps: to the first depth that is good enough, or else to the best.
static float choose_depth(const float *discords, int count, float tolerance) {
    int best = 0;
    for (int k = 1; k < count && discords[best] > TOLERATED; k++) {
        best = discords[k] < discords[best] ? k : best;
    }
    return discords[0] > tolerance && discords[best] < MUCH_BETTER * discords[0] ? (float)best : 0;
}

// A vertex sinks at most a step further than its neighbours, so a chance agreement drills no hole.
static void drop_outliers(const km_membrane *membrane, float *sinkings) {
    float *before = km_duplicate(sinkings, membrane->mesh.vertex_count, sizeof *sinkings);
    for (uint32_t v = 0; v < membrane->mesh.vertex_count; v++) {
        for (uint32_t i = membrane->fans.first[v]; i < membrane->fans.first[v + 1]; i++) {
            sinkings[v] = KM_MIN(sinkings[v], before[membrane->fans.blades[i].next] + 1);
        }
    }
    free(before);
}

// A voxel's depth under the sunken surface, as a weighted mean over the vertices that pass it.
typedef struct sounding {
    float sum, weight;
} sounding;

// In grid coordinates.
static void sink_vertex(const km_voxels *voxels, km_vec3 start, km_vec3 normal, float sinking,
                        sounding *soundings) {
    for (int step = -1; (float)step < sinking + KM_HULL_BAND; step++) {
        km_vec3 p = km_add_scaled(start, normal, (float)-step);
        for (int k = 0; k < 8; k++) {
            km_vec3 at = {floorf(p.x) + (k & 1), floorf(p.y) + (k >> 1 & 1), floorf(p.z) + (k >> 2)};
            if (km_is_in_grid(voxels, at)) {
                float weight = (1 - fabsf(at.x - p.x)) * (1 - fabsf(at.y - p.y)) * (1 - fabsf(at.z - p.z));
                sounding *s = &soundings[km_voxel_index(voxels, at.x, at.y, at.z)];
                s->sum += weight * (km_dot(km_subtract(start, at), normal) - sinking);
                s->weight += weight;
            }
        }
    }
}

static bool carve(const colouring *c) {
    const km_mesh *mesh = &c->membrane->mesh;
    km_voxels *voxels = c->voxels;
    uint32_t deep_count = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        deep_count += c->sinkings[v] > voxels->side;
    }
    if ((float)deep_count < LEAST_CARVED_SHARE * (float)mesh->vertex_count) {
        return false;
    }
    sounding *soundings = KM_NEW(sounding, km_voxel_count(voxels));
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        if (c->sinkings[v] > voxels->side / 4) {
            sink_vertex(voxels, km_grid_of_world(voxels, mesh->positions[v]), c->membrane->normals[v],
                        c->sinkings[v] / voxels->side, soundings);
        }
    }
    for (size_t i = 0; i < km_voxel_count(voxels); i++) {
        if (voxels->fill[i] > 0 && soundings[i].weight > 0) {
            uint8_t fill = km_fill_at_depth(soundings[i].sum / soundings[i].weight, 1);
            voxels->fill[i] = KM_MIN(voxels->fill[i], fill);
        }
    }
    free(soundings);
    return true;
}

uint32_t km_carving_stride(const km_voxels *voxels) {
    size_t solid = 0;
    for (size_t i = 0; i < km_voxel_count(voxels); i++) {
        solid += km_voxel_is_solid(voxels, i);
    }
    return 1 + (uint32_t)(DEEPEST_SHARE * cbrtf((float)solid) / DEPTHS);
}

bool km_carve_by_colour(km_voxels *voxels, uint32_t stride, const km_membrane *membrane,
                        const km_plates *plates, km_outlines outlines) {
    uint32_t count = membrane->mesh.vertex_count;
    colouring c = {voxels,
                   membrane,
                   plates,
                   (float)stride * voxels->side,
                   km_allocate(count, sizeof *c.discords),
                   KM_NEW(uint8_t, count),
                   KM_NEW(float, count)};
    km_membrane_each(membrane, sound_beneath, &c);
    km_membrane_diffuse(membrane, (float *)c.discords, DEPTHS,
                        (int)KM_MIN(PATCH_ROUNDS * stride * stride, MOST_PATCH_ROUNDS));
    float tolerance = find_tolerance(&c);
    for (uint32_t v = 0; v < count; v++) {
        c.sinkings[v] = choose_depth(c.discords[v], c.depth_counts[v], tolerance);
    }
    drop_outliers(membrane, c.sinkings);
    drop_outliers(membrane, c.sinkings);
    km_membrane_diffuse(membrane, c.sinkings, 1, 3);
    for (uint32_t v = 0; v < count; v++) {
        c.sinkings[v] *= c.step;
    }
    km_keep_rims(outlines, &membrane->mesh, voxels->side, c.sinkings);
    bool has_carved = carve(&c);
    free(c.discords), free(c.depth_counts), free(c.sinkings);
    return has_carved;
}
