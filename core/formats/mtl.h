// Wavefront MTL: the materials of OBJ files.
#ifndef KM_FORMATS_MTL_H
#define KM_FORMATS_MTL_H

#include "base/memory.h"
#include "formats/text.h"
#include "geometry/mesh.h"

#include <kinemesh/error.h>
#include <kinemesh/progress.h>

enum { KM_MAX_MTL_BYTES = 1 << 24 };

// Skips blanks, and gives the length of the name that fills the rest of an OBJ or MTL line. It may hold
// spaces and #, but a # after a blank starts a comment.
size_t km_rest_of_line(km_cursor *cursor);

// Owns its strings.
typedef struct km_mtl_entry {
    km_material material;         // Without an image.
    char *colour_map, *alpha_map; // As the file names them, or NULL.
    char *path;                   // Of the MTL file.
    uint32_t line;                // Of the last map.
} km_mtl_entry;

// Start from {0}.
typedef struct km_mtl_library {
    km_mtl_entry *entries;
    uint32_t count;
} km_mtl_library;

// Adds a file's materials to `library`, which the caller frees either way. A statement that cannot be read is
// passed over with a warning. Opens no other file.
km_status km_mtl_read(const char *path, const km_progress *progress, km_mtl_library *library,
                      km_error *error);
void km_mtl_free(km_mtl_library *library);

// What a mesh's materials and their files are called in the OBJ and MTL files that are written.
typedef struct km_mtl_names {
    char *library;
    char **materials; // Single words, all different.
    char **images;
    uint32_t material_count, image_count;
} km_mtl_names;

// The files' names start with `prefix`.
km_mtl_names km_mtl_names_create(const km_mesh *mesh, const char *prefix);
void km_mtl_names_free(km_mtl_names *names);

// These append a line of an OBJ or MTL file. The second's keyword ends in a space.
void km_append_fields(km_buffer *text, const char *keyword, const float *numbers, int count);
void km_append_named(km_buffer *text, const char *keyword, const char *name);

// Appends a whole file.
void km_mtl_encode(const km_mesh *mesh, const km_mtl_names *names, km_buffer *bytes);

#endif
