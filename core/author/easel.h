// Getting the picture of each look: from an image file, or from the colours of a frame that is a mesh.
#ifndef KM_AUTHOR_EASEL_H
#define KM_AUTHOR_EASEL_H

#include "capture/texels.h"
#include "formats/source.h"

// Borrows the source, whose clips must still hold vertices in the world.
typedef struct km_easel {
    const km_source *source;
    km_texels texels; // Of its mesh. There are none unless frames must be resampled into a new atlas.
} km_easel;

// If frames have colours that the mesh's UVs cannot hold, gives it new UVs and one plain material, in place
// of its own colours.
km_easel km_easel_create(km_source *source);
void km_easel_free(km_easel *easel);

typedef struct km_painting {
    km_pixels pixels;
    km_image file; // That holds just those pixels. It has no bytes if there is none.
} km_painting;

// For a look that has a path. Thread-safe. On failure there is nothing to free.
km_status km_easel_paint(const km_easel *easel, const km_source_clip *clip, const km_source_look *look,
                         km_painting *painting, km_error *error);

// From the bytes of an image file, which are copied.
km_status km_painting_decode(const char *name, const uint8_t *bytes, size_t size, km_painting *painting,
                             km_error *error);
void km_painting_free(km_painting *painting);

#endif
