// Writes aligned clips as a folder that `kinemesh build` takes: mesh.obj, NAME.pc2 for each clip,
// NAME/0000.jpg and so on if there is colour, and character.yaml. All keep the input's coordinates.
#ifndef KM_CAPTURE_DELIVERY_H
#define KM_CAPTURE_DELIVERY_H

#include "capture/journal.h"
#include "capture/loose.h"

// Frames of one clip, numbered through all clips.
typedef struct km_span {
    uint32_t first, count;
} km_span;

// The clip's name, with its frames if the span is only a part of it: walk_12_40. Released with free().
char *km_span_name(const km_loose *loose, km_span span);

// Refuses a folder in which the output would go among the input. Call it before the long work.
km_status km_delivery_check(const char *folder, const km_loose *loose, km_error *error);

typedef struct km_delivery {
    const char *folder; // Is made if need be.
    const km_loose *loose;
    km_journal *journal; // Lets the textures go on from where they were interrupted.
    const km_mesh *mesh; // The template, in the world. If it has no UVs and needs them, it is unwrapped.
    uint32_t span_count;
    const km_span *spans;  // At least one, and no frame is in two.
    uint32_t texture_side; // Pixels, or 0 for as fine as the input.

    // The template's vertices in a frame, in the world. Thread-safe.
    km_status (*positions)(void *context, uint32_t frame, km_vec3 *positions, km_error *error);

    // Makes a frame's texture for the mesh's own UVs. Thread-safe. If NULL, the texture is resampled from the
    // nearest places on the loose frame, where the clips have colour.
    km_status (*texture)(void *context, uint32_t frame, km_pixels *pixels, km_error *error);
    void *context;
} km_delivery;

// Uses every core, and holds one frame for each. The manifest is written last, so it stands for the rest.
km_status km_deliver(const km_delivery *delivery, km_error *error);

#endif
