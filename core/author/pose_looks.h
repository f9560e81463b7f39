// Which looks each pose of an aligned character shows.
#ifndef KM_AUTHOR_POSE_LOOKS_H
#define KM_AUTHOR_POSE_LOOKS_H

#include "author/gallery.h"
#include "author/library.h"

// Fills in the gallery's `pose_looks`, and leads its looks' `next` round the loops.
void km_gallery_dress(km_gallery *gallery, const km_library *library);

#endif
