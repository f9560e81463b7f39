// Closed meshes of a known genus, made from formulas.
#ifndef KM_TESTS_REMESH_SOLIDS_H
#define KM_TESTS_REMESH_SOLIDS_H

#include "geometry/mesh.h"

// Each is a distance from the surface, negative inside, and fits a box of 1.2 m about the origin.
float test_ball(km_vec3 p);
float test_ring(km_vec3 p);     // A torus whose hole and tube are both about 0.9 m round.
float test_starfish(km_vec3 p); // A body with six thin limbs, whose tips are 0.55 m out along the axes.
float test_rod(km_vec3 p, km_vec3 from, km_vec3 to, float radius);

km_mesh test_solid(float (*distance)(km_vec3 p), float voxel);

// Requires that each edge has exactly one twin. Returns vertices - edges + triangles.
int test_euler_number(const km_mesh *mesh);

float test_distance_to(const km_mesh *mesh, km_vec3 point);

// The same surface, with its vertices and triangles in another order.
void test_shuffle(km_mesh *mesh, uint64_t seed);

#endif
