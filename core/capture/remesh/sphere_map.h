// A one-to-one map between a closed surface of genus 0 and the sphere, made coarse to fine (Praun and Hoppe
// 2003), and drawn towards matches with another surface on the way (Starck and others 2005, section 4).
#ifndef KM_CAPTURE_REMESH_SPHERE_MAP_H
#define KM_CAPTURE_REMESH_SPHERE_MAP_H

#include "capture/remesh/stretch.h"
#include "geometry/nearest.h"

// Owns its arrays.
typedef struct km_sphere_map {
    km_mesh mesh;    // The surface, on some of its own vertices.
    km_fine *places; // Of those on the unit sphere, where every triangle runs counter-clockwise.
} km_sphere_map;

// Simplifies the mesh to `most_vertices`, which is at least 4. `matches` is NULL, or has one for each vertex.
km_sphere_map km_sphere_map_create(const km_mesh *mesh, const km_sphere_match *matches,
                                   uint32_t most_vertices);
void km_sphere_map_free(km_sphere_map *map); // Harmless on a zeroed one.

// The triangles that do not run counter-clockwise on the sphere, of which there should be none.
uint32_t km_sphere_map_count_flips(const km_sphere_map *map);

// The triangles and weights at unit `directions` on the sphere, with the surface's positions there. Released
// with free().
km_surface_point *km_sphere_map_locate(const km_sphere_map *map, const km_vec3 *directions, uint32_t count);

#endif
