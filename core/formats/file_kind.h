// What a file's name says that it holds.
#ifndef KM_FORMATS_FILE_KIND_H
#define KM_FORMATS_FILE_KIND_H

#include <stdbool.h>
#include <stdint.h>

typedef enum km_file_kind {
    KM_FILE_UNKNOWN,
    KM_FILE_OBJ,
    KM_FILE_PLY,
    KM_FILE_DRACO,
    KM_FILE_PC2,
    KM_FILE_MDD,
    KM_FILE_MANIFEST,
    KM_FILE_SCRIPT,
    KM_FILE_BVH,
    KM_FILE_GLTF, // Or GLB.
    KM_FILE_FBX,
    KM_FILE_COLLADA,
} km_file_kind;

// By the extension, in either case.
km_file_kind km_file_kind_of(const char *path);

static inline bool km_is_mesh_kind(km_file_kind kind) {
    return kind >= KM_FILE_OBJ && kind <= KM_FILE_DRACO;
}

static inline bool km_is_cache_kind(km_file_kind kind) {
    return kind == KM_FILE_PC2 || kind == KM_FILE_MDD;
}

static inline bool km_is_rig_kind(km_file_kind kind) {
    return kind >= KM_FILE_BVH && kind <= KM_FILE_COLLADA;
}

// The part of `path` after its last slash.
const char *km_file_name(const char *path);

// The last number in that part, before its extension, or -1.
int64_t km_file_number(const char *path);

// The part before the last slash, or ".". Released with free().
char *km_folder_of(const char *path);

bool km_path_exists(const char *path);
bool km_is_folder(const char *path);

#endif
