#include "formats/conform.h"

#include "base/fail.h"
#include "base/memory.h"
#include "base/notify.h"
#include "geometry/box.h"
#include "geometry/fans.h"

// A change of pose stretches a mesh's edges, taken together, by far less than this.
static const double MOST_STRETCH = 1.8;

// How far outside the mesh's box a joint may lie, as a share of the box's diagonal.
static const float JOINT_MARGIN = 0.05f;

// The least sine of the angle between `forward` and the up axis.
static const float LEAST_LEAN = 0.1f;

static km_frames mesh_as_frame(const km_mesh *mesh) {
    return (km_frames){1, mesh->vertex_count, mesh->positions};
}

static float clip_size(const km_source_clip *clip) {
    return km_figure_size(clip->frames.positions, clip->frames.vertex_count);
}

// Units that are given for any clip say more than the mesh's size does.
static void settle_mesh_unit(km_manifest *manifest, float size, const km_progress *progress) {
    float *unit = &manifest->mesh.coordinates.unit;
    for (uint32_t i = 0; i < manifest->source.clip_count && *unit == 0; i++) {
        float given = manifest->clips[i].file.coordinates.unit;
        if (given > 0) {
            *unit = km_match_unit(size, clip_size(&manifest->source.clips[i]), given);
        }
    }
    *unit = *unit > 0 ? *unit : km_guess_unit(size);
    if (*unit != 1) {
        km_notify(
            progress, KM_NOTICE_FACT,
            "Guessed that the mesh is in %s, so its longest side is %.3g m. If not, set \"units\" in %s",
            km_unit_name(*unit), size * *unit, manifest->path);
    }
}

static void settle_units(km_manifest *manifest, const km_progress *progress) {
    float size = km_figure_size(manifest->source.mesh.positions, manifest->source.mesh.vertex_count);
    if (manifest->mesh.coordinates.unit == 0) {
        settle_mesh_unit(manifest, size, progress);
    }
    float mesh_unit = manifest->mesh.coordinates.unit;
    for (uint32_t i = 0; i < manifest->source.clip_count; i++) {
        const km_source_clip *clip = &manifest->source.clips[i];
        float *unit = &manifest->clips[i].file.coordinates.unit;
        if (*unit > 0) {
            continue;
        }
        *unit = km_match_unit(clip_size(clip), size, mesh_unit);
        if (*unit != mesh_unit) {
            km_notify(progress, KM_NOTICE_FACT,
                      "Guessed that clip \"%s\" is in %s, unlike the mesh. If not, set its \"units\" in %s",
                      clip->name, km_unit_name(*unit), manifest->path);
        }
    }
}

km_axis km_conform_clips_up(km_manifest *manifest, km_stance stance, const km_progress *progress) {
    km_axis guess = km_stance_up(stance) == KM_AXIS_Z ? KM_AXIS_Z : KM_AXIS_Y;
    if (guess == KM_AXIS_Z) {
        km_notify(progress, KM_NOTICE_FACT,
                  "Guessed that Z is up, as the clips stand on z = 0. If not, set \"up\" in %s",
                  manifest->path);
    }
    for (uint32_t i = 0; i < manifest->source.clip_count; i++) {
        km_axis *up = &manifest->clips[i].file.coordinates.up;
        *up = *up == KM_AXIS_UNKNOWN ? guess : *up;
    }
    return guess;
}

// One guess serves all clips: a jump or a fall alone would not show where the floor is.
static void settle_up_axes(km_manifest *manifest, const km_progress *progress) {
    km_stance stance = {0};
    for (uint32_t i = 0; i < manifest->source.clip_count; i++) {
        if (manifest->clips[i].file.coordinates.up == KM_AXIS_UNKNOWN) {
            km_stance_add(&stance, &manifest->source.clips[i].frames);
        }
    }
    km_axis *mesh_up = &manifest->mesh.coordinates.up;
    km_axis guess = km_conform_clips_up(manifest, stance, progress);
    if (*mesh_up != KM_AXIS_UNKNOWN) {
        return;
    }
    // Blender turns an OBJ to Y up by default, but not a cache.
    km_frames rest = mesh_as_frame(&manifest->source.mesh);
    km_stance rest_stance = {0};
    km_stance_add(&rest_stance, &rest);
    km_axis clips_up = stance.frames > 0 ? guess : manifest->clips[0].file.coordinates.up;
    *mesh_up = km_stance_up(rest_stance) == KM_AXIS_UNKNOWN ? clips_up : km_stance_up(rest_stance);
    if (*mesh_up != clips_up) {
        km_notify(progress, KM_NOTICE_FACT,
                  "Guessed that %s is up in the mesh, unlike the clips. If not, set \"up\" in %s",
                  *mesh_up == KM_AXIS_Z ? "Z" : "Y", manifest->path);
    }
}

static void convert(km_frames frames, km_coordinates coordinates, float floor) {
    if (coordinates.unit == 1 && coordinates.up == KM_AXIS_Y && floor == 0) {
        return;
    }
    for (km_vec3 *p = frames.positions; p < km_frame(&frames, frames.frame_count); p++) {
        *p = km_to_world(coordinates, *p);
        p->y -= floor;
    }
}

km_status km_conform_forward(km_manifest *manifest, km_error *error) {
    if (manifest->forward_line == 0) {
        return KM_OK;
    }
    km_vec3 *forward = &manifest->source.forward;
    *forward = km_normalize(km_to_world((km_coordinates){1, manifest->mesh.coordinates.up}, *forward));
    forward->y = 0;
    if (km_length(*forward) < LEAST_LEAN) {
        return KM_FAIL(
            error, KM_ERROR_INVALID,
            "%s:%u: forward must point along the floor, in the axes of the mesh's file; check it and \"up\"",
            manifest->path, manifest->forward_line);
    }
    *forward = km_normalize(*forward);
    return KM_OK;
}

static void check_joints(const km_manifest *manifest, const km_progress *progress) {
    km_box box = km_box_around(manifest->source.mesh.positions, manifest->source.mesh.vertex_count);
    for (const km_manifest_joint *j = manifest->joints; j < manifest->joints + manifest->joint_count; j++) {
        km_vec3 nearest = {km_clamp(j->at.x, box.low.x, box.high.x), km_clamp(j->at.y, box.low.y, box.high.y),
                           km_clamp(j->at.z, box.low.z, box.high.z)};
        if (!isnan(j->at.x) && km_distance(nearest, j->at) > JOINT_MARGIN * km_distance(box.low, box.high)) {
            km_notify(
                progress, KM_NOTICE_WARNING,
                "%s:%u: joint \"%s\" lies outside the mesh; give it in the coordinates of the mesh's file",
                manifest->path, j->line, j->name);
        }
    }
}

static double edge_length(const km_mesh *mesh, const km_vec3 *positions) {
    double sum = 0;
    for (size_t i = 0; i < 3 * (size_t)mesh->triangle_count; i++) {
        sum += km_distance(positions[mesh->triangles[i]],
                           positions[mesh->triangles[km_next_corner((uint32_t)i)]]);
    }
    return sum;
}

// A cache has no faces to compare, so this is the only sign that its vertices are in another order.
static void check_stretch(const km_manifest *manifest, const km_progress *progress) {
    const km_source *source = &manifest->source;
    double rest = edge_length(&source->mesh, source->mesh.positions);
    for (uint32_t i = 0; i < source->clip_count && rest > 0; i++) {
        double stretch = edge_length(&source->mesh, source->clips[i].frames.positions) / rest;
        if (stretch > MOST_STRETCH || stretch < 1 / MOST_STRETCH) {
            km_notify(
                progress, KM_NOTICE_WARNING,
                "%s: its edges are %.3g times as long as the mesh's; check its units and its vertex order",
                manifest->clips[i].file.path, stretch);
        }
    }
}

km_status km_conform(km_manifest *manifest, const km_progress *progress, km_error *error) {
    km_source *source = &manifest->source;
    check_joints(manifest, progress);
    settle_units(manifest, progress);
    settle_up_axes(manifest, progress);
    convert(mesh_as_frame(&source->mesh), manifest->mesh.coordinates, manifest->floor);
    for (uint32_t i = 0; i < source->clip_count; i++) {
        convert(source->clips[i].frames, manifest->clips[i].file.coordinates, manifest->floor);
    }
    check_stretch(manifest, progress);
    return km_conform_forward(manifest, error);
}
