#ifndef KM_GEOMETRY_NORMALS_H
#define KM_GEOMETRY_NORMALS_H

#include "geometry/mesh.h"

// The normal of the triangle with these three corners, as long as twice its area.
static inline km_vec3 km_area_vector(const km_vec3 *positions, const uint32_t *corners) {
    return km_cross(km_subtract(positions[corners[1]], positions[corners[0]]),
                    km_subtract(positions[corners[2]], positions[corners[0]]));
}

float km_total_area(const km_vec3 *positions, const uint32_t *triangles, uint32_t triangle_count);

static inline float km_mesh_area(const km_mesh *mesh) {
    return km_total_area(mesh->positions, mesh->triangles, mesh->triangle_count);
}

// Turns the triangles over if they enclose a negative volume. Where there are holes, `centre` should lie
// inside.
void km_face_outwards(const km_vec3 *positions, uint32_t *triangles, uint32_t triangle_count, km_vec3 centre);

// A unit normal for each vertex, when the mesh's vertices lie at `points[vertex_points[v]]`. Vertices that
// share a point share its normal, which hides seams, unless their own is more than 40 degrees from it: then
// the mesh was split for a crease. The browser's Surface does the same.
void km_smooth_normals(const km_mesh *mesh, const uint32_t *vertex_points, const km_vec3 *points,
                       uint32_t point_count, km_vec3 *normals);

// Each vertex's own unit normal, weighted by area. It is zero where there is no area.
void km_vertex_normals(const km_vec3 *positions, uint32_t vertex_count, const uint32_t *triangles,
                       uint32_t triangle_count, km_vec3 *normals);

#endif
