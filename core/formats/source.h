// Everything that a character is built from: a manifest, with its files read into metres, Y up, at one rate.
#ifndef KM_FORMATS_SOURCE_H
#define KM_FORMATS_SOURCE_H

#include "base/memory.h"
#include "formats/coordinates.h"
#include "formats/skeleton.h"
#include "geometry/mesh.h"

#include <kinemesh/command.h>
#include <kinemesh/error.h>
#include <kinemesh/progress.h>

#include <stdbool.h>

#define KM_MAX_MOTIONS 256
#define KM_MAX_MOTION_CLIPS 64

// Named in manifests and commands as speed, turn, height, distance, x, y and z. Stored in character files.
typedef enum km_parameter_kind {
    KM_PARAMETER_SPEED,
    KM_PARAMETER_TURN,
    KM_PARAMETER_HEIGHT,
    KM_PARAMETER_DISTANCE,
    KM_PARAMETER_X, // x, y and z: the furthest position of the motion's `vertex`.
    KM_PARAMETER_Y,
    KM_PARAMETER_Z,
    KM_PARAMETER_KIND_COUNT,
} km_parameter_kind;

// A captured frame whose appearance is shown.
typedef struct km_source_look {
    char *path; // NULL if there is no such file.
    uint32_t file_frame, studio_frame;
    float time; // Among the clip's frames, which may have been resampled.
} km_source_look;

// What the paths of a clip's looks are.
typedef enum km_paint { KM_PAINT_NONE, KM_PAINT_IMAGES, KM_PAINT_MESHES } km_paint;

typedef struct km_source_clip {
    char name[KM_NAME_SIZE];
    km_frames frames;     // At least one; all finite; as many vertices as the mesh.
    uint32_t first_frame; // The start of the manifest's `range`, so that reports count as the user does.
    uint32_t mesh_count;  // If the source is unaligned, these stand in for `frames`. Each has a triangle.
    km_mesh *meshes;

    uint32_t look_count; // 0 unless it has paint or a studio.
    km_source_look *looks;
    float looks_per_frame; // At most 1.
    km_paint paint;
    char *studio;               // The path of its studio.yaml, or NULL.
    km_coordinates coordinates; // Of its files, and so of that studio.
} km_source_clip;

// A loop has only speed and turn for parameters; a motion that plays once has only the others.
typedef struct km_source_motion {
    char name[KM_NAME_SIZE];
    bool loops;
    uint32_t parameter_count; // No kind twice. With none, there is exactly one clip.
    km_parameter_kind parameters[KM_MAX_PARAMETERS];
    uint32_t vertex; // Valid when a parameter is x, y or z.
    uint32_t clip_count;
    uint32_t clips[KM_MAX_MOTION_CLIPS];
} km_source_motion;

#define KM_ANY_MOTION UINT32_MAX
#define KM_NO_CLIP UINT32_MAX

// Every transition is allowed until a rule says otherwise. Later rules override earlier ones.
typedef struct km_source_rule {
    uint32_t from, to; // Motions, or KM_ANY_MOTION.
    bool allow;
    uint32_t via; // A clip to pass through, or KM_NO_CLIP.
} km_source_rule;

// In manifests: vertices, shape and colour.
typedef enum km_similarity_kind {
    KM_SIMILARITY_VERTICES,
    KM_SIMILARITY_SHAPE,
    KM_SIMILARITY_COLOUR,
    KM_SIMILARITY_USUAL
} km_similarity_kind;

#define KM_ANY_CLIP UINT32_MAX

typedef struct km_source_removal {
    uint32_t from, to; // Clips, or KM_ANY_CLIP, which is any other than the one on the other side.
} km_source_removal;

// How to make the surface motion graph.
typedef struct km_source_graph {
    bool is_asked_for, is_refused; // Neither, if the manifest says nothing.
    km_similarity_kind similarity;
    uint32_t per_pair; // Transitions.
    float limit;       // Of their unlikeness, in metres; 0 for the default.
    uint32_t removal_count;
    km_source_removal *removals;
} km_source_graph;

typedef struct km_source {
    char name[KM_NAME_SIZE];
    float fps;
    km_vec3 forward;   // How the mesh faces: a unit vector on the floor.
    float floor;       // Metres by which the clips have been lowered.
    float tolerance;   // Of hybrid blends, in metres; 0 for the default.
    bool is_unaligned; // Then `mesh` is empty, and every motion has one clip and no parameters.
    km_mesh mesh;      // Has at least one triangle.
    uint32_t clip_count;
    km_source_clip *clips;
    uint32_t motion_count; // Where the manifest gives none: one loop for each clip, named after it.
    km_source_motion *motions;
    bool motions_are_implied;
    uint32_t start; // A motion.
    uint32_t rule_count;
    km_source_rule *rules;
    km_source_graph graph;
    km_buffer marks; // Of km_mark.
} km_source;

static inline size_t km_mark_count(const km_source *source) {
    return source->marks.size / sizeof(km_mark);
}

// On failure there is nothing to free.
km_status km_source_load(const char *path, const km_progress *progress, km_source *source, km_error *error);
void km_source_free(km_source *source);

const char *km_parameter_name(km_parameter_kind kind);

#endif
