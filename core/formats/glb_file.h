// A binary glTF 2.0 file that is being put together: its JSON, and the buffer that this points into.
#ifndef KM_FORMATS_GLB_FILE_H
#define KM_FORMATS_GLB_FILE_H

#include "base/memory.h"

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

// glTF's numbers for types of component, and for uses of a buffer view.
typedef enum km_glb_type { KM_GLB_UINT16 = 5123, KM_GLB_UINT32 = 5125, KM_GLB_FLOAT = 5126 } km_glb_type;
typedef enum km_glb_use { KM_GLB_OTHER = 0, KM_GLB_VERTICES = 34962, KM_GLB_INDICES = 34963 } km_glb_use;

typedef struct km_glb_file {
    json_t *root;
    km_buffer binary;
} km_glb_file;

typedef struct km_glb_array {
    const void *values;
    size_t count;
    int width; // Components in an element, from 1 to 4.
    km_glb_type type;
    km_glb_use use;
    bool normalised; // Integers stand for 0 to 1.
    bool bounded;    // Floats whose least and greatest must be stated.
} km_glb_array;

km_glb_file km_glb_file_create(void);
void km_glb_file_free(km_glb_file *file);

// These return the index of what they add. The first takes `item` over, for one of the root's lists.
int km_glb_add(km_glb_file *file, const char *list, json_t *item);
int km_glb_add_view(km_glb_file *file, const void *bytes, size_t size, km_glb_use use);
int km_glb_add_accessor(km_glb_file *file, km_glb_array array);

// Ends the file: appends all of it that comes before the bytes of `binary`, with `digits` in the JSON's real
// numbers. False if it is over the format's 4 GiB.
bool km_glb_file_end(km_glb_file *file, int digits, km_buffer *head);

// Ends and writes it. False, with nothing written, if it is too large. The caller checks `stream` for errors.
bool km_glb_file_write(km_glb_file *file, FILE *stream);

#endif
