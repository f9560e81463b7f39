// A skeleton with its skins and animations, in its file's coordinates. It holds numbers and no inner
// pointers, so that it can pass from one process to another.
#ifndef KM_FORMATS_RIGS_RIG_H
#define KM_FORMATS_RIGS_RIG_H

#include "base/memory.h"
#include "formats/coordinates.h"
#include "formats/rigs/affine.h"

#include <kinemesh/error.h>

#define KM_NO_NODE UINT32_MAX
enum { KM_RIG_NAME_SIZE = 256, KM_RIG_PATH_SIZE = 1024, KM_INFLUENCES = 8 };

typedef struct km_rig_node {
    char name[KM_RIG_NAME_SIZE];
    uint32_t parent; // An earlier node, or KM_NO_NODE.
    uint32_t is_joint;
    km_transform rest;
} km_rig_node;

// Takes vertices into a node's space. A rigid mesh has one, on its own node.
typedef struct km_rig_bone {
    uint32_t node;
    km_affine inverse_bind;
} km_rig_bone;

typedef struct km_rig_vertex {
    km_vec3 position;
    float uv[2];
    uint8_t colour[4];
    uint32_t bones[KM_INFLUENCES];
    float weights[KM_INFLUENCES]; // Falling, and summing to 1.
} km_rig_vertex;

// One node's triangles of one material. Its corners count from its first vertex.
typedef struct km_rig_part {
    uint32_t node, material;
    uint32_t first_vertex, vertex_count;
    uint32_t first_corner, corner_count;
    uint32_t first_morph, morph_count;
    uint32_t is_skinned, has_uvs, has_colours;
} km_rig_part;

typedef struct km_rig_morph {
    uint32_t first_offset; // There is one for each vertex of its part.
    float rest_weight;
} km_rig_morph;

// The first morph target of the node's parts, then the second, and so on.
enum { KM_TRANSLATION, KM_ROTATION, KM_SCALE, KM_FIRST_MORPH };

typedef struct km_rig_key {
    float seconds;
    float value[4];
} km_rig_key;

typedef struct km_rig_channel {
    uint32_t node, property;
    uint32_t first_key, key_count; // At least one.
} km_rig_channel;

typedef struct km_rig_animation {
    char name[KM_RIG_NAME_SIZE];
    uint32_t first_channel, channel_count;
    float start, seconds;
    uint32_t frame_count; // Of a BVH take; 0 where keys may lie at any time.
    float fps;
} km_rig_animation;

typedef struct km_rig_material {
    char name[KM_RIG_NAME_SIZE];
    float colour[4], metallic, roughness, alpha_cutoff;
    uint32_t alpha_mode, double_sided, wrap[2];
    char image_path[KM_RIG_PATH_SIZE]; // As the file has it. Empty without an image.
    uint32_t first_byte, byte_count;   // Of an image that the file holds.
} km_rig_material;

#define KM_RIG_LISTS(X)                                                                                      \
    X(km_rig_node, nodes)                                                                                    \
    X(km_rig_bone, bones)                                                                                    \
    X(km_rig_vertex, vertices)                                                                               \
    X(uint32_t, corners)                                                                                     \
    X(km_rig_part, parts)                                                                                    \
    X(km_rig_morph, morphs)                                                                                  \
    X(km_vec3, offsets)                                                                                      \
    X(km_rig_key, keys)                                                                                      \
    X(km_rig_channel, channels)                                                                              \
    X(km_rig_animation, animations)                                                                          \
    X(km_rig_material, materials)                                                                            \
    X(uint8_t, bytes)

typedef struct km_rig {
    km_coordinates coordinates; // As far as the file states them.
#define KM_DECLARE(type, name)                                                                               \
    struct {                                                                                                 \
        type *at; /* NOLINT(bugprone-macro-parentheses) */                                                   \
        uint32_t count, capacity;                                                                            \
    } name; /* NOLINT(bugprone-macro-parentheses) */
    KM_RIG_LISTS(KM_DECLARE)
#undef KM_DECLARE
} km_rig;

// Adds zeroed items to one of a rig's lists, and gives the first. The list may move.
#define KM_RIG_ADD(list, added)                                                                              \
    ((__typeof__((list).at))km_rig_grow(&(list).at, &(list).count, &(list).capacity, sizeof *(list).at,      \
                                        (added)))
void *km_rig_grow(void *items, uint32_t *count, uint32_t *capacity, size_t item_size, uint32_t added)
    __attribute__((returns_nonnull));

void km_rig_free(km_rig *rig);

// Copies a name from a file as printable UTF-8.
void km_rig_name(char name[KM_RIG_NAME_SIZE], const char *text);

// The first node of that name, or KM_NO_NODE.
uint32_t km_rig_find(const km_rig *rig, const char *name);
uint32_t km_rig_joint_count(const km_rig *rig);

// How many nodes lie on the way from `node` up to its root, both included. 0 for KM_NO_NODE.
uint32_t km_rig_depth(const km_rig *rig, uint32_t node);

// A take's own frames; for other animations, as many as cover it at about `fps`, both ends included.
uint32_t km_animation_frames(const km_rig_animation *animation, float fps);

// Where every node is in the world, and the weight of every morph.
typedef struct km_rig_pose {
    km_transform *locals;
    km_affine *nodes;
    float *morphs;
} km_rig_pose;

// In the rest pose.
km_rig_pose km_rig_pose_create(const km_rig *rig);
void km_rig_pose_free(km_rig_pose *pose);

// `share` runs from 0 at the animation's start to 1 at its end. Without an animation, the rest pose.
void km_rig_pose_at(const km_rig *rig, const km_rig_animation *animation, double share, km_rig_pose *pose);

#endif
