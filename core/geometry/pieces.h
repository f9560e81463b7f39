#ifndef KM_GEOMETRY_PIECES_H
#define KM_GEOMETRY_PIECES_H

#include "geometry/mesh.h"

// Each vertex's connected piece, which is known by its first vertex. Released with free().
uint32_t *km_mesh_pieces(const km_mesh *mesh);

#endif
