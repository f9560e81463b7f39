#include "formats/manifest.h"

#include "formats/bounds.h"
#include "formats/file_kind.h"
#include "formats/manifest_drive.h"
#include "formats/manifest_graph.h"
#include "formats/manifest_synthesis.h"
#include "formats/manifest_unaligned.h"
#include "formats/starter.h"
#include "formats/text.h"
#include "formats/yaml_values.h"

// In metres.
static const float SMALLEST_TOLERANCE = 1e-4f, LARGEST_TOLERANCE = 1;

static km_status read_path(km_yaml *yaml, km_yaml_node node, const char *what, km_manifest_file *file) {
    const char *text = NULL;
    KM_TRY(km_yaml_text(yaml, node, what, &text));
    if (!node || !text) {
        return KM_OK;
    }
    file->line = km_yaml_line(node);
    file->path = km_yaml_path(yaml, text, &file->literal_length);
    return KM_OK;
}

static km_status read_forward(km_yaml *yaml, km_yaml_node node, km_manifest *manifest) {
    manifest->forward_line = node ? km_yaml_line(node) : 0;
    if (node && node->type == YAML_SEQUENCE_NODE) {
        return km_yaml_vector(yaml, node, "forward", &manifest->source.forward);
    }
    km_axis axis = KM_AXIS_Z;
    KM_TRY(km_yaml_axis(yaml, node, "forward", &axis));
    manifest->source.forward = km_axis_vector(axis);
    return KM_OK;
}

// One such clip makes the whole character unaligned.
static km_status read_aligned(km_yaml *yaml, km_yaml_node node, km_source *source) {
    bool aligned = true;
    KM_TRY(km_yaml_flag(yaml, node, "aligned", &aligned));
    source->is_unaligned |= !aligned;
    return KM_OK;
}

static km_status read_range(km_yaml *yaml, km_yaml_node list, km_manifest_clip *clip) {
    if (!list) {
        return KM_OK;
    }
    if (km_yaml_count(list) != 2) {
        return KM_YAML_FAIL(yaml, list, "range is two frames, counted from 0: [first, last]");
    }
    clip->range_line = km_yaml_line(list);
    KM_TRY(km_yaml_index(yaml, km_yaml_item(yaml, list, 0), "a range's first frame", &clip->first));
    KM_TRY(km_yaml_index(yaml, km_yaml_item(yaml, list, 1), "a range's last frame", &clip->last));
    if (clip->last < clip->first) {
        return KM_YAML_FAIL(yaml, list, "the range ends at %u, before it starts at %u", clip->last,
                            clip->first);
    }
    return KM_OK;
}

// An animation with no source is the rig's own.
static km_status read_animation(km_yaml *yaml, km_yaml_node node, const km_manifest *manifest,
                                km_manifest_clip *clip) {
    const char *text = NULL;
    KM_TRY(km_yaml_text(yaml, node, "animation", &text));
    if (!text) {
        return KM_OK;
    }
    if (!manifest->has_rig) {
        return KM_YAML_FAIL(yaml, node,
                            "\"animation\" needs a \"rig\": the glTF, GLB or FBX file with the character");
    }
    clip->animation = km_format("%s", text);
    if (!clip->file.path) {
        clip->file.path = km_format("%s", manifest->mesh.path);
        clip->file.line = km_yaml_line(node);
    }
    return km_is_rig_kind(km_file_kind_of(clip->file.path))
               ? KM_OK
               : KM_YAML_FAIL(yaml, node, "%s has no animations to choose from", clip->file.path);
}

static km_status read_studio_frame(km_yaml *yaml, km_yaml_node node, const km_manifest *manifest,
                                   km_manifest_clip *clip) {
    if (node && !clip->studio.path && !manifest->studio.path) {
        return KM_YAML_FAIL(yaml, node,
                            "\"studio_frame\" needs a \"studio\": the studio.yaml with the cameras");
    }
    clip->studio_frame_line = node ? km_yaml_line(node) : 0;
    return km_yaml_index(yaml, node, "studio_frame", &clip->studio_frame);
}

static km_status read_clip(km_yaml *yaml, km_yaml_node node, const char *name, km_manifest *manifest,
                           km_manifest_clip *clip) {
    enum { SOURCE, ANIMATION, RANGE, FPS, UNITS, UP, ALIGNED, TEXTURES, STUDIO, STUDIO_FRAME, KEY_COUNT };
    static const char *const keys[KEY_COUNT + 1] = {"source", "animation",   "range",   "fps",
                                                    "units",  "up",          "aligned", "textures",
                                                    "studio", "studio_frame"};
    if (node->type != YAML_MAPPING_NODE) {
        return read_path(yaml, node, "a clip", &clip->file);
    }
    km_yaml_node values[KEY_COUNT];
    KM_TRY(km_yaml_fields(yaml, node, "a clip", keys, values));
    if (!values[SOURCE] && !values[ANIMATION]) {
        return KM_YAML_FAIL(yaml, node, "clip \"%s\" has no \"source\"%s", name,
                            manifest->has_rig ? " or \"animation\"" : "");
    }
    KM_TRY(read_aligned(yaml, values[ALIGNED], &manifest->source));
    KM_TRY(read_path(yaml, values[SOURCE], "source", &clip->file));
    KM_TRY(read_animation(yaml, values[ANIMATION], manifest, clip));
    KM_TRY(read_path(yaml, values[TEXTURES], "textures", &clip->textures));
    KM_TRY(read_path(yaml, values[STUDIO], "studio", &clip->studio));
    KM_TRY(read_studio_frame(yaml, values[STUDIO_FRAME], manifest, clip));
    KM_TRY(read_range(yaml, values[RANGE], clip));
    KM_TRY(km_yaml_number(yaml, values[FPS], "fps", KM_MIN_FPS, KM_MAX_FPS, &clip->fps));
    KM_TRY(km_yaml_unit(yaml, values[UNITS], &clip->file.coordinates.unit));
    return km_yaml_axis(yaml, values[UP], "up", &clip->file.coordinates.up);
}

static km_status read_clips(km_yaml *yaml, km_yaml_node root, km_yaml_node map, km_manifest *manifest) {
    km_source *source = &manifest->source;
    KM_TRY(km_yaml_named(yaml, map, "clips", KM_MAX_CLIPS, &source->clip_count));
    if (source->clip_count == 0) {
        return KM_YAML_FAIL(yaml, map ? map : root,
                            "no clips; list them under \"clips:\", like \"walk: walk.pc2\"");
    }
    source->clips = KM_NEW(km_source_clip, source->clip_count);
    manifest->clips = KM_NEW(km_manifest_clip, source->clip_count);
    for (uint32_t i = 0; i < source->clip_count; i++) {
        // A rig's units and axes say nothing of the takes that are put on it.
        manifest->clips[i].file.coordinates =
            manifest->has_rig ? (km_coordinates){0} : manifest->mesh.coordinates;
        km_yaml_node node = km_yaml_entry(yaml, map, i, source->clips[i].name);
        KM_TRY(read_clip(yaml, node, source->clips[i].name, manifest, &manifest->clips[i]));
    }
    return KM_OK;
}

static km_status read_leave_out(km_yaml *yaml, km_yaml_node list, km_manifest *manifest) {
    manifest->leave_out_count = km_yaml_count(list);
    if (manifest->leave_out_count > KM_MAX_RIG_NODES) {
        return KM_YAML_FAIL(yaml, list, "more meshes than the limit of %d", KM_MAX_RIG_NODES);
    }
    manifest->leave_out = list ? KM_NEW(km_manifest_pattern, manifest->leave_out_count) : NULL;
    for (uint32_t i = 0; list && i < manifest->leave_out_count; i++) {
        km_yaml_node item = km_yaml_item(yaml, list, i);
        const char *text = "";
        KM_TRY(km_yaml_text(yaml, item, "a mesh to leave out", &text));
        km_rig_name(manifest->leave_out[i].text, text);
        manifest->leave_out[i].line = km_yaml_line(item);
    }
    return KM_OK;
}

static km_status read_retarget(km_yaml *yaml, km_yaml_node node, km_joint_map *map) {
    uint32_t count;
    KM_TRY(km_yaml_named(yaml, node, "retarget", KM_MAX_JOINTS, &count));
    map->pairs = KM_NEW(km_joint_pair, count > 0 ? KM_MAX_JOINTS : 0);
    for (uint32_t i = 0; i < count; i++) {
        char key[KM_NAME_SIZE];
        km_yaml_node list = km_yaml_entry(yaml, node, i, key);
        for (uint32_t j = 0; j < km_yaml_count(list); j++) {
            const char *text = "";
            KM_TRY(km_yaml_text(yaml, km_yaml_item(yaml, list, j), "a joint", &text));
            if (map->count == KM_MAX_JOINTS) {
                return KM_YAML_FAIL(yaml, list, "more joints than the limit of %d", KM_MAX_JOINTS);
            }
            km_joint_pair *pair = &map->pairs[map->count++];
            km_rig_name(pair->key, key);
            km_rig_name(pair->joint, text);
            pair->line = km_yaml_line(list);
        }
    }
    return KM_OK;
}

static km_status read_rig(km_yaml *yaml, km_yaml_node rig, km_yaml_node leave_out, km_yaml_node retarget,
                          km_manifest *manifest) {
    if (rig && manifest->mesh.path) {
        return KM_YAML_FAIL(yaml, rig, "the rig has the mesh; remove \"mesh\" or \"rig\"");
    }
    if (!rig && (leave_out || retarget)) {
        return KM_YAML_FAIL(yaml, leave_out ? leave_out : retarget, "\"%s\" needs a \"rig\"",
                            leave_out ? "leave_out" : "retarget");
    }
    manifest->has_rig = rig != NULL;
    KM_TRY(read_path(yaml, rig, "rig", &manifest->mesh));
    KM_TRY(read_leave_out(yaml, leave_out, manifest));
    return read_retarget(yaml, retarget, &manifest->retarget);
}

static km_status read_budget(km_yaml *yaml, km_yaml_node node, km_manifest *manifest) {
    KM_TRY(km_yaml_index(yaml, node, "max_vertices", &manifest->max_vertices));
    manifest->max_vertices_line = node ? km_yaml_line(node) : 0;
    return node && manifest->max_vertices < 3 ? KM_YAML_FAIL(yaml, node, "max_vertices must be at least 3")
                                              : KM_OK;
}

// The file's name without its extension; for "walker/character.yaml", the folder's.
static void name_after_file(const char *path, char *name) {
    const char *file = km_file_name(path);
    const char *dot = strrchr(file, '.');
    char *stem = km_format("%.*s", (int)(dot ? (size_t)(dot - file) : strlen(file)), file);
    char *folder = km_folder_of(path);
    char *real_folder = strcmp(stem, "character") == 0 ? realpath(folder, NULL) : NULL;
    const char *choice = real_folder ? km_file_name(real_folder) : stem;
    snprintf(name, KM_NAME_SIZE, "%s", km_name_fault(choice) ? "character" : choice);
    free(real_folder);
    free(folder);
    free(stem);
}

static km_status refuse_studio_file(km_yaml *yaml, km_yaml_node root) {
    km_yaml_node cameras = km_yaml_key(yaml, root, "cameras");
    if (cameras && !km_yaml_key(yaml, root, "clips")) {
        return KM_YAML_FAIL(yaml, cameras,
                            "this lists cameras, so it describes a studio, not a character. Give it to "
                            "\"kinemesh reconstruct\", which makes meshes of the footage");
    }
    return KM_OK;
}

static km_status read_root(km_yaml *yaml, km_yaml_node root, km_manifest *manifest) {
    enum {
        NAME,
        MESH,
        FPS,
        UNITS,
        UP,
        FORWARD,
        TOLERANCE,
        ALIGNED,
        CLIPS,
        MOTIONS,
        START,
        RULES,
        JOINTS,
        RIG,
        LEAVE_OUT,
        RETARGET,
        BUDGET,
        GRAPH,
        FLOOR,
        FLIP_V,
        DRIVE,
        STUDIO,
        COUNT
    };
    static const char *const keys[COUNT + 1] = {
        "name",         "mesh",    "fps",   "units",       "up",     "forward", "tolerance", "aligned",
        "clips",        "motions", "start", "transitions", "joints", "rig",     "leave_out", "retarget",
        "max_vertices", "graph",   "floor", "flip_v",      "drive",  "studio"};
    km_yaml_node values[COUNT];
    KM_TRY(refuse_studio_file(yaml, root));
    KM_TRY(km_yaml_fields(yaml, root, "a manifest", keys, values));
    km_source *source = &manifest->source;
    name_after_file(yaml->path, source->name);
    source->fps = KM_DEFAULT_FPS;
    KM_TRY(read_aligned(yaml, values[ALIGNED], source));
    KM_TRY(km_yaml_name(yaml, values[NAME], "name", source->name));
    KM_TRY(read_path(yaml, values[MESH], "mesh", &manifest->mesh));
    KM_TRY(read_rig(yaml, values[RIG], values[LEAVE_OUT], values[RETARGET], manifest));
    KM_TRY(read_budget(yaml, values[BUDGET], manifest));
    KM_TRY(km_yaml_number(yaml, values[FPS], "fps", KM_MIN_FPS, KM_MAX_FPS, &source->fps));
    KM_TRY(km_yaml_unit(yaml, values[UNITS], &manifest->mesh.coordinates.unit));
    KM_TRY(km_yaml_axis(yaml, values[UP], "up", &manifest->mesh.coordinates.up));
    KM_TRY(read_forward(yaml, values[FORWARD], manifest));
    KM_TRY(km_yaml_number(yaml, values[TOLERANCE], "tolerance (in metres)", SMALLEST_TOLERANCE,
                          LARGEST_TOLERANCE, &source->tolerance));
    manifest->knows_floor = values[FLOOR] != NULL;
    KM_TRY(km_yaml_number(yaml, values[FLOOR], "floor (in metres)", -KM_MAX_COORDINATE, KM_MAX_COORDINATE,
                          &manifest->floor));
    KM_TRY(read_path(yaml, values[STUDIO], "studio", &manifest->studio));
    KM_TRY(read_clips(yaml, root, values[CLIPS], manifest));
    km_graph_nodes graph = {values[CLIPS], values[MOTIONS], values[START], values[RULES]};
    KM_TRY(km_manifest_read_graph(yaml, graph, manifest));
    KM_TRY(km_manifest_read_synthesis(yaml, values[GRAPH], source));
    km_unaligned_nodes unaligned = {values[FLIP_V], values[RIG] ? values[RIG] : values[MESH], values[MOTIONS],
                                    values[GRAPH]};
    KM_TRY(km_manifest_read_unaligned(yaml, unaligned, manifest));
    return km_manifest_read_drive(yaml, values[JOINTS], values[DRIVE], manifest);
}

// A folder's own manifest is used if it has one.
static km_status open_starter(const char *path, km_manifest *manifest, km_yaml *yaml, km_yaml_node *root,
                              km_error *error) {
    manifest->path = manifest->found_path = km_starter_path(path);
    if (km_is_folder(path) && km_path_exists(manifest->path)) {
        return km_yaml_open(manifest->path, yaml, root, error);
    }
    char *text;
    KM_TRY(km_starter_text(path, NULL, manifest->found_path, NULL, &text, error));
    manifest->path = "the manifest that \"kinemesh init\" writes";
    manifest->is_unwritten = true;
    km_status status = km_yaml_parse(manifest->found_path, text, yaml, root, error);
    free(text);
    return status;
}

km_status km_manifest_read(const char *path, km_manifest *manifest, km_error *error) {
    *manifest = (km_manifest){.path = path};
    km_yaml yaml;
    km_yaml_node root;
    KM_TRY(km_needs_starter(path) ? open_starter(path, manifest, &yaml, &root, error)
                                  : km_yaml_open(path, &yaml, &root, error));
    km_status status = read_root(&yaml, root, manifest);
    km_yaml_close(&yaml);
    return status;
}

km_status km_manifest_locate(const km_manifest *manifest, uint32_t line, km_status status, km_error *error) {
    if (status != KM_OK && !manifest->is_unwritten) {
        km_error_prefix(error, "%s:%u", manifest->path, line);
    }
    return status;
}

km_source km_manifest_release(km_manifest *manifest) {
    for (uint32_t i = 0; i < manifest->source.clip_count; i++) {
        free(manifest->clips[i].file.path);
        free(manifest->clips[i].animation);
        free(manifest->clips[i].textures.path);
        free(manifest->clips[i].studio.path);
    }
    free(manifest->clips);
    free(manifest->mesh.path);
    free(manifest->studio.path);
    free(manifest->found_path);
    free(manifest->joints);
    km_buffer_free(&manifest->mark_lines);
    free(manifest->leave_out);
    free(manifest->retarget.pairs);
    km_source source = manifest->source;
    *manifest = (km_manifest){0};
    return source;
}
