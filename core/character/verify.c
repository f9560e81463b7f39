#include "character/verify.h"

#include "base/memory.h"
#include "character/looks.h"
#include "character/materials.h"
#include "character/meshes.h"
#include "character/takes.h"
#include "codec/basis.h"
#include "formats/bounds.h"

static const float LARGEST_VALUE = 1e7f;    // Sums and squares of these stay finite.
static const float SHORTEST_STRIDE = 1e-5f; // Seconds. Bounds the strides in a step.

static bool within(float value, float low, float high) {
    return value >= low && value <= high;
}

static bool all_within(const float *values, size_t count, float limit) {
    bool good = true;
    for (size_t i = 0; i < count; i++) {
        good &= fabsf(values[i]) <= limit;
    }
    return good;
}

// For records made of floats alone.
static bool all_moderate(const void *records, size_t size) {
    return all_within(records, size / sizeof(float), LARGEST_VALUE);
}

static bool all_below(const uint32_t *indices, size_t count, size_t limit) {
    bool good = true;
    for (size_t i = 0; i < count; i++) {
        good &= indices[i] < limit;
    }
    return good;
}

static bool fits(uint32_t first, uint32_t count, size_t total) {
    return count > 0 && (uint64_t)first + count <= total;
}

static bool is_name(const char *name) {
    return name[KM_NAME_SIZE - 1] == '\0';
}

static bool summary_is_sound(const km_sections *s) {
    const km_summary *m = s->summary;
    return s->summary_count == 1 && is_name(m->name) && within(m->fps, 1e-3f, 1e4f) &&
           within(m->height, 1e-7f, LARGEST_VALUE) && within(m->point_unit, 1e-12f, 1e3f) &&
           within(m->foot_reach, 1e-9f, LARGEST_VALUE) &&
           (km_is_unaligned(s) || fits(0, m->point_count, s->vertex_points_count)) &&
           m->point_count < 1U << 28 && m->foot_count <= KM_MAX_FEET && m->part_count <= KM_MAX_PARTS &&
           m->correction_count <= KM_MAX_CORRECTIONS && m->start_motion < m->named_motion_count &&
           m->named_motion_count <= KM_MIN(s->motions_count, KM_MAX_MOTIONS);
}

static bool mesh_is_sound(const km_sections *s) {
    size_t vertices = s->vertex_points_count;
    return s->triangles_count % 3 == 0 && all_below(s->triangles, s->triangles_count, vertices) &&
           all_below(s->vertex_points, vertices, s->summary->point_count) &&
           (s->colours_count == 0 || s->colours_count == 4 * vertices) && s->uvs_count % 2 == 0 &&
           all_within(s->uvs, s->uvs_count, KM_MAX_COORDINATE) &&
           s->uv_triangles_count == (s->uvs_count ? s->triangles_count : 0) &&
           all_below(s->uv_triangles, s->uv_triangles_count, s->uvs_count / 2);
}

static bool poses_are_sound(const km_sections *s) {
    const km_summary *m = s->summary;
    size_t poses = m->pose_count, frames = km_frame_count(m);
    bool good = s->frames_count == frames * 3 * km_point_stride(m->point_count) &&
                s->strides_count == poses && s->descriptors_count == (km_is_unaligned(s) ? 0 : poses) &&
                s->probes_count == poses * m->foot_count * KM_PROBES_PER_FOOT &&
                s->part_rotations_count == poses * m->part_count &&
                s->correction_map_count == m->part_count * KM_FEATURES_PER_PART * m->correction_count &&
                all_moderate(s->strides, poses * sizeof *s->strides) &&
                all_moderate(s->descriptors, s->descriptors_count * sizeof *s->descriptors) &&
                all_moderate(s->probes, s->probes_count * sizeof *s->probes) &&

                all_moderate(s->correction_map, s->correction_map_count * sizeof *s->correction_map);
    for (size_t p = 0; good && p < poses; p++) {
        good = s->strides[p].seconds >= SHORTEST_STRIDE;
    }
    return good;
}

static bool streams_are_sound(const km_sections *s) {
    const km_summary *m = s->summary;
    bool good = fits(0, m->component_count, KM_MAX_COMPONENTS) &&
                m->component_count % KM_COMPONENT_GROUP == 0 && within(m->basis_error, 0, LARGEST_VALUE) &&
                s->basis_count > 0 && s->coefficients_count == km_frame_count(m) * m->component_count &&
                all_within(s->coefficients, s->coefficients_count, LARGEST_VALUE) &&
                s->level_sizes_count <= KM_MAX_LEVELS;
    size_t used = 0;
    for (size_t i = 0; good && i < s->level_sizes_count; i++) {
        uint32_t kept = s->level_sizes[i], left_out = m->point_count - kept;
        good = fits(0, kept, m->point_count - 1) && kept % 16 == 0 &&
               left_out <= s->level_parents_count - used &&
               all_below(s->level_parents + used, left_out, kept);
        used += left_out;
    }
    return good;
}

static bool axis_is_sound(km_dimension axis) {
    return axis.kind < KM_PARAMETER_KIND_COUNT && within(axis.minimum, -LARGEST_VALUE, axis.initial) &&
           within(axis.maximum, axis.initial, LARGEST_VALUE) && within(axis.scale, 0, LARGEST_VALUE);
}

static bool motion_is_sound(const km_sections *s, const km_motion *m) {
    bool good = is_name(m->name) && m->axis_count <= KM_MAX_PARAMETERS &&
                m->vertex < KM_MAX(s->vertex_points_count, 1) && fits(0, m->entry_count, m->phase_count) &&
                fits(m->first_node, m->node_count, s->nodes_count) &&
                fits(m->first_simplex, m->simplex_count, s->simplices_count) &&
                fits(0, m->corner_count, KM_MAX_CORNERS) && within(m->blend_error, 0, LARGEST_VALUE) &&
                within(m->course, -4, 4);
    for (uint32_t a = 0; good && a < m->axis_count; a++) {
        good = axis_is_sound(m->axes[a]);
    }
    for (uint32_t n = 0; good && n < m->node_count; n++) {
        const km_node *node = &s->nodes[m->first_node + n];
        good = all_moderate(node, offsetof(km_node, first_pose)) && node->seconds >= SHORTEST_STRIDE &&
               fits(node->first_pose, m->phase_count, s->summary->pose_count);
    }
    for (uint32_t i = 0; good && i < m->simplex_count; i++) {
        const km_simplex *simplex = &s->simplices[m->first_simplex + i];
        good = all_moderate(simplex->low, sizeof simplex->low) &&
               all_moderate(simplex->high, sizeof simplex->high);
        for (uint32_t c = 0; c < m->corner_count; c++) {
            good &= simplex->nodes[c] - m->first_node < m->node_count;
        }
    }
    return good;
}

static bool graph_is_sound(const km_sections *s) {
    size_t named = s->summary->named_motion_count;
    bool good = s->routes_count == named * named;
    for (size_t i = 0; good && i < s->motions_count; i++) {
        good = motion_is_sound(s, &s->motions[i]);
    }
    for (size_t i = 0; good && i < s->routes_count; i++) {
        km_route route = s->routes[i];
        good = (route.next == KM_NONE || route.next < named) &&
               (route.via == KM_NONE ||
                (route.via < s->motions_count && !km_motion_loops(&s->motions[route.via])));
    }
    for (size_t i = 0; good && i < s->clip_uses_count; i++) {
        const km_clip_use *use = &s->clip_uses[i];
        good = is_name(use->name) && use->motion < s->motions_count && within(use->seam, 0, LARGEST_VALUE) &&
               use->node - s->motions[use->motion].first_node < s->motions[use->motion].node_count;
    }
    return good;
}

static bool marks_are_sound(const km_sections *s) {
    enum { MOST_WEIGHT = 1000 };
    const size_t subjects[KM_MARK_KIND_COUNT] = {KM_JOINT_COUNT, KM_BONE_COUNT, KM_REGION_COUNT, 1, SIZE_MAX};
    bool sound = true;
    for (size_t i = 0; sound && i < s->marks_count; i++) {
        const km_mark *m = &s->marks[i];
        sound = m->kind < KM_MARK_KIND_COUNT && m->subject < subjects[m->kind] &&
                fabsf(m->weight) <= MOST_WEIGHT &&
                (m->kind != KM_MARK_EXAMPLE
                     ? m->index < s->vertex_points_count
                     : s->takes_count == 0 ||
                           (m->subject < s->takes_count && m->index < km_take_pose_count(s, m->subject)));
    }
    return sound;
}

const char *km_sections_fault(const km_sections *sections) {
    return !summary_is_sound(sections)                                   ? "summary"
           : !mesh_is_sound(sections)                                    ? "mesh"
           : !km_materials_are_sound(sections)                           ? "materials"
           : !poses_are_sound(sections)                                  ? "poses"
           : !km_is_unaligned(sections) && !streams_are_sound(sections)  ? "streams"
           : !graph_is_sound(sections)                                   ? "motion graph"
           : !km_takes_are_sound(sections)                               ? "surface motion graph"
           : !marks_are_sound(sections)                                  ? "joints"
           : km_is_unaligned(sections) && !km_meshes_are_sound(sections) ? "meshes"
           : !km_looks_are_sound(sections)                               ? "looks"
                                                                         : NULL;
}
