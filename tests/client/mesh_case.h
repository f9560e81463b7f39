// Writes the conformance suite's case of the mesh stream. tests/conformance/README.md gives the format.
#ifndef KM_TESTS_CLIENT_MESH_CASE_H
#define KM_TESTS_CLIENT_MESH_CASE_H

#include "tests/client/cases.h"

#define TEST_MESH_UNIT (1.0f / 1024)

// The first mesh is a ball about the origin, with a seam. Its radius is in metres.
#define TEST_BALL_RADIUS 0.5

void test_mesh_case_write(const char *path);

// Of a little-endian number of that many bytes, after those that gave `crc`.
uint32_t test_crc_add(uint32_t crc, int64_t value, size_t size);

#endif
