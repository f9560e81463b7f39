// The steps of km_remesh(), and what they share.
#ifndef KM_CAPTURE_REMESH_JOB_H
#define KM_CAPTURE_REMESH_JOB_H

#include "base/meter.h"
#include "capture/align/pursuit.h"
#include "capture/remesh/reference.h"
#include "capture/remesh/remesh.h"
#include "capture/remesh/shell.h"
#include "capture/texels.h"
#include "geometry/box.h"

// The journal's kinds of record, each numbered by the frame.
#define KM_RECORD_SAMPLES "samples"     // The grid's vertices in the world, as the frame's own map puts them.
#define KM_RECORD_MAPPING "mapping"     // A km_mapping.
#define KM_RECORD_POSITIONS "positions" // The samples, steadied and on the original surface.
#define KM_RECORD_GEOMETRY "geometry"   // PNG files.
#define KM_RECORD_COLOUR "colour"

typedef struct km_remesh_job {
    const km_loose *loose;
    const km_remesh_options *options;
    const char *folder;
    km_journal *journal;
    km_grid grid;
    km_mesh faces;    // The grid's mesh at level 0, on the sphere.
    km_texels texels; // Of the colour images. Zeroed if there are none.
    km_box *boxes;    // Round all of each clip, in the files' coordinates.
    km_reference reference;
    km_trail trail;         // Of the reference through the frames.
    km_surface_point *pins; // Each of the grid's vertices on the reference.
    float fair_loss;        // The furthest that a part of a frame should be from its image.
    km_remeshed *result;
    km_meter meter;
} km_remesh_job;

// A frame as it was read, and closed.
typedef struct km_open_frame {
    km_loose_frame loose;
    km_shell shell;
} km_open_frame;

// On failure there is nothing to close.
km_status km_job_open_frame(const km_remesh_job *job, uint32_t frame, bool with_colour, km_open_frame *open,
                            km_error *error);
void km_job_close_frame(km_open_frame *open);

// NULL if the frame has no colour to match by. It was opened with colour if the clips have any.
static inline const km_palette *km_job_palette(const km_remesh_job *job, const km_open_frame *open) {
    const km_mesh *mesh = &open->loose.mesh;
    return job->loose->has_colour && (mesh->colours || mesh->image_count > 0) ? &open->loose.palette : NULL;
}

// As km_shell_cut(), with the frame's name in the message.
km_status km_job_cut_frame(const km_remesh_job *job, uint32_t frame, km_shell *shell, km_error *error);

// Does `work` on every core to each frame that an earlier run did not finish.
typedef struct km_frame_step {
    const char *what; // As the user is told.
    bool (*is_finished)(const km_remesh_job *job, uint32_t frame);
    km_status (*work)(km_remesh_job *job, uint32_t frame, km_open_frame *open, km_error *error);
    bool needs_colour;
} km_frame_step;

// Afterwards the meter's total is the number of frames that were left to do.
km_status km_job_each_frame(km_remesh_job *job, km_frame_step step, km_error *error);

// Refuses the first frame that cannot be made a sphere, finds the boxes, and chooses the reference frame.
km_status km_job_survey(km_remesh_job *job, km_error *error);

// Maps the reference frame onto the sphere, and follows it through the other frames.
km_status km_job_follow(km_remesh_job *job, km_error *error);

// Maps every frame onto the sphere, matched with the reference, and keeps its samples.
km_status km_job_map_frames(km_remesh_job *job, km_error *error);

// A frame's samples, with the jitter between its map and its neighbours' taken out. They are then a little
// off the surface. Thread-safe.
km_status km_job_steady_samples(km_remesh_job *job, uint32_t frame, km_vec3 *samples, km_error *error);

// Keeps every frame's positions and PNG files, and fills in its figures.
km_status km_job_make_images(km_remesh_job *job, km_error *error);

// A frame's colours from the studio, where the grid's vertices are at `positions`. Thread-safe.
km_status km_job_film_colour(const km_remesh_job *job, uint32_t frame, km_vec3 *positions,
                             const km_texels *texels, km_pixels *pixels, float *seen, km_error *error);

// Writes the video, and then the aligned clips.
km_status km_job_write(km_remesh_job *job, km_error *error);

#endif
