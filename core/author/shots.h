// Giving each look what the studio's cameras saw of it, in the character's own frame.
#ifndef KM_AUTHOR_SHOTS_H
#define KM_AUTHOR_SHOTS_H

#include "author/gallery.h"

// A captured frame with its root motion taken out.
typedef struct km_sitter {
    km_frames points; // One frame. It becomes the caller's.
    km_vec3 position; // Where it stood in the world,
    float yaw;        // and how it was turned, in radians.
} km_sitter;

typedef struct km_sitting {
    km_sitter (*sitter)(const void *context, uint32_t clip, uint32_t look); // `look` counts within the clip.
    const void *context;

    // For an aligned character, whose looks hold their shapes: the points in the stream's order.
    const uint32_t *order;
    float point_unit;
} km_sitting;

// A studio that cannot be opened, or a frame that cannot be read, is only a warning.
km_status km_gallery_shoot(km_gallery *gallery, const km_sitting *sitting, const km_progress *progress,
                           km_error *error);

#endif
