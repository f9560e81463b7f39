// What a manifest says, before any of its files is opened.
#ifndef KM_FORMATS_MANIFEST_H
#define KM_FORMATS_MANIFEST_H

#include "formats/coordinates.h"
#include "formats/rigs/humanoid.h"
#include "formats/source.h"

enum { KM_DEFAULT_FPS = 30 };

// Each `line` is for the errors that only the files can show; 0 if the key is absent.
typedef struct km_manifest_file {
    char *path;              // Joined to the manifest's folder.
    uint32_t literal_length; // Of that folder, in which * is no wildcard.
    uint32_t line;
    km_coordinates coordinates;
} km_manifest_file;

typedef struct km_manifest_clip {
    km_manifest_file file;
    char *animation; // NULL if not given.
    float fps;       // 0 if not given.
    uint32_t range_line, first, last;
    km_manifest_file textures, studio; // Each has no path if not given.
    uint32_t studio_frame, studio_frame_line;
} km_manifest_clip;

typedef struct km_manifest_joint {
    char name[KM_NAME_SIZE];
    km_vec3 at;     // In the mesh file's coordinates; KM_NOWHERE if it has a list of vertices.
    km_joint joint; // KM_JOINT_COUNT if its name is none of theirs.
    uint32_t line;
} km_manifest_joint;

typedef struct km_manifest_pattern {
    char text[KM_RIG_NAME_SIZE];
    uint32_t line;
} km_manifest_pattern;

typedef struct km_manifest {
    const char *path;
    char *found_path;               // Where the manifest of a folder or a rig is, or would be.
    bool is_unwritten;              // It stands in for a folder or a rig, and has no lines to point at.
    km_source source;               // Without its mesh and frames. `forward` is in the mesh file's axes.
    km_manifest_file mesh;          // Its path is NULL if none is given.
    bool has_rig;                   // Then `mesh` is the rig's file.
    km_manifest_pattern *leave_out; // NULL if the key is absent.
    uint32_t leave_out_count;
    km_joint_map retarget;
    uint32_t max_vertices, max_vertices_line;
    km_manifest_clip *clips;
    bool knows_floor, knows_v, flips_v; // The last two are for unaligned clips.
    float floor;                        // Metres.
    km_manifest_file studio;            // For the clips that name none.
    uint32_t forward_line;
    uint32_t vertex_lines[KM_MAX_MOTIONS];
    uint32_t joint_count;
    km_manifest_joint *joints;
    km_buffer mark_lines; // A uint32_t for each of the source's marks.
    bool has_rig_skeleton;
    km_skeleton rig_skeleton; // In the rig file's coordinates.
} km_manifest;

// `path` may also be a folder or a rig; see starter.h. It must outlive the manifest. Release it whatever
// happens.
km_status km_manifest_read(const char *path, km_manifest *manifest, km_error *error);

// Puts the manifest's line before a failure, and returns `status`.
km_status km_manifest_locate(const km_manifest *manifest, uint32_t line, km_status status, km_error *error);

// Frees all but the source, which becomes the caller's.
km_source km_manifest_release(km_manifest *manifest);

// How many frames a clip has at that rate, once its range and its own rate are settled.
uint32_t km_resampled_count(const km_manifest_clip *clip, float fps);

// Reads the manifest's files, which completes its `source`.
km_status km_manifest_load_files(km_manifest *manifest, const km_progress *progress, km_error *error);

#endif
