// A glTF or GLB file as its JSON and one run of bytes, for mending before assimp sees it.
#ifndef KM_FORMATS_RIGS_GLTF_FILE_H
#define KM_FORMATS_RIGS_GLTF_FILE_H

#include "base/file.h"
#include "formats/glb_file.h"

typedef struct km_gltf {
    const char *path;
    km_error *error;
    km_glb_file file; // Its buffers are joined into one. Every buffer view lies within that.
} km_gltf;

// Reads buffers only from the file itself and from its folder. Close it whatever happens.
km_status km_gltf_open(const char *path, km_mapped_file file, km_gltf *gltf, km_error *error);
void km_gltf_close(km_gltf *gltf);

// The item of a top-level list that `index` refers to, or NULL.
json_t *km_gltf_item(const km_gltf *gltf, const char *list, const json_t *index);

// Appends an accessor's numbers to `floats`.
km_status km_gltf_read_floats(const km_gltf *gltf, const json_t *index, km_buffer *floats);

// Adds an accessor of a `type` such as "VEC3", frees `floats`, and returns a new reference to its index.
json_t *km_gltf_add_floats(km_gltf *gltf, const char *type, km_buffer *floats);

// Undoes a URI's %20 and the like. Released with free().
char *km_gltf_unescape(const char *uri);

// Appends the whole as a GLB file.
void km_gltf_pack(km_gltf *gltf, km_buffer *glb);

#endif
