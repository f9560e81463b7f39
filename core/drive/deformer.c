#include "drive/deformer.h"

#include "drive/patch.h"

enum { EXAMPLES = 32, NUDGES = 2 };
static const float OVERLAP = 0.05f; // A point is solved with each part that has this much of its weight.
// A constraint is a point that one bone has nearly to itself, and that wanders less than this share of the
// body's size.
static const float SOLE_WEIGHT = 0.8f, FIRM = 0.015f;
// Holds are for each share of the surface, so that they do not depend on the number of points. A seam's is
// for each point.
static const float CONSTRAINT_HOLD = 400, LOOSE_HOLD = 10, SEAM_HOLD = 10, LEAST_HOLD = 1e-5f;

struct km_deformer {
    const km_anatomy *anatomy;
    const km_binding *bindings;
    km_patch *patches[KM_REGION_COUNT]; // NULL where a region has no points.
};

typedef struct layout {
    const km_anatomy *anatomy;
    const km_surface *surface;
    const km_binding *bindings;
    bool is_whole;
    uint8_t *regions; // [point]
    float *holds;
} layout;

static float share_in(const km_binding *binding, int region) {
    float sum = 0;
    for (int i = 0; i < KM_BOUND_BONES; i++) {
        sum += km_bone_region(binding->bones[i]) == region ? binding->weights[i] : 0;
    }
    return sum;
}

static bool has_marks(const km_sections *data, km_mark_kind kind) {
    bool found = false;
    for (const km_mark *mark = data->marks; mark != data->marks + data->marks_count; mark++) {
        found |= mark->kind == kind;
    }
    return found;
}

static void divide(layout *l) {
    const km_sections *data = &l->anatomy->character->data;
    bool are_marked = has_marks(data, KM_MARK_CONSTRAINT);
    for (uint32_t p = 0; p < l->surface->vertex_count; p++) {
        const km_binding *binding = &l->bindings[p];
        bool is_firm =
            !are_marked && binding->weights[0] >= SOLE_WEIGHT && binding->looseness < FIRM * l->surface->size;
        l->regions[p] = (uint8_t)(l->is_whole ? KM_REGION_TORSO : km_bone_region(binding->bones[0]));
        l->holds[p] = LEAST_HOLD + l->surface->areas[p] * (is_firm ? CONSTRAINT_HOLD : LOOSE_HOLD);
    }
    for (const km_mark *mark = data->marks; mark != data->marks + data->marks_count; mark++) {
        if (mark->kind == KM_MARK_CONSTRAINT) {
            l->holds[data->vertex_points[mark->index]] = SEAM_HOLD;
        } else if (mark->kind == KM_MARK_REGION && !l->is_whole) {
            l->regions[data->vertex_points[mark->index]] = (uint8_t)mark->subject;
        }
    }
}

// Where it overlaps a part that has been deformed already, it is held to that.
static km_patch *cut_out(const layout *l, const km_blender *blender, int region) {
    const km_surface *surface = l->surface;
    uint32_t count = surface->vertex_count, owned = 0;
    bool *is_inside = KM_NEW(bool, count), *is_owned = KM_NEW(bool, count);
    float *holds = KM_NEW(float, count);
    for (uint32_t p = 0; p < count; p++) {
        owned += is_owned[p] = l->regions[p] == region;
        is_inside[p] = is_owned[p] || share_in(&l->bindings[p], region) >= OVERLAP;
        for (uint32_t i = surface->first_neighbour[p]; i < surface->first_neighbour[p + 1]; i++) {
            is_inside[p] |= l->regions[surface->neighbours[i]] == region;
        }
        holds[p] = l->regions[p] < region ? SEAM_HOLD : l->holds[p];
    }
    km_patch_design design = {count, .is_inside = is_inside, is_owned, holds, surface->size};
    design.springs = km_blender_springs(blender, &design.spring_count);
    km_patch *patch = owned > 0 ? km_patch_create(&design) : NULL;
    free(is_inside);
    free(is_owned);
    free(holds);
    return patch;
}

// The directions of a region's bones in its own axes. The others are 0.
static km_skeleton attitude_of(const layout *l, uint32_t still, int region) {
    const km_skeleton *skeleton = &l->anatomy->skeletons[still];
    km_matrix axes = km_region_axes(skeleton, region);
    km_skeleton attitude = {0};
    for (int bone = 0; bone < KM_BONE_COUNT; bone++) {
        km_bone_ends ends = km_bone_in(skeleton, bone);
        if (l->is_whole || km_bone_region(bone) == region) {
            attitude.joints[bone] =
                km_apply_transposed(axes, km_normalize(km_subtract(ends.end, ends.start)));
        }
    }
    return attitude;
}

// Extreme poses, as the paper suggests: each is the one furthest from those before it.
static km_buffer choose_examples(const layout *l, int region) {
    uint32_t count = l->anatomy->still_count;
    km_skeleton *attitudes = KM_NEW(km_skeleton, count);
    float *gaps = KM_NEW(float, count);
    for (uint32_t still = 0; still < count; still++) {
        attitudes[still] = attitude_of(l, still, region);
        gaps[still] = INFINITY;
    }
    km_buffer chosen = {0};
    for (uint32_t i = 0, next = 0; i < EXAMPLES && gaps[next] > 0; i++) {
        km_buffer_append(&chosen, &next, sizeof next);
        const km_skeleton *last = &attitudes[next];
        next = 0;
        for (uint32_t still = 0; still < count; still++) {
            gaps[still] = fminf(gaps[still], km_skeleton_distance(&attitudes[still], last));
            next = gaps[still] > gaps[next] ? still : next;
        }
    }
    free(attitudes);
    free(gaps);
    return chosen;
}

static km_buffer marked_examples(const km_anatomy *anatomy) {
    enum { MOST = 512 };
    const km_sections *data = &anatomy->character->data;
    km_buffer stills = {0};
    for (const km_mark *mark = data->marks; mark != data->marks + data->marks_count; mark++) {
        if (mark->kind == KM_MARK_EXAMPLE && stills.size < MOST * sizeof(uint32_t)) {
            km_buffer_append(&stills, &(uint32_t){anatomy->take_starts[mark->subject] + mark->index},
                             sizeof(uint32_t));
        }
    }
    return stills;
}

static void teach(const layout *l, int region, km_patch *patch) {
    km_buffer examples = has_marks(&l->anatomy->character->data, KM_MARK_EXAMPLE)
                             ? marked_examples(l->anatomy)
                             : choose_examples(l, region);
    km_vec3 *points = KM_NEW(km_vec3, l->surface->vertex_count);
    for (size_t i = 0; i < examples.size / sizeof(uint32_t); i++) {
        uint32_t still = ((const uint32_t *)examples.bytes)[i];
        km_anatomy_still(l->anatomy, still, points);
        km_patch_add_example(patch, points, km_region_axes(&l->anatomy->skeletons[still], region));
    }
    km_patch_learn(patch);
    free(points);
    km_buffer_free(&examples);
}

km_deformer *km_deformer_create(const km_anatomy *anatomy, const km_surface *surface,
                                const km_blender *blender, const km_binding *bindings, bool is_whole) {
    km_deformer *deformer = KM_NEW(km_deformer, 1);
    *deformer = (km_deformer){anatomy, bindings};
    layout l = {anatomy,
                surface,
                bindings,
                is_whole,
                KM_NEW(uint8_t, surface->vertex_count),
                KM_NEW(float, surface->vertex_count)};
    divide(&l);
    for (int region = 0; region < KM_REGION_COUNT; region++) {
        deformer->patches[region] = cut_out(&l, blender, region);
        if (deformer->patches[region]) {
            teach(&l, region, deformer->patches[region]);
        }
    }
    free(l.regions);
    free(l.holds);
    return deformer;
}

void km_deformer_free(km_deformer *deformer) {
    for (int region = 0; deformer && region < KM_REGION_COUNT; region++) {
        km_patch_free(deformer->patches[region]);
    }
    free(deformer);
}

// The constraints keep away from the joints, which so end some millimetres off.
static void nudge(const km_deformer *deformer, const km_skeleton *goal, km_vec3 *points) {
    km_skeleton reached = km_anatomy_skeleton(deformer->anatomy, points);
    km_bone_move moves[KM_BONE_COUNT];
    km_bones_shift(&reached, goal, moves);
    for (uint32_t p = 0; p < deformer->anatomy->character->info.point_count; p++) {
        points[p] = km_skin_point(&deformer->bindings[p], moves, points[p]);
    }
}

void km_deform(const km_deformer *deformer, const km_vec3 *source, const km_skeleton *goal, km_matrix *turns,
               km_vec3 *points) {
    km_skeleton start = km_anatomy_skeleton(deformer->anatomy, source);
    km_bone_move moves[KM_BONE_COUNT];
    km_quaternion rotations[KM_BONE_COUNT];
    km_bones_move(&start, goal, moves);
    for (int bone = 0; bone < KM_BONE_COUNT; bone++) {
        rotations[bone] = km_quaternion_of(moves[bone].turn);
    }
    for (uint32_t p = 0; p < deformer->anatomy->character->info.point_count; p++) {
        const km_binding *binding = &deformer->bindings[p];
        km_quaternion sum = {0};
        for (int i = 0; i < KM_BOUND_BONES; i++) {
            sum = km_quaternion_gather(sum, rotations[binding->bones[i]], binding->weights[i]);
        }
        turns[p] = km_matrix_of(sum);
        points[p] = km_skin_point(binding, moves, source[p]);
    }
    for (int region = 0; region < KM_REGION_COUNT; region++) {
        if (deformer->patches[region]) {
            km_patch_deform(deformer->patches[region], source, turns, km_region_axes(goal, region), points);
        }
    }
    for (int i = 0; i < NUDGES; i++) {
        nudge(deformer, goal, points);
    }
}
