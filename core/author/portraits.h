// Frames as the histograms see them, with the colours that a renderer would give their mesh.
#ifndef KM_AUTHOR_PORTRAITS_H
#define KM_AUTHOR_PORTRAITS_H

#include "formats/palette.h"
#include "geometry/algebra.h"
#include "geometry/likeness.h"

bool km_mesh_has_colour(const km_mesh *mesh);

// `positions` are for the mesh's vertices. `palette` is NULL for shape alone. For any thread.
km_likeness *km_portray(const km_mesh *mesh, const km_palette *palette, const km_vec3 *positions,
                        float height);

// km_likeness_matrix(), in about the metres of RMS vertex distance. `turns` may have no rows.
void km_portraits_compare(km_likeness_measure measure, km_likeness *const *rows, km_likeness *const *columns,
                          float height, float yaw_limit, km_table gaps, km_table turns);

#endif
