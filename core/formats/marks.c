#include "formats/marks.h"

#include "base/fail.h"
#include "base/list.h"
#include "base/notify.h"
#include "base/statistics.h"
#include "formats/conform.h"
#include "geometry/box.h"
#include "geometry/cramer.h"

#include <stdio.h>

// A joint lies inside the body, so its vertices must reach past the nearest few to surround it.
static const float NEAREST_FEW = 12, REACH = 1.6f;
// Of the reach squared. It keeps the weights small where they do not surround it.
static const float FLATNESS = 0.003f;
static const float WIDEST_JOINT = 0.35f; // Of the body's size.

km_status km_marks_check(km_manifest *manifest, km_error *error) {
    const km_source *source = &manifest->source;
    km_mark *marks = (km_mark *)source->marks.bytes;
    for (size_t i = 0; i < km_mark_count(source); i++) {
        bool is_frame = marks[i].kind == KM_MARK_EXAMPLE;
        uint32_t first = is_frame ? source->clips[marks[i].subject].first_frame : 0;
        uint32_t count =
            is_frame ? source->clips[marks[i].subject].frames.frame_count : source->mesh.vertex_count;
        if (marks[i].index - first >= count) {
            km_error_set(error, KM_ERROR_INVALID, "%s has no %s %u; it has %u to %u",
                         is_frame ? source->clips[marks[i].subject].name : "the mesh",
                         is_frame ? "frame" : "vertex", marks[i].index, first, first + count - 1);
            return km_manifest_locate(manifest, ((const uint32_t *)manifest->mark_lines.bytes)[i],
                                      KM_ERROR_INVALID, error);
        }
        marks[i].index -= first;
    }
    return KM_OK;
}

// Tilts the weights, which sum to 1, as little as it takes for their sum to be `point`.
static void centre_on(const km_mesh *mesh, km_vec3 point, float reach, km_mark *marks, size_t count) {
    km_vec3 centre = {0};
    for (size_t i = 0; i < count; i++) {
        centre = km_add_scaled(centre, mesh->positions[marks[i].index], marks[i].weight);
    }
    km_matrix spread = {{FLATNESS, 0, 0}, {0, FLATNESS, 0}, {0, 0, FLATNESS}};
    for (size_t i = 0; i < count; i++) {
        km_vec3 d = km_scale(km_subtract(mesh->positions[marks[i].index], centre), 1 / reach),
                w = km_scale(d, marks[i].weight);
        spread = (km_matrix){km_add_scaled(spread.x, w, d.x), km_add_scaled(spread.y, w, d.y),
                             km_add_scaled(spread.z, w, d.z)};
    }
    km_vec3 tilt;
    km_cramer_solve(spread, km_scale(km_subtract(point, centre), 1 / (reach * reach)), 0, &tilt);
    for (size_t i = 0; i < count; i++) {
        marks[i].weight *= 1 + km_dot(tilt, km_subtract(mesh->positions[marks[i].index], centre));
    }
}

static void surround(km_source *source, const float *areas, km_joint joint, km_vec3 point) {
    const km_mesh *mesh = &source->mesh;
    float *distances = KM_NEW(float, mesh->vertex_count), sum = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        distances[v] = km_distance(mesh->positions[v], point);
    }
    float reach = fmaxf(
        REACH * km_quantile(distances, mesh->vertex_count, fminf(NEAREST_FEW / (float)mesh->vertex_count, 1)),
        1e-4f);
    free(distances);
    size_t first = km_mark_count(source);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        float nearness = 1 - km_distance_squared(mesh->positions[v], point) / (reach * reach);
        km_mark mark = {KM_MARK_JOINT, joint, v, (areas[v] + 1e-9f) * nearness};
        km_buffer_append(&source->marks, &mark, nearness > 0 ? sizeof mark : 0);
        sum += fmaxf(mark.weight, 0);
    }
    km_mark *marks = (km_mark *)source->marks.bytes + first;
    for (size_t i = 0; i < km_mark_count(source) - first; i++) {
        marks[i].weight /= sum;
    }
    centre_on(mesh, point, reach, marks, km_mark_count(source) - first);
}

static void check_spread(const km_manifest *manifest, km_joint joint, const km_progress *progress) {
    const km_source *source = &manifest->source;
    const km_mark *marks = (const km_mark *)source->marks.bytes, *first = NULL;
    float spread = 0;
    for (size_t i = 0; i < km_mark_count(source); i++) {
        if (marks[i].kind == KM_MARK_JOINT && marks[i].subject == joint) {
            first = first ? first : &marks[i];
            spread = fmaxf(spread, km_distance(source->mesh.positions[first->index],
                                               source->mesh.positions[marks[i].index]));
        }
    }
    if (spread > WIDEST_JOINT * km_figure_size(source->mesh.positions, source->mesh.vertex_count)) {
        km_notify(progress, KM_NOTICE_WARNING,
                  "%s: the vertices of %s lie up to %.2f m apart. Are they numbered as in the mesh's file?",
                  manifest->path, km_joint_names[joint], spread);
    }
}

void km_marks_settle(km_manifest *manifest, const km_progress *progress) {
    km_source *source = &manifest->source;
    const km_mesh *mesh = &source->mesh;
    km_skeleton points = manifest->rig_skeleton;
    bool is_given[KM_JOINT_COUNT + 1] = {0};
    for (const km_manifest_joint *j = manifest->joints; j != manifest->joints + manifest->joint_count; j++) {
        is_given[j->joint] = true;
        if (j->joint != KM_JOINT_COUNT) {
            points.joints[j->joint] = j->at;
        }
    }
    float *areas = KM_NEW(float, mesh->vertex_count);
    km_vertex_areas(mesh->positions, mesh->vertex_count, mesh->triangles, mesh->triangle_count, areas);
    char missing[KM_ERROR_LENGTH / 2] = "";
    for (km_joint joint = 0; joint < KM_JOINT_COUNT; joint++) {
        check_spread(manifest, joint, progress);
        if ((is_given[joint] || manifest->has_rig_skeleton) && !isnan(points.joints[joint].x)) {
            km_vec3 at = km_to_world(manifest->mesh.coordinates, points.joints[joint]);
            surround(source, areas, joint, (km_vec3){at.x, at.y - manifest->floor, at.z});
        } else if (!is_given[joint] && km_joint_is_needed(joint)) {
            km_list_add(missing, sizeof missing, km_joint_names[joint]);
        }
    }
    free(areas);
    if (*missing && manifest->joint_count > 0) {
        km_notify(progress, KM_NOTICE_WARNING,
                  "%s: mocap cannot drive this character until \"joints\" has %s", manifest->path, missing);
    }
}
