#include "cli/info_file.h"

#include "base/fail.h"
#include "formats/manifest.h"
#include "formats/mesh_file.h"
#include "formats/rigs/rig_file.h"
#include "formats/rigs/skin.h"
#include "formats/script.h"
#include "formats/take.h"
#include "formats/text.h"
#include "geometry/box.h"

// The shortest decimal that gives the float back: 29.97, not 29.969999313354492.
static json_t *json_float(float value) {
    char text[32] = "";
    for (int digits = 1; digits <= 9; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtof(text, NULL) == value) {
            break;
        }
    }
    return json_real(strtod(text, NULL));
}

static json_t *json_point(km_vec3 p) {
    return json_pack("[ooo]", json_float(p.x), json_float(p.y), json_float(p.z));
}

static void set_count(json_t *facts, const char *key, size_t count) {
    json_object_set_new(facts, key, json_integer((json_int_t)count));
}

static void set_bounds(json_t *facts, km_box box) {
    json_object_set_new(facts, "bounds", json_pack("[oo]", json_point(box.low), json_point(box.high)));
}

static void set_format(json_t *facts, const char *path) {
    static const char *const names[] = {
        [KM_FILE_OBJ] = "obj",         [KM_FILE_PLY] = "ply",           [KM_FILE_PC2] = "pc2",
        [KM_FILE_MDD] = "mdd",         [KM_FILE_MANIFEST] = "manifest", [KM_FILE_SCRIPT] = "script",
        [KM_FILE_BVH] = "bvh",         [KM_FILE_GLTF] = "gltf",         [KM_FILE_FBX] = "fbx",
        [KM_FILE_COLLADA] = "collada", [KM_FILE_DRACO] = "draco"};
    json_object_set_new(facts, "format", json_string(names[km_file_kind_of(path)]));
}

static void set_mesh(json_t *facts, const km_mesh *mesh, size_t frame_count) {
    set_count(facts, "vertices", mesh->vertex_count);
    set_count(facts, "triangles", mesh->triangle_count);
    set_count(facts, "frames", frame_count);
    set_count(facts, "uvs", mesh->uv_count);
    json_object_set_new(facts, "colours", json_boolean(mesh->colours));
    set_bounds(facts, km_box_around(mesh->positions, mesh->vertex_count));
}

static void keep_notice(void *notes, km_notice kind, const char *line) {
    if (kind != KM_NOTICE_STEP) {
        char *text = km_text_tidy(line); // A path need not be UTF-8, but JSON must.
        json_array_append_new(notes, json_string(text));
        free(text);
    }
}

static km_status describe_cache(const km_cache *cache, json_t *facts, km_error *error) {
    size_t count = cache->vertex_count;
    km_vec3 *points = KM_NEW(km_vec3, count);
    km_box box = {0};
    km_status status = KM_OK;
    for (uint32_t f = 0; f < cache->frame_count && status == KM_OK; f++) {
        status = km_cache_read(cache, f, points, error);
        km_box own = km_box_around(points, count);
        box = f == 0 ? own : km_box_of_both(box, own);
    }
    free(points);
    KM_TRY(status);
    set_format(facts, cache->path);
    set_count(facts, "vertices", count);
    set_count(facts, "triangles", 0);
    set_count(facts, "frames", cache->frame_count);
    if (cache->fps > 0) {
        json_object_set_new(facts, "fps", json_float(cache->fps));
    }
    set_bounds(facts, box);
    return KM_OK;
}

static km_status describe_meshes(const km_take_file *take, json_t *facts, km_error *error) {
    km_mesh mesh;
    KM_TRY(km_mesh_read(take->sequence.paths[0], &mesh, error));
    set_format(facts, take->sequence.paths[0]);
    set_mesh(facts, &mesh, take->frame_count);
    km_status status =
        take->frame_count > 1 ? km_take_file_read(take, 0, take->frame_count, &mesh, NULL, error) : KM_OK;
    km_mesh_free(&mesh);
    return status;
}

static km_status describe_take(const char *path, const km_progress *progress, json_t *facts,
                               km_error *error) {
    km_take_file take;
    KM_TRY(km_take_file_open(path, 0, progress, &take, error));
    km_status status =
        take.is_cache ? describe_cache(&take.cache, facts, error) : describe_meshes(&take, facts, error);
    km_take_file_close(&take);
    return status;
}

// An animation's frames are counted at the rate that a manifest has by default.
static void set_animations(json_t *facts, const km_rig *rig) {
    json_t *animations = json_array();
    size_t total = 0;
    for (uint32_t a = 0; a < rig->animations.count; a++) {
        const km_rig_animation *animation = &rig->animations.at[a];
        uint32_t frames = km_animation_frames(animation, KM_DEFAULT_FPS);
        json_array_append_new(animations, json_pack("{ss so si}", "name", animation->name, "seconds",
                                                    json_float(animation->seconds), "frames", (int)frames));
        total += frames;
    }
    set_count(facts, "frames", KM_MAX(total, 1));
    json_object_set_new(
        facts, "fps",
        json_float(total > 0 && rig->animations.at->fps > 0 ? rig->animations.at->fps : KM_DEFAULT_FPS));
    json_object_set_new(facts, "animations", animations);
}

static void set_names(json_t *facts, const km_rig *rig) {
    json_t *meshes = json_array(), *joints = json_array();
    for (uint32_t p = 0; p < rig->parts.count; p++) {
        if (p == 0 || rig->parts.at[p].node != rig->parts.at[p - 1].node) {
            json_array_append_new(meshes, json_string(rig->nodes.at[rig->parts.at[p].node].name));
        }
    }
    for (uint32_t n = 0; n < rig->nodes.count; n++) {
        if (rig->nodes.at[n].is_joint) {
            json_array_append_new(joints, json_string(rig->nodes.at[n].name));
        }
    }
    json_object_set_new(facts, "meshes", meshes);
    json_object_set_new(facts, "joint_names", joints);
}

static km_status describe_rig(const char *path, const km_progress *progress, json_t *facts, km_error *error) {
    km_rig rig;
    KM_TRY(km_rig_read(path, progress, &rig, error));
    km_mesh mesh = km_skin_mesh(&rig);
    set_format(facts, path);
    if (mesh.vertex_count > 0) {
        set_mesh(facts, &mesh, 1);
    } else {
        set_count(facts, "vertices", 0);
        set_count(facts, "triangles", 0);
    }
    set_count(facts, "joints", km_rig_joint_count(&rig));
    set_animations(facts, &rig);
    set_names(facts, &rig);
    km_mesh_free(&mesh);
    km_rig_free(&rig);
    return KM_OK;
}

static json_t *json_motion(const km_source *source, const km_source_motion *motion) {
    json_t *parameters = json_array();
    for (uint32_t i = 0; i < motion->parameter_count; i++) {
        json_array_append_new(parameters, json_string(km_parameter_name(motion->parameters[i])));
    }
    json_t *clips = json_array();
    for (uint32_t i = 0; i < motion->clip_count; i++) {
        json_array_append_new(clips, json_string(source->clips[motion->clips[i]].name));
    }
    return json_pack("{ss sb so so}", "name", motion->name, "loop", motion->loops, "parameters", parameters,
                     "clips", clips);
}

static void set_source(json_t *facts, const km_source *source) {
    json_t *clips = json_array();
    size_t frame_count = 0;
    for (const km_source_clip *clip = source->clips; clip < source->clips + source->clip_count; clip++) {
        uint32_t frames = source->is_unaligned ? clip->mesh_count : clip->frames.frame_count;
        json_array_append_new(clips, json_pack("{ss si}", "name", clip->name, "frames", (int)frames));
        frame_count += frames;
    }
    json_t *motions = json_array();
    for (uint32_t i = 0; i < source->motion_count; i++) {
        json_array_append_new(motions, json_motion(source, &source->motions[i]));
    }
    json_object_set_new(facts, "name", json_string(source->name));
    set_mesh(facts, source->is_unaligned ? source->clips->meshes : &source->mesh, frame_count);
    if (source->is_unaligned) {
        json_object_set_new(facts, "aligned", json_false());
    }
    json_object_set_new(facts, "fps", json_float(source->fps));
    json_object_set_new(facts, "clips", clips);
    json_object_set_new(facts, "motions", motions);
}

static km_status describe_manifest(const char *path, const km_progress *progress, json_t *facts,
                                   km_error *error) {
    km_manifest manifest;
    km_status status = km_manifest_read(path, &manifest, error);
    if (status == KM_OK) {
        status = km_manifest_load_files(&manifest, progress, error);
    }
    if (status == KM_OK) {
        set_format(facts, path);
        set_source(facts, &manifest.source);
        set_count(facts, "joints", manifest.joint_count);
    }
    km_source source = km_manifest_release(&manifest);
    km_source_free(&source);
    return status;
}

static km_status describe_script(const char *path, json_t *facts, km_error *error) {
    km_script script;
    KM_TRY(km_script_read(path, &script, error));
    set_format(facts, path);
    set_count(facts, "commands", script.line_count);
    json_object_set_new(facts, "seconds", json_real(script.end_seconds));
    km_script_free(&script);
    return KM_OK;
}

km_status km_info_of_file(const char *path, json_t **facts, km_error *error) {
    json_t *found = json_object();
    json_t *notes = json_array();
    km_progress progress = {keep_notice, notes};
    km_file_kind kind = km_is_folder(path) ? KM_FILE_UNKNOWN : km_file_kind_of(path);
    km_status status = kind == KM_FILE_MANIFEST ? describe_manifest(path, &progress, found, error)
                       : kind == KM_FILE_SCRIPT ? describe_script(path, found, error)

                       : km_is_rig_kind(kind) ? describe_rig(path, &progress, found, error)
                                              : describe_take(path, &progress, found, error);
    if (json_array_size(notes) > 0) {
        json_object_set(found, "notes", notes);
    }
    json_decref(notes);
    if (status != KM_OK) {
        json_decref(found);
        found = NULL;
    }
    *facts = found;
    return status;
}
