#include "formats/rigs/scene.h"

#include "base/fail.h"
#include "formats/bounds.h"
#include "formats/file_kind.h"
#include "formats/rigs/gltf_mend.h"
#include "formats/rigs/scene_parts.h"
#include "formats/text.h"

#include <assimp/cfileio.h>
#include <assimp/cimport.h>
#include <assimp/config.h>
#include <assimp/postprocess.h>

static const double USUAL_TICKS_PER_SECOND = 25;

// All that assimp may open: one file, in memory.
typedef struct only_file {
    const char *name;
    km_mapped_file content;
} only_file;

typedef struct reader {
    struct aiFile file;
    km_mapped_file content;
    size_t position;
} reader;

static size_t read_items(struct aiFile *file, char *items, size_t size, size_t count) {
    reader *r = (reader *)file;
    count = size == 0 ? 0 : KM_MIN(count, (r->content.size - r->position) / size);
    memcpy(items, r->content.bytes + r->position, size * count);
    r->position += size * count;
    return count;
}

static size_t tell_position(struct aiFile *file) {
    return ((reader *)file)->position;
}

static size_t tell_size(struct aiFile *file) {
    return ((reader *)file)->content.size;
}

static enum aiReturn seek(struct aiFile *file, size_t offset, enum aiOrigin origin) {
    reader *r = (reader *)file;
    offset += origin == aiOrigin_CUR ? r->position : origin == aiOrigin_END ? r->content.size : 0;
    r->position = KM_MIN(offset, r->content.size);
    return offset == r->position ? aiReturn_SUCCESS : aiReturn_FAILURE;
}

static struct aiFile *open_file(struct aiFileIO *files, const char *name, const char *mode) {
    const only_file *only = (const only_file *)files->UserData;
    if (strcmp(name, only->name) != 0 || mode[0] != 'r') {
        return NULL;
    }
    reader *r = KM_NEW(reader, 1);
    *r = (reader){
        {.ReadProc = read_items, .TellProc = tell_position, .FileSizeProc = tell_size, .SeekProc = seek},
        only->content};
    return &r->file;
}

static void close_file(struct aiFileIO *files, struct aiFile *file) {
    (void)files;
    free(file);
}

static const struct aiScene *import(only_file only) {
    struct aiFileIO files = {open_file, close_file, (char *)&only};
    struct aiPropertyStore *settings = aiCreatePropertyStore();
    aiSetImportPropertyInteger(settings, AI_CONFIG_IMPORT_NO_SKELETON_MESHES, 1);
    aiSetImportPropertyInteger(settings, AI_CONFIG_IMPORT_REMOVE_EMPTY_BONES, 0);
    aiSetImportPropertyInteger(settings, AI_CONFIG_IMPORT_COLLADA_USE_COLLADA_NAMES, 1);
    const struct aiScene *imported =
        aiImportFileExWithProperties(only.name, aiProcess_Triangulate, &files, settings);
    aiReleasePropertyStore(settings);
    return imported;
}

static double stated_number(const struct aiMetadata *facts, const char *key, double otherwise) {
    for (unsigned i = 0; facts && i < facts->mNumProperties; i++) {
        const void *value = facts->mValues[i].mData;
        aiMetadataType type = facts->mValues[i].mType;
        if (strcmp(facts->mKeys[i].data, key) == 0) {
            return type == AI_INT32    ? (double)*(const int32_t *)value
                   : type == AI_FLOAT  ? *(const float *)value
                   : type == AI_DOUBLE ? *(const double *)value
                                       : otherwise;
        }
    }
    return otherwise;
}

// glTF is in metres with Y up, and assimp makes Collada so. FBX states its unit in centimetres.
static km_coordinates stated_coordinates(const struct aiMetadata *facts) {
    double axis = stated_number(facts, "UpAxis", 1),
           unit = stated_number(facts, "UnitScaleFactor", 100) / 100;
    km_axis first = stated_number(facts, "UpAxisSign", 1) < 0 ? KM_AXIS_MINUS_X : KM_AXIS_X;
    return (km_coordinates){unit > 1e-9 && unit < 1e9 ? (float)unit : 1, first + (axis == 0   ? 0
                                                                                  : axis == 2 ? 2
                                                                                              : 1)};
}

// aiDecomposeMatrix() cannot give the rotation of a node that is scaled to nothing.
static km_transform placement_of(const struct aiMatrix4x4 *m) {
    km_vec3 x = {m->a1, m->b1, m->c1}, y = {m->a2, m->b2, m->c2}, z = {m->a3, m->b3, m->c3};
    float volume = km_dot(km_cross(x, y), z), sign = volume < 0 ? -1 : 1;
    km_quaternion rotation =
        volume == 0 ? KM_NO_ROTATION : km_quaternion_of(km_frame_of(km_scale(x, sign), y));
    return (km_transform){{m->a4, m->b4, m->c4}, rotation, {sign * km_length(x), km_length(y), km_length(z)}};
}

static km_status add_nodes(const km_scene *scene, const struct aiNode *from, uint32_t parent,
                           km_buffer *originals) {
    uint32_t index = scene->rig->nodes.count;
    if (index == KM_MAX_RIG_NODES || km_rig_depth(scene->rig, parent) == KM_MAX_RIG_DEPTH) {
        return KM_FAIL(scene->error, KM_ERROR_LIMIT,
                       "%s: more than the limit of %d nodes, or nested more than %d deep", scene->path,
                       KM_MAX_RIG_NODES, KM_MAX_RIG_DEPTH);
    }
    km_rig_node *node = KM_RIG_ADD(scene->rig->nodes, 1);
    km_rig_name(node->name, from->mName.data);
    node->parent = parent;
    node->rest = placement_of(&from->mTransformation);
    km_buffer_append(originals, &from, sizeof from);
    for (unsigned c = 0; c < from->mNumChildren; c++) {
        KM_TRY(add_nodes(scene, from->mChildren[c], index, originals));
    }
    return KM_OK;
}

static km_status add_parts(const km_scene *scene, const km_buffer *originals) {
    for (uint32_t n = 0; n < originals->size / sizeof(struct aiNode *); n++) {
        const struct aiNode *node = ((const struct aiNode *const *)originals->bytes)[n];
        for (unsigned m = 0; m < node->mNumMeshes; m++) {
            KM_TRY(km_scene_add_part(scene, scene->imported->mMeshes[node->mMeshes[m]], n));
        }
    }
    return KM_OK;
}

static uint32_t node_named(const km_rig *rig, const char *text) {
    char name[KM_RIG_NAME_SIZE];
    km_rig_name(name, text);
    uint32_t node = km_rig_find(rig, name);
    // FBX's morph channels are called NODE*NUMBER.
    char *star = strrchr(name, '*');
    if (node == KM_NO_NODE && star) {
        *star = '\0';
        node = km_rig_find(rig, name);
    }
    return node;
}

// Makes a channel of the keys from `first_key` on, if there are any.
static void end_channel(km_rig *rig, uint32_t node, uint32_t property, uint32_t first_key) {
    if (rig->keys.count > first_key) {
        *KM_RIG_ADD(rig->channels, 1) =
            (km_rig_channel){node, property, first_key, rig->keys.count - first_key};
    }
}

static void add_vector_keys(km_rig *rig, uint32_t node, uint32_t property, const struct aiVectorKey *keys,
                            unsigned count, double rate) {
    uint32_t first = rig->keys.count;
    for (unsigned k = 0; k < count; k++) {
        struct aiVector3D v = keys[k].mValue;
        *KM_RIG_ADD(rig->keys, 1) = (km_rig_key){(float)(keys[k].mTime / rate), {v.x, v.y, v.z}};
    }
    end_channel(rig, node, property, first);
}

static void add_node_channels(km_rig *rig, const struct aiNodeAnim *from, double rate) {
    uint32_t node = node_named(rig, from->mNodeName.data), first = rig->keys.count;
    if (node == KM_NO_NODE) {
        return;
    }
    for (unsigned k = 0; k < from->mNumRotationKeys; k++) {
        struct aiQuaternion q = from->mRotationKeys[k].mValue;
        aiQuaternionNormalize(&q);
        *KM_RIG_ADD(rig->keys, 1) =
            (km_rig_key){(float)(from->mRotationKeys[k].mTime / rate), {q.x, q.y, q.z, q.w}};
    }
    end_channel(rig, node, KM_ROTATION, first);
    add_vector_keys(rig, node, KM_TRANSLATION, from->mPositionKeys, from->mNumPositionKeys, rate);
    add_vector_keys(rig, node, KM_SCALE, from->mScalingKeys, from->mNumScalingKeys, rate);
}

static void add_morph_channels(km_rig *rig, const struct aiMeshMorphAnim *from, double rate) {
    uint32_t node = node_named(rig, from->mName.data), morph_count = 0;
    for (uint32_t p = 0; p < rig->parts.count; p++) {
        morph_count =
            rig->parts.at[p].node == node ? KM_MAX(morph_count, rig->parts.at[p].morph_count) : morph_count;
    }
    for (uint32_t morph = 0; morph < morph_count; morph++) {
        uint32_t first = rig->keys.count;
        for (const struct aiMeshMorphKey *key = from->mKeys; key < from->mKeys + from->mNumKeys; key++) {
            for (unsigned i = 0; i < key->mNumValuesAndWeights; i++) {
                if (key->mValues[i] == morph) {
                    *KM_RIG_ADD(rig->keys, 1) =
                        (km_rig_key){(float)(key->mTime / rate), {(float)key->mWeights[i]}};
                }
            }
        }
        end_channel(rig, node, KM_FIRST_MORPH + morph, first);
    }
}

// It runs from its first key to its last. assimp makes up a lone key at time 0 for what is not animated.
static void find_span(const km_rig *rig, km_rig_animation *animation) {
    float start = INFINITY, end = -INFINITY;
    for (uint32_t c = animation->first_channel; c < rig->channels.count; c++) {
        const km_rig_channel *channel = &rig->channels.at[c];
        if (channel->key_count > 1) {
            start = fminf(start, rig->keys.at[channel->first_key].seconds);
            end = fmaxf(end, rig->keys.at[channel->first_key + channel->key_count - 1].seconds);
        }
    }
    animation->start = end >= start ? start : 0;
    animation->seconds = end >= start ? end - start : 0;
}

static km_status add_animation(const km_scene *scene, const struct aiAnimation *from) {
    km_rig *rig = scene->rig;
    km_rig_animation animation = {.first_channel = rig->channels.count};
    km_rig_name(animation.name, from->mName.data);
    if (!animation.name[0]) {
        snprintf(animation.name, sizeof animation.name, "#%u", rig->animations.count);
    }
    double rate = from->mTicksPerSecond > 0 ? from->mTicksPerSecond : USUAL_TICKS_PER_SECOND;
    for (unsigned c = 0; c < from->mNumChannels; c++) {
        add_node_channels(rig, from->mChannels[c], rate);
    }
    for (unsigned c = 0; c < from->mNumMorphMeshChannels; c++) {
        add_morph_channels(rig, from->mMorphMeshChannels[c], rate);
    }
    animation.channel_count = rig->channels.count - animation.first_channel;
    find_span(rig, &animation);
    *KM_RIG_ADD(rig->animations, 1) = animation;
    return rig->keys.count <= KM_MAX_RIG_KEYS && rig->animations.count <= KM_MAX_ANIMATIONS
               ? KM_OK
               : KM_FAIL(scene->error, KM_ERROR_LIMIT, "%s: more than the limit of %d keys or %d animations",
                         scene->path, KM_MAX_RIG_KEYS, KM_MAX_ANIMATIONS);
}

// A file of animation alone has no skin to say which nodes are joints. assimp's nodes for FBX pivots are not.
static void assume_joints(km_rig *rig) {
    for (uint32_t n = 1; n < rig->nodes.count; n++) {
        rig->nodes.at[n].is_joint = !strstr(rig->nodes.at[n].name, "$AssimpFbx$");
    }
}

static km_status convert(km_scene *scene, only_file only) {
    scene->imported = import(only);
    if (!scene->imported || !scene->imported->mRootNode) {
        const char *reason = scene->imported ? "it holds no scene" : aiGetErrorString();
        return KM_FAIL(scene->error, KM_ERROR_FORMAT, "%s: cannot be imported: %.400s", scene->path,
                       strstr(reason, "bad_alloc") ? "it needs more memory than the limit" : reason);
    }
    scene->rig->coordinates = stated_coordinates(scene->imported->mMetaData);
    km_buffer originals = {0};
    km_status status = add_nodes(scene, scene->imported->mRootNode, KM_NO_NODE, &originals);
    status = status == KM_OK ? km_scene_add_materials(scene) : status;
    status = status == KM_OK ? add_parts(scene, &originals) : status;
    for (unsigned a = 0; a < scene->imported->mNumAnimations && status == KM_OK; a++) {
        status = add_animation(scene, scene->imported->mAnimations[a]);
    }
    km_buffer_free(&originals);
    aiReleaseImport(scene->imported);
    return status;
}

static km_status convert_gltf(km_scene *scene, km_mapped_file file) {
    km_gltf gltf;
    km_buffer glb = {0};
    km_status status = km_gltf_open(scene->path, file, &gltf, scene->error);
    status = status == KM_OK ? km_gltf_mend(&gltf) : status;
    if (status == KM_OK) {
        km_gltf_pack(&gltf, &glb);
        km_buffer_free(&gltf.file.binary);
        status = convert(scene, (only_file){"rig.glb", {glb.bytes, glb.size}});
    }
    for (uint32_t n = 0; n < scene->rig->nodes.count; n++) {
        km_rig_node *node = &scene->rig->nodes.at[n];
        node->is_joint = km_gltf_is_joint(&gltf, node->name);
        km_rig_name(node->name, km_gltf_node_name(&gltf, node->name));
    }
    km_buffer_free(&glb);
    km_gltf_close(&gltf);
    return status;
}

km_status km_scene_import(const char *path, km_rig *rig, km_error *error) {
    km_mapped_file file;
    KM_TRY(km_map_at_most(path, KM_MAX_RIG_BYTES, &file, error));
    km_file_kind kind = km_file_kind_of(path);
    km_scene scene = {path, NULL, kind == KM_FILE_GLTF, rig, error};
    km_status status = scene.is_gltf
                           ? convert_gltf(&scene, file)
                           : convert(&scene, (only_file){kind == KM_FILE_FBX ? "rig.fbx" : "rig.dae", file});
    km_file_unmap(&file);
    if (rig->parts.count == 0 && km_rig_joint_count(rig) == 0) {
        assume_joints(rig);
    }
    return status;
}
