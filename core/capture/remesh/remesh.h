// Turns loose clips into geometry video, and into aligned clips on its vertices. See docs/remesh.md.
#ifndef KM_CAPTURE_REMESH_REMESH_H
#define KM_CAPTURE_REMESH_REMESH_H

#include "capture/loose.h"
#include "capture/remesh/resample.h"
#include "capture/studio/studio.h"

typedef struct km_remesh_options {
    uint32_t side;           // Of the images, from km_grid_side_near().
    uint32_t level;          // Of detail, for the aligned clips.
    float girth;             // Of the thickest handle to close, as a share of the frame's size.
    uint32_t texture_side;   // Of the aligned clips' textures, or 0 to suit the input.
    const km_studio *studio; // To take colour from, or NULL.
} km_remesh_options;

km_remesh_options km_remesh_defaults(void);

typedef struct km_mapping {
    uint32_t hole_count, handle_count; // That were closed.
    uint32_t flip_count;               // Triangles that are turned over on the sphere.
    bool is_wrapped;                   // Made afresh through voxels.
} km_mapping;

typedef struct km_remeshed_frame {
    km_mapping mapping;
    km_gap lost;  // From the closed frame to the image's surface.
    km_gap added; // From the image's surface to the frame as it was read, so caps count.
    float seen;   // The share of the vertices that the studio's cameras see.
} km_remeshed_frame;

// `frames` has one for each of the clips', and is released with free().
typedef struct km_remeshed {
    uint32_t vertex_count; // Of the aligned clips.
    uint32_t level_count;
    uint32_t reference;     // The frame that the others were matched with.
    uint32_t resumed_count; // Frames that an earlier run had mapped.
    km_remeshed_frame *frames;
} km_remeshed;

// Uses every core, holds one frame for each, and gives the same bytes on any number. Goes on from where a run
// into the same folder was interrupted. On failure there is nothing to free.
km_status km_remesh(const km_loose *loose, const km_remesh_options *options, const char *folder,
                    km_remeshed *remeshed, km_error *error);

#endif
