#include "geometry/pieces.h"

#include "base/sets.h"

uint32_t *km_mesh_pieces(const km_mesh *mesh) {
    uint32_t *pieces = KM_NEW(uint32_t, mesh->vertex_count);
    km_sets_start(pieces, mesh->vertex_count);
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        km_sets_join(pieces, mesh->triangles[3 * t], mesh->triangles[3 * t + 1]);
        km_sets_join(pieces, mesh->triangles[3 * t], mesh->triangles[3 * t + 2]);
    }
    km_sets_settle(pieces, mesh->vertex_count);
    return pieces;
}
