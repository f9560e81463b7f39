#include "formats/rigs/baker.h"

#include "base/fail.h"
#include "base/notify.h"
#include "base/parallel.h"
#include "base/statistics.h"
#include "formats/bounds.h"
#include "formats/choice.h"
#include "formats/file_kind.h"
#include "formats/number.h"
#include "formats/rigs/mannequin.h"
#include "formats/rigs/performance.h"
#include "formats/rigs/props.h"
#include "formats/rigs/retarget.h"
#include "formats/rigs/rig_file.h"
#include "formats/rigs/skin.h"
#include "formats/rigs/words.h"
#include "geometry/box.h"

#include <fnmatch.h>
#include <stdio.h>

// In metres. Exporters often state a unit that the artist never worked in.
static const float SMALLEST_FIGURE = 0.05f, LARGEST_FIGURE = 20;

// Even a sprinter is on the ground for this share of the time.
static const float GROUNDED_SHARE = 0.25f;

static km_status match_meshes(const km_baker *b, const km_manifest_pattern *pattern, bool *nodes) {
    const km_rig *rig = &b->rig;
    const char **names = KM_NEW(const char *, rig->parts.count + 1);
    bool matches = false;
    for (uint32_t p = 0; p < rig->parts.count; p++) {
        uint32_t node = rig->parts.at[p].node;
        names[p] = rig->nodes.at[node].name;
        if (strcmp(pattern->text, names[p]) == 0 || fnmatch(pattern->text, names[p], 0) == 0) {
            nodes[node] = matches = true;
        }
    }
    km_status status = matches ? KM_OK : km_choose(pattern->text, names, "mesh", &(uint32_t){0}, b->error);
    free(names);
    return km_manifest_locate(b->manifest, pattern->line, status, b->error);
}

static void tell_of_spares(const km_baker *b, const bool *spares) {
    km_buffer list = {0};
    for (uint32_t n = 0; n < b->rig.nodes.count; n++) {
        if (spares[n]) {
            km_append_text(&list, list.size > 0 ? ", " : "");
            km_append_text(&list, b->rig.nodes.at[n].name);
        }
    }
    if (list.size > 0) {
        km_notify(
            b->progress, KM_NOTICE_FACT,
            "Left out %.*s, as other props are held in the same place. To choose, set \"leave_out\" in %s",
            (int)KM_MIN(list.size, 400), (char *)list.bytes, b->manifest->path);
    }
    km_buffer_free(&list);
}

static km_status leave_out_meshes(km_baker *b) {
    const km_manifest *manifest = b->manifest;
    bool *nodes = manifest->leave_out ? KM_NEW(bool, b->rig.nodes.count) : km_props_find_spares(&b->rig);
    km_status status = KM_OK;
    if (!manifest->leave_out) {
        tell_of_spares(b, nodes);
    }
    for (uint32_t i = 0; manifest->leave_out && i < manifest->leave_out_count && status == KM_OK; i++) {
        status = match_meshes(b, &manifest->leave_out[i], nodes);
    }
    km_props_remove(&b->rig, nodes);
    free(nodes);
    return status;
}

static km_status check_map(const km_baker *b) {
    const km_joint_map *map = &b->manifest->retarget;
    for (uint32_t i = 0; i < map->count; i++) {
        if (km_rig_find(&b->rig, map->pairs[i].key) == KM_NO_NODE) {
            km_status status = km_choose(map->pairs[i].key, km_role_names, "role or joint of the rig",
                                         &(uint32_t){0}, b->error);
            KM_TRY(km_manifest_locate(b->manifest, map->pairs[i].line, status, b->error));
        }
    }
    return KM_OK;
}

static void settle_coordinates(const km_baker *b, km_coordinates stated) {
    km_manifest *manifest = b->manifest;
    km_coordinates *coordinates = &manifest->mesh.coordinates;
    const km_mesh *mesh = &manifest->source.mesh;
    float size = km_figure_size(mesh->positions, mesh->vertex_count), metres = size * stated.unit;
    coordinates->up = coordinates->up == KM_AXIS_UNKNOWN ? stated.up : coordinates->up;
    if (coordinates->unit > 0) {
        return;
    }
    coordinates->unit =
        metres >= SMALLEST_FIGURE && metres <= LARGEST_FIGURE ? stated.unit : km_guess_unit(size);
    if (coordinates->unit != stated.unit) {
        km_notify(b->progress, KM_NOTICE_FACT,
                  "By its file the rig is %.3g m long. Guessed that it is in %s, which makes it %.3g m. If "
                  "not, set \"units\" in %s",
                  metres, km_unit_name(coordinates->unit), size * coordinates->unit, manifest->path);
    }
}

static bool are_usable(const km_vec3 *positions, size_t count) {
    bool usable = true;
    for (size_t i = 0; i < count; i++) {
        usable &= km_is_usable_position(positions[i]);
    }
    return usable;
}

static km_status make_mesh(const km_baker *b, km_coordinates stated) {
    const char *path = b->manifest->mesh.path;
    km_mesh *mesh = &b->manifest->source.mesh;
    if (b->rig.parts.count == 0) {
        return KM_FAIL(b->error, KM_ERROR_INVALID,
                       "%s has no mesh%s; \"rig\" is the file with the character's skin", path,
                       b->manifest->leave_out_count > 0 ? " that is not left out" : "");
    }
    *mesh = km_skin_mesh(&b->rig);
    if (!are_usable(mesh->positions, mesh->vertex_count)) {
        return KM_FAIL(b->error, KM_ERROR_FORMAT, "%s: its rest pose puts a vertex at infinity or NaN", path);
    }
    km_skin_dress(&b->rig, path, b->progress, mesh);
    settle_coordinates(b, stated);
    km_humanoid body = km_humanoid_find(&b->rig, b->manifest->retarget);
    if (!body.missing) {
        km_rig_pose rest = km_rig_pose_create(&b->rig);
        b->manifest->has_rig_skeleton = true;
        b->manifest->rig_skeleton = km_humanoid_skeleton(&body, &rest);
        km_rig_pose_free(&rest);
    }
    return KM_OK;
}

km_status km_baker_open(km_baker *baker) {
    km_manifest *manifest = baker->manifest;
    const km_manifest_file *file = &manifest->mesh;
    km_notify(baker->progress, KM_NOTICE_STEP, "Reading %s", file->path);
    KM_TRY(km_manifest_locate(manifest, file->line, km_rig_read(file->path, NULL, &baker->rig, baker->error),
                              baker->error));
    KM_TRY(check_map(baker));
    km_coordinates stated = baker->rig.coordinates;
    if (km_file_kind_of(file->path) == KM_FILE_BVH) {
        stated = (km_coordinates){km_mannequin_add(&baker->rig, manifest->retarget), KM_AXIS_Y};
        manifest->mesh.coordinates.up = KM_AXIS_Y;
    }
    KM_TRY(leave_out_meshes(baker));
    return km_manifest_locate(manifest, file->line, make_mesh(baker, stated), baker->error);
}

void km_baker_close(km_baker *baker) {
    km_rig_free(&baker->rig);
    km_rig_free(&baker->take);
}

// A mannequin's own take is retargeted like any other, as it may need turning, scaling and a floor.
static km_status open_take(km_baker *b, const char *path, const km_progress *progress, const km_rig **take) {
    bool is_own = strcmp(path, b->manifest->mesh.path) == 0 && km_file_kind_of(path) != KM_FILE_BVH;
    *take = is_own ? &b->rig : &b->take;
    if (is_own || (b->take_path && strcmp(path, b->take_path) == 0)) {
        return KM_OK;
    }
    km_rig_free(&b->take);
    b->take_path = NULL;
    KM_TRY(km_rig_read(path, progress, &b->take, b->error));
    b->take_path = path;
    return KM_OK;
}

static km_status find_animation(const km_baker *b, const km_rig *take, const km_manifest_clip *clip,
                                const km_rig_animation **animation) {
    uint32_t count = take->animations.count, index = count, moving = 0;
    if (count == 0) {
        return KM_FAIL(b->error, KM_ERROR_INVALID,
                       "%s has no animations; give the clip a BVH take as its \"source\"", clip->file.path);
    }
    const char **names = KM_NEW(const char *, count + 1);
    for (uint32_t a = count; a-- > 0;) {
        char number[16];
        snprintf(number, sizeof number, "#%u", a);
        names[a] = take->animations.at[a].name;
        moving += take->animations.at[a].seconds > 0;
        bool is_meant = clip->animation ? strcmp(clip->animation, km_local_name(names[a])) == 0 ||
                                              strcmp(clip->animation, number) == 0
                                        : take->animations.at[a].seconds > 0 || count == 1;
        index = is_meant ? a : index;
    }
    uint32_t exact;
    km_status status = KM_OK;
    if (clip->animation && km_choose(clip->animation, names, "animation", &exact, b->error) == KM_OK) {
        index = exact;
    } else if (clip->animation && index == count) {
        km_error_prefix(b->error, "%s", clip->file.path);
        status = KM_ERROR_INVALID;
    } else if (!clip->animation && (moving > 1 || index == count)) {
        status =
            KM_FAIL(b->error, KM_ERROR_INVALID, "%s has %u animations; choose one, like \"animation: %s\"",
                    clip->file.path, count, names[0]);
    }
    free(names);
    *animation = take->animations.at + index;
    return status;
}

km_status km_baker_measure(km_baker *baker, const km_manifest_clip *clip, km_baked_span *span) {
    const km_rig *take;
    const km_rig_animation *animation;
    KM_TRY(open_take(baker, clip->file.path, baker->progress, &take));
    KM_TRY(find_animation(baker, take, clip, &animation));
    float fps = baker->manifest->source.fps;
    *span = (km_baked_span){km_performance_lead_in(take, animation), km_animation_frames(animation, fps),
                            animation->fps > 0 ? animation->fps : fps};
    return KM_OK;
}

typedef struct baking {
    const km_rig *rig, *take;
    const km_rig_animation *animation;
    const km_retarget *retarget; // NULL for the rig's own animation.
    double start, step;          // As shares of the animation.
    km_frames *frames;
} baking;

static void bake_frame(void *context, size_t frame) {
    const baking *job = context;
    km_rig_pose taken = km_rig_pose_create(job->take), pose = {0};
    km_rig_pose_at(job->take, job->animation, job->start + job->step * (double)frame, &taken);
    if (job->retarget) {
        pose = km_rig_pose_create(job->rig);
        km_retarget_apply(job->retarget, &taken, &pose);
    }
    km_skin_pose(job->rig, job->retarget ? &pose : &taken, km_frame(job->frames, frame));
    km_rig_pose_free(&taken);
    km_rig_pose_free(&pose);
}

// Flags the vertices that follow a shin or a foot, or all if there are none: a shield or a hem may hang below
// the soles.
static bool *find_soles(const km_baker *b) {
    const km_rig *rig = &b->rig;
    km_humanoid body = km_humanoid_find(rig, b->manifest->retarget);
    uint32_t count = km_skin_vertex_count(rig);
    bool *soles = KM_NEW(bool, count), *next = soles, any = false;
    for (const km_rig_part *part = rig->parts.at; part < rig->parts.at + rig->parts.count && !body.missing;
         part++) {
        for (uint32_t v = 0; v < part->vertex_count; v++, next++) {
            uint32_t node = rig->bones.at[rig->vertices.at[part->first_vertex + v].bones[0]].node;
            *next = km_rig_descends(rig, node, body.limbs[KM_LEFT_LEG][KM_LOWER]) ||
                    km_rig_descends(rig, node, body.limbs[KM_RIGHT_LEG][KM_LOWER]);
            any |= *next;
        }
    }
    return any ? soles : memset(soles, true, count);
}

// One shift for the whole clip, so that jumps keep their flight.
static void put_on_floor(const km_baker *b, km_frames *frames) {
    km_vec3 up = km_axis_vector(b->manifest->mesh.coordinates.up);
    bool *soles = find_soles(b);
    float *lows = KM_NEW(float, frames->frame_count);
    for (uint32_t f = 0; f < frames->frame_count; f++) {
        lows[f] = INFINITY;
        for (uint32_t v = 0; v < frames->vertex_count; v++) {
            lows[f] = soles[v] ? fminf(lows[f], km_dot(km_frame(frames, f)[v], up)) : lows[f];
        }
    }
    float floor_height = km_quantile(lows, frames->frame_count, GROUNDED_SHARE);
    for (km_vec3 *p = frames->positions; p < km_frame(frames, frames->frame_count); p++) {
        *p = km_add_scaled(*p, up, -floor_height);
    }
    free(lows);
    free(soles);
}

km_status km_baker_bake(km_baker *baker, uint32_t clip, uint32_t count) {
    km_manifest *manifest = baker->manifest;
    km_manifest_clip *wanted = &manifest->clips[clip];
    baking job = {.rig = &baker->rig, .frames = &manifest->source.clips[clip].frames};
    KM_TRY(open_take(baker, wanted->file.path, NULL, &job.take));
    KM_TRY(find_animation(baker, job.take, wanted, &job.animation));
    double steps = KM_MAX(km_animation_frames(job.animation, manifest->source.fps) - 1, 1);
    job.start = wanted->first / steps;
    job.step = (double)wanted->fps / manifest->source.fps / steps;
    km_retarget retarget = {0};
    km_status status = KM_OK;
    if (job.take != job.rig) {
        km_axis up = wanted->file.coordinates.up != KM_AXIS_UNKNOWN ? wanted->file.coordinates.up
                                                                    : job.take->coordinates.up;
        km_retarget_ends ends = {
            job.rig, job.take,      manifest->mesh.path, wanted->file.path, manifest->mesh.coordinates.up,
            up,      job.animation, manifest->retarget};
        status = km_retarget_create(&ends, &retarget, baker->error);
        job.retarget = &retarget;
    }
    if (status == KM_OK) {
        *job.frames = km_frames_create(count, manifest->source.mesh.vertex_count);
        km_parallel_for(count, bake_frame, &job);
        if (!are_usable(job.frames->positions, (size_t)count * job.frames->vertex_count)) {
            status = KM_FAIL(baker->error, KM_ERROR_FORMAT,
                             "%s: animation \"%s\" puts a vertex at infinity or NaN", wanted->file.path,
                             job.animation->name);
        }
    }
    if (status == KM_OK && job.retarget && !retarget.is_copy) {
        put_on_floor(baker, job.frames);
        km_notify(baker->progress, KM_NOTICE_FACT,
                  "Clip \"%s\" is retargeted from frame %u on, and moves %u of the rig's %u joints",
                  manifest->source.clips[clip].name, wanted->first, retarget.matched,
                  km_rig_joint_count(job.rig));
    }
    km_retarget_free(&retarget);
    wanted->file.coordinates = manifest->mesh.coordinates;
    return status;
}
