// The 6-D shape-colour histogram (Huang, Tejera, Collomosse and Hilton 2015, section 4.1).
#ifndef KM_GEOMETRY_COLOUR_HISTOGRAM_H
#define KM_GEOMETRY_COLOUR_HISTOGRAM_H

#include "geometry/earth_mover.h"
#include "geometry/likeness.h"

// Changing one channel from none to full costs as much as moving this many heights. Then a person's colours
// are spread about as widely as their girth, and neither drowns the other.
#define KM_COLOUR_LENGTH 0.25f

// The occupied bins, each at the mean place and colour of its voxels, with lengths in heights. A voxel has
// the colour of the nearest outer surface. `frame` has colour, `voxels` came from km_voxelise() of it, and
// `solid` from them. Released with free().
km_lump *km_colour_histogram(const km_likeness_frame *frame, const km_voxels *voxels, const km_solid *solid,
                             float height, uint32_t *count);

#endif
