// Meshes made by formulas, and real ones, for the tests of voxels and likeness.
#ifndef KM_TESTS_GEOMETRY_SHAPES_H
#define KM_TESTS_GEOMETRY_SHAPES_H

#include "geometry/likeness.h"
#include "geometry/mesh.h"

#include <stdbool.h>

#define TEST_FIGURE_HEIGHT 1.8f

// These add a piece to `mesh`, which may start as {0}.
void test_add_triangle(km_mesh *mesh, km_vec3 a, km_vec3 b, km_vec3 c);
void test_add_box(km_mesh *mesh, km_vec3 low, km_vec3 high);

// A ball that is stretched to reach from one point to the other. Its triangles come in rows from `from`.
void test_add_spindle(km_mesh *mesh, km_vec3 from, km_vec3 to, float radius);

// A person of overlapping spindles, with no symmetry, who repeats every 1 of `phase`.
km_mesh test_figure(float phase);

// Turns the triangles from `first` on inside out.
void test_flip(km_mesh *mesh, uint32_t first);

void test_move(km_mesh *mesh, float degrees, km_vec3 shift);

// By the divergence theorem: right for a closed mesh, and negative if that is inside out.
double test_volume(const km_mesh *mesh);

// Through voxels of that side and marching cubes.
km_mesh test_remesh(const km_mesh *mesh, float side);

km_likeness *test_likeness(const km_mesh *mesh, float height);

// From under KINEMESH_DATA. They skip the test without it.
km_mesh test_read_mesh(const char *name);
km_frames test_read_frames(const char *name);

#endif
