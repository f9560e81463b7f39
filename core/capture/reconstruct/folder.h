// The files that a reconstruction leaves.
#ifndef KM_CAPTURE_RECONSTRUCT_FOLDER_H
#define KM_CAPTURE_RECONSTRUCT_FOLDER_H

#include "capture/studio/studio.h"

// Released with free().
char *km_figure_path(const char *folder, uint32_t frame);

// Takes `mesh` from the world into the calibration's coordinates, and writes it.
km_status km_figure_write(const km_studio *studio, km_mesh *mesh, const char *path, km_error *error);

// Writes character.yaml, unless there is one that somebody else wrote or took over. Warns if the folder has
// more meshes than the `frame_count` that were made.
km_status km_figures_describe(const km_studio *studio, const char *folder, uint32_t frame_count,
                              const km_progress *progress, km_error *error);

#endif
