// Loose clips with a known answer, written as files.
#ifndef KM_TESTS_CAPTURE_LOOSE_CLIPS_H
#define KM_TESTS_CAPTURE_LOOSE_CLIPS_H

#include "geometry/mesh.h"

// Writes FOLDER/0000.ply and so on among the test's files. Returns the folder's path.
const char *test_write_frame(const char *folder, uint32_t frame, const km_mesh *mesh);

#endif
