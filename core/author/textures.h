// Giving each look its texture at several sizes, and its flow.
#ifndef KM_AUTHOR_TEXTURES_H
#define KM_AUTHOR_TEXTURES_H

#include "author/gallery.h"

// `source` is the gallery's, and its clips still hold vertices in the world. Its mesh may get new UVs, and
// gets a still texture if it has none. A texture that cannot be read is only a warning.
km_status km_gallery_paint(km_gallery *gallery, km_source *source, const km_progress *progress,
                           km_error *error);

// The RMS difference between two looks' textures, from 0 to 1.
float km_gallery_difference(const km_gallery *gallery, uint32_t a, uint32_t b);

#endif
