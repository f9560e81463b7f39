// A closed mesh of genus 0 at every fineness from a tetrahedron up: a progressive mesh (Hoppe 1996) whose
// vertex splits come in batches. Unlike km_even_out() and km_simplify(), it records each collapse to undo it.
#ifndef KM_CAPTURE_REMESH_MESH_LADDER_H
#define KM_CAPTURE_REMESH_MESH_LADDER_H

#include "geometry/mesh.h"

// A closed manifold on the ladder's first vertices. No two of those that it adds are neighbours.
typedef struct km_mesh_rung {
    uint32_t vertex_count, triangle_count;
    uint32_t *triangles;
} km_mesh_rung;

// Owns its arrays. Vertices are numbered coarse to fine.
typedef struct km_mesh_ladder {
    uint32_t rung_count;
    km_mesh_rung *rungs; // The first is the tetrahedron.
    uint32_t *sources;   // Each vertex's number in the mesh.
    uint32_t *parents;   // The neighbour that each is split from.
    km_vec3 *positions;
} km_mesh_ladder;

// The top rung has at most `most_vertices`, which is at least 4. `wishes`, unless NULL, are the places on the
// sphere that the mesh's vertices are meant for: the rungs then keep their triangles unfolded there if they
// can.
km_mesh_ladder km_mesh_ladder_create(const km_mesh *mesh, const km_vec3 *wishes, uint32_t most_vertices);
void km_mesh_ladder_free(km_mesh_ladder *ladder);

static inline const km_mesh_rung *km_top_rung(const km_mesh_ladder *ladder) {
    return &ladder->rungs[ladder->rung_count - 1];
}

#endif
