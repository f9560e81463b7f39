// Where a template comes from.
#ifndef KM_ALIGN_TEMPLATE_H
#define KM_ALIGN_TEMPLATE_H

#include "capture/loose.h"

// A closed, even mesh over a frame's outer surface, whatever holes, seams and specks that has. On failure
// there is nothing to free.
km_status km_template_make(const km_loose *loose, uint32_t frame, uint32_t vertex_budget, km_mesh *mesh,
                           km_error *error);

// The user's own, from the clips' coordinates into the world. On failure there is nothing to free.
km_status km_template_read(const km_loose *loose, const char *path, km_mesh *mesh, km_error *error);

#endif
