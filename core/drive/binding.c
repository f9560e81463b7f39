// Each point goes to the bone whose ends it keeps its distances from. Nearness alone would give the ribs to
// an arm that always hangs beside them. Those choices are then smoothed by diffusion (Baran and Popović
// 2007).
#include "drive/binding.h"

#include "geometry/normals.h"

static const float NEARNESS = 0.12f; // What a metre from a bone counts for, against a metre of wandering.
static const float SOFTNESS = 0.6f;  // The width of a blend, as a share of the distance from the bone.
static const float THINNEST = 0.01f; // Of the body's size.
static const float MARKED_HOLD = 1e3f, LEAST_HOLD = 1e-4f;

typedef struct kinship {
    double sums[2], squares[2], distance;
} kinship;

static float distance_from(km_bone_ends bone, km_vec3 point) {
    km_vec3 span = km_subtract(bone.end, bone.start);
    float share = km_dot(km_subtract(point, bone.start), span) / (km_dot(span, span) + 1e-8f);
    return km_distance(point, km_add_scaled(bone.start, span, km_clamp(share, 0, 1)));
}

// `bones` is [sample][bone]. Returns the mean distance from the one that it chooses.
static float choose_bone(const km_frames *samples, const km_bone_ends *bones, uint32_t point,
                         km_binding *binding) {
    kinship kin[KM_BONE_COUNT] = {0};
    for (uint32_t s = 0; s < samples->frame_count; s++) {
        km_vec3 p = km_frame(samples, s)[point];
        for (kinship *k = kin; k != kin + KM_BONE_COUNT; k++, bones++) {
            double distances[] = {km_distance(p, bones->start), km_distance(p, bones->end)};
            for (int end = 0; end < 2; end++) {
                k->sums[end] += distances[end];
                k->squares[end] += distances[end] * distances[end];
            }
            k->distance += distance_from(*bones, p);
        }
    }
    double least = INFINITY, count = samples->frame_count;
    for (int bone = 0; bone < KM_BONE_COUNT; bone++) {
        const kinship *k = &kin[bone];
        double variance =
            (k->squares[0] + k->squares[1] - (k->sums[0] * k->sums[0] + k->sums[1] * k->sums[1]) / count) /
            count;
        double wandering = sqrt(fmax(variance, 0)), score = wandering + NEARNESS * k->distance / count;
        if (score < least) {
            least = score;
            *binding = (km_binding){{(uint8_t)bone}, {1}, (float)wandering};
        }
    }
    return (float)(kin[binding->bones[0]].distance / count);
}

static void insert(km_binding *binding, int bone, float weight) {
    int at = KM_BOUND_BONES;
    for (; at > 0 && weight > binding->weights[at - 1]; at--) {
        if (at < KM_BOUND_BONES) {
            binding->bones[at] = binding->bones[at - 1];
            binding->weights[at] = binding->weights[at - 1];
        }
    }
    if (at < KM_BOUND_BONES) {
        binding->bones[at] = (uint8_t)bone;
        binding->weights[at] = weight;
    }
}

static void normalise(km_binding *binding) {
    float sum = 0;
    for (int i = 0; i < KM_BOUND_BONES; i++) {
        sum += binding->weights[i];
    }
    for (int i = 0; i < KM_BOUND_BONES; i++) {
        binding->weights[i] = sum > 0 ? binding->weights[i] / sum : (float)(i == 0);
    }
}

// A vertex that the manifest lists under several bones is shared evenly.
static void obey_marks(const km_sections *data, km_binding *bindings, km_spring *holds) {
    for (const km_mark *mark = data->marks; mark != data->marks + data->marks_count; mark++) {
        if (mark->kind == KM_MARK_BONE) {
            uint32_t point = data->vertex_points[mark->index];
            km_binding *binding = &bindings[point];
            *binding = holds[point].stiffness == MARKED_HOLD ? *binding : (km_binding){0};
            holds[point].stiffness = MARKED_HOLD;
            bool is_new = true;
            for (int i = 0; i < KM_BOUND_BONES; i++) {
                is_new &= binding->weights[i] == 0 || binding->bones[i] != mark->subject;
            }
            insert(binding, (int)mark->subject, is_new);
        }
    }
}

// The solver takes three bones at a time, as if they were x, y and z.
static void diffuse(const km_laplacian *laplacian, const km_spring *holds, size_t count,
                    km_binding *bindings) {
    km_binding *chosen = km_duplicate(bindings, count, sizeof *chosen);
    double *values = KM_NEW(double, 3 * count);
    for (size_t p = 0; p < count; p++) {
        normalise(&chosen[p]);
        bindings[p] = (km_binding){.looseness = chosen[p].looseness};
    }
    for (size_t first = 0; first < KM_BONE_COUNT; first += 3) {
        memset(values, 0, 3 * count * sizeof *values);
        for (size_t i = 0; i < count * KM_BOUND_BONES; i++) {
            size_t p = i / KM_BOUND_BONES, lane = chosen[p].bones[i % KM_BOUND_BONES] - first;
            if (lane < 3) {
                values[lane * count + p] += holds[p].stiffness * chosen[p].weights[i % KM_BOUND_BONES];
            }
        }
        km_laplacian_solve(laplacian, values);
        for (size_t i = 0; i < KM_MIN(3, KM_BONE_COUNT - first) * count; i++) {
            insert(&bindings[i % count], (int)(first + i / count), (float)values[i]);
        }
    }
    for (size_t p = 0; p < count; p++) {
        normalise(&bindings[p]);
    }
    free(chosen);
    free(values);
}

km_binding *km_bind(const km_anatomy *anatomy, const km_surface *surface, const km_blender *blender,
                    const km_frames *samples) {
    km_bone_ends *bones = KM_NEW(km_bone_ends, (size_t)samples->frame_count * KM_BONE_COUNT);
    for (uint32_t s = 0; s < samples->frame_count; s++) {
        km_skeleton skeleton = km_anatomy_skeleton(anatomy, km_frame(samples, s));
        for (int bone = 0; bone < KM_BONE_COUNT; bone++) {
            bones[s * KM_BONE_COUNT + bone] = km_bone_in(&skeleton, bone);
        }
    }
    size_t edge_count, count = surface->vertex_count;
    const km_spring *edges = km_blender_springs(blender, &edge_count);
    km_spring *springs = memcpy(KM_NEW(km_spring, edge_count + count), edges, edge_count * sizeof *edges);
    km_binding *bindings = KM_NEW(km_binding, count);
    float area = km_total_area(surface->rest, surface->triangles, surface->triangle_count);
    for (uint32_t p = 0; p < count; p++) {
        float width =
            fmaxf(SOFTNESS * choose_bone(samples, bones, p, &bindings[p]), THINNEST * surface->size + 1e-6f);
        springs[edge_count + p] = (km_spring){p, p, LEAST_HOLD + area * surface->areas[p] / (width * width)};
    }
    obey_marks(&anatomy->character->data, bindings, springs + edge_count);
    km_laplacian *laplacian = km_laplacian_create(surface->vertex_count, springs, edge_count + count);
    diffuse(laplacian, springs + edge_count, count, bindings);
    km_laplacian_free(laplacian);
    free(springs);
    free(bones);
    return bindings;
}

km_vec3 km_skin_point(const km_binding *binding, const km_bone_move *moves, km_vec3 point) {
    km_vec3 sum = {0};
    for (int i = 0; i < KM_BOUND_BONES; i++) {
        sum = km_add_scaled(sum, km_bone_carry(&moves[binding->bones[i]], point), binding->weights[i]);
    }
    return sum;
}
