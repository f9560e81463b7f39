// What a manifest says, before any of its files is opened.
#ifndef KM_FORMATS_MANIFEST_H
#define KM_FORMATS_MANIFEST_H

#include "formats/coordinates.h"
#include "formats/source.h"

// Each `line` is for the errors that only the files can show; 0 if the key is absent.
typedef struct km_manifest_file {
    char *path;              // Joined to the manifest's folder.
    uint32_t literal_length; // Of that folder, in which * is no wildcard.
    uint32_t line;
    km_coordinates coordinates;
} km_manifest_file;

typedef struct km_manifest_clip {
    km_manifest_file file;
    float fps; // 0 if not given.
    uint32_t range_line, first, last;
} km_manifest_clip;

typedef struct km_manifest_joint {
    char name[KM_NAME_SIZE];
    km_vec3 at; // In the mesh file's coordinates.
    uint32_t line;
} km_manifest_joint;

typedef struct km_manifest {
    const char *path;
    km_source source;      // Without its mesh and frames. `forward` is in the mesh file's axes.
    km_manifest_file mesh; // Its path is NULL if none is given.
    km_manifest_clip *clips;
    uint32_t forward_line;
    uint32_t vertex_lines[KM_MAX_MOTIONS];
    uint32_t joint_count;
    km_manifest_joint *joints;
} km_manifest;

// `path` must outlive the manifest. Release it whatever happens.
km_status km_manifest_read(const char *path, km_manifest *manifest, km_error *error);

// Frees all but the source, which becomes the caller's.
km_source km_manifest_release(km_manifest *manifest);

// Reads the manifest's files, which completes its `source`.
km_status km_manifest_load_files(km_manifest *manifest, const km_progress *progress, km_error *error);

#endif
