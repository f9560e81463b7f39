// Loose clips: sequences in which every frame is a mesh of its own, read one frame at a time.
#ifndef KM_CAPTURE_LOOSE_H
#define KM_CAPTURE_LOOSE_H

#include "formats/coordinates.h"
#include "formats/palette.h"
#include "formats/sequence.h"

#include <kinemesh/command.h>

// All zero to take each from the character.yaml in a clip's folder, or else to guess it.
typedef struct km_loose_options {
    km_coordinates coordinates;
    float fps;
} km_loose_options;

typedef struct km_loose_clip {
    char name[KM_NAME_SIZE]; // No two are the same, and each is fit for a file's name.
    km_sequence files;
    uint32_t first; // Frames are numbered through all clips. This is the number of the clip's frame 0.
    bool has_textures, flips_v;
    char *studio; // The path of the studio.yaml that the clip's folder names, or NULL.
} km_loose_clip;

typedef struct km_loose {
    uint32_t clip_count, frame_count;
    km_loose_clip *clips;
    km_coordinates coordinates; // Of the files.
    float fps;
    float floor;           // The height of the floor in the world, in metres.
    float height;          // The longest side of the first frame, in metres.
    bool has_colour;       // Some clip has vertex colours or textures.
    uint32_t vertex_count; // The most that a clip's first frame has.
    uint32_t image_side;   // The longest side of the clips' first textures, or 0.
    uint64_t fingerprint;  // Of the files' names, sizes and dates, and of the coordinates.
    const km_progress *progress;
} km_loose;

// Each source is a folder, a glob or a %04d pattern. `progress` must outlive the clips. On failure there is
// nothing to close.
km_status km_loose_open(const char *const *sources, uint32_t count, km_loose_options options,
                        const km_progress *progress, km_loose *loose, km_error *error);
void km_loose_close(km_loose *loose);

const km_loose_clip *km_loose_clip_of(const km_loose *loose, uint32_t frame);
const char *km_loose_path(const km_loose *loose, uint32_t frame);

typedef struct km_loose_frame {
    km_mesh mesh; // In the world: metres, Y up. It has a triangle, and may have holes, seams and pieces.
    km_palette palette; // All zero unless colour was asked for.
    bool lacks_texture; // Colour was asked for, and the frame has no texture, unlike its clip's first.
} km_loose_frame;

// A texture that is missing or damaged leaves the surface plain. Thread-safe. On failure there is nothing to
// free.
km_status km_loose_read(const km_loose *loose, uint32_t frame, bool with_colour, km_loose_frame *read,
                        km_error *error);
void km_loose_frame_free(km_loose_frame *frame);

#endif
