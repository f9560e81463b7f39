// Things to film, and measures of what is made of them.
#ifndef KM_TESTS_RECONSTRUCT_SUBJECTS_H
#define KM_TESTS_RECONSTRUCT_SUBJECTS_H

#include "tests/reconstruct/film.h"
#include "tests/support/program.h"

#include <jansson.h>

#define TEST_BALL_RADIUS 0.3f
#define TEST_BALL_CENTRE ((km_vec3){0.4f, 1, -0.2f})

// A ball with four round dents of that depth in its sides, which no silhouette shows.
km_mesh test_ball(float dent);

// The mean distance of a mesh's vertices from the true surface.
float test_distance(const km_mesh *mesh, const km_mesh *truth);

// Requires that the triangles round each vertex form one closed fan, all wound alike.
void test_require_manifold(const km_mesh *mesh);

// Of a file among the test's.
km_mesh test_read_output(const char *name);

// Runs `kinemesh reconstruct STUDIO -o FOLDER --json ...`, with the folder among the test's files.
#define test_reconstruct(studio, folder, ...)                                                                \
    test_kinemesh("reconstruct", studio, "-o", test_path(folder), "--json", __VA_ARGS__)

// Requires success. Released with json_decref().
json_t *test_facts(test_process process);

double test_number(const json_t *facts, const char *key);

#endif
