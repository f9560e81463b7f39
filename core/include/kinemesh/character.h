// A built character: immutable, mapped from its file, and safe to share between threads.
#ifndef KINEMESH_CHARACTER_H
#define KINEMESH_CHARACTER_H

#include <kinemesh/command.h>
#include <kinemesh/error.h>
#include <kinemesh/material.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct km_character km_character;

#define KM_MAX_LEVELS 3

// A level of detail: the first `point_count` points, with each later one in the place of its parent.
typedef struct km_level {
    uint32_t point_count;
    const uint32_t *parents; // For each point from `point_count` on.
} km_level;

#define KM_MAX_MESH_PARTS 64
#define KM_NO_PIECE UINT32_MAX

// The first two are km_image_type's.
typedef enum km_piece_kind { KM_PIECE_PNG, KM_PIECE_JPEG, KM_PIECE_GEOMETRY } km_piece_kind;

// Of an unaligned character: an image file, or a frame of the mesh stream.
typedef struct km_piece {
    km_piece_kind kind;
    size_t size;
    const uint8_t *bytes;
} km_piece;

// A run of a mesh's triangles.
typedef struct km_mesh_part {
    uint32_t triangle_count;
    uint32_t material;
    uint32_t image; // A piece, or KM_NO_PIECE.
} km_mesh_part;

// An *unaligned* character has a mesh for each frame, and no vertices, points, images or basis of its own.
typedef struct km_meshes_info {
    uint32_t count; // 0 for any other character.
    uint32_t piece_count;
    uint32_t most_vertices, most_triangles, most_parts; // Of any one mesh,
    size_t most_bytes;                                  // and of its pieces together.
} km_meshes_info;

// See looks.h.
typedef struct km_looks_info {
    uint32_t count;      // 0 if its textures do not move and it has no camera images.
    uint32_t size_count; // At which each look's texture is held. 0 if there are only camera images.
    uint32_t camera_count, shot_count, blob_count;
    float flow_unit; // The UV distance that one step of a flow stands for.
} km_looks_info;

// A *vertex* is one of the input's, in the input's order. A *point* is what is blended and streamed: vertices
// that always coincide share one, and points are numbered in the vertex stream's order.
typedef struct km_character_info {
    const char *name;
    float fps;
    float height;      // Metres, standing.
    uint64_t checksum; // Of the whole file: tells one build from another.
    uint32_t motion_count;
    uint32_t start_motion;
    uint32_t take_count; // 0 if it has no surface motion graph.

    uint32_t vertex_count;
    uint32_t triangle_count;
    uint32_t uv_count;
    const uint32_t *triangles;     // Three vertex numbers each, counter-clockwise from outside.
    const uint8_t *colours;        // sRGB red, green, blue and alpha for each vertex, or NULL.
    const float *uvs;              // u, v pairs with v upwards, or NULL.
    const uint32_t *uv_triangles;  // Three numbers into `uvs` for each triangle, or NULL.
    const uint32_t *vertex_points; // The point of each vertex.

    uint32_t material_count;
    uint32_t image_count;
    const km_material *materials;
    const km_image *images;
    // A number into `materials` for each triangle. NULL if there are none.
    const uint32_t *triangle_materials;

    uint32_t point_count;
    uint32_t point_stride; // point_count, rounded up to a multiple of 32.
    float point_unit;      // Metres per step of a 16-bit coordinate.

    const uint8_t *stream_model; // What the vertex stream's encoder and decoders are set up from.
    size_t stream_model_size;

    uint32_t level_count;
    km_level levels[KM_MAX_LEVELS]; // Ever coarser.

    const uint8_t *basis; // What the basis stream's decoders are set up from, or NULL.
    size_t basis_size;
    uint32_t component_count; // A multiple of 8.
    float basis_error;        // Metres RMS, at the usual precision.

    km_meshes_info meshes;
    km_looks_info looks;
} km_character_info;

typedef struct km_parameter_info {
    const char *name;       // speed, turn, height, distance, x, y or z.
    const char *unit;       // "m/s", "deg/s" or "m".
    float minimum, maximum; // Of each parameter alone: not every combination lies inside the space.
    float initial;
} km_parameter_info;

typedef struct km_motion_info {
    const char *name;
    bool loops;
    float seconds; // Of one cycle or one performance, at the initial parameters.
    uint32_t parameter_count;
    km_parameter_info parameters[KM_MAX_PARAMETERS];
} km_motion_info;

// A clip that a motion is blended from.
typedef struct km_clip_info {
    const char *name;
    float parameters[KM_MAX_PARAMETERS]; // Where it lies in the motion's space.
} km_clip_info;

// A whole clip, in which key frames can be chosen.
typedef struct km_take_info {
    const char *name;
    uint32_t first_frame, frame_count;
    uint32_t first_connected,
        connected_count; // The frames that, over all takes, can be reached from each other.
} km_take_info;

// Maps and verifies a character file. Any damage is an error here, so playing cannot fail later.
km_status km_character_open(const char *path, km_character **character, km_error *error);

// The same, into memory of its own, for a program that must outlast the file's being overwritten.
km_status km_character_read(const char *path, km_character **character, km_error *error);

// Harmless on NULL.
void km_character_close(km_character *character);

// Pointers in the results hold until the character is closed.
const km_character_info *km_character_describe(const km_character *character);
km_motion_info km_character_motion(const km_character *character, uint32_t motion);

km_take_info km_character_take(const km_character *character, uint32_t take);

km_piece km_character_piece(const km_character *character, uint32_t piece);

// False past the motion's last clip.
bool km_character_clip(const km_character *character, uint32_t motion, uint32_t index, km_clip_info *clip);

// NULL if `source` cannot change straight to `target`. Otherwise the name of the clip that is played in
// between, or "".
const char *km_character_transition(const km_character *character, uint32_t source, uint32_t target);

#endif
