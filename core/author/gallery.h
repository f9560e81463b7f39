// A character's looks while it is being built, numbered through its clips in order.
#ifndef KM_AUTHOR_GALLERY_H
#define KM_AUTHOR_GALLERY_H

#include "author/ladder.h"

// Borrows the source, and owns the rest.
typedef struct km_gallery {
    const km_source *source;
    uint32_t count;   // 0 if no clip has looks. Else a clip that has none gets one, or one for each mesh.
    uint32_t *firsts; // [clip], and one more.
    km_look *looks;
    km_pixels *thumbnails; // [look], all of one size. NULL if there are no textures.
    km_look_summary summary;
    km_blob_shelf shelf;
    km_buffer shots, pose_looks;
} km_gallery;

// Its looks are empty. Free it whatever happens.
km_status km_gallery_create(const km_source *source, km_gallery *gallery, km_error *error);
void km_gallery_free(km_gallery *gallery);

// The look that a clip shows in one of its frames.
uint32_t km_gallery_look(const km_gallery *gallery, uint32_t clip, uint32_t frame);

// Fails once the images are too many to hold.
km_status km_gallery_check_size(const km_gallery *gallery, km_error *error);

// Points the sections that are about looks into the gallery.
void km_gallery_lend(const km_gallery *gallery, km_sections *sections);

#endif
