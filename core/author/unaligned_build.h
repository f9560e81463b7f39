// Clips whose topology changes, to a character file.
#ifndef KM_AUTHOR_UNALIGNED_BUILD_H
#define KM_AUTHOR_UNALIGNED_BUILD_H

#include "author/gallery.h"

// Moves the source's meshes.
km_status km_build_unaligned(km_source *source, km_gallery *gallery, const km_progress *progress,
                             const char *output, km_error *error);

#endif
