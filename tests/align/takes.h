// Loose takes of the test figure, whose true motion is known, and what `kinemesh align` makes of them.
#ifndef KM_TESTS_ALIGN_TAKES_H
#define KM_TESTS_ALIGN_TAKES_H

#include "tests/geometry/shapes.h"
#include "tests/support/program.h"

#include <jansson.h>

typedef struct take {
    const char *name;
    uint32_t frames;
    float phase, phase_step; // Of test_figure().
    float degrees;           // That it is turned.
    km_vec3 start;
} take;

km_mesh take_frame(const take *t, uint32_t frame);

// Meshes each frame afresh. Returns the folder's path.
const char *take_write(const take *t);

#define test_align(folder, ...)                                                                              \
    test_kinemesh("align", "-o", test_path(folder), "--vertices", "1500", "--units", "m", "--up", "y",       \
                  __VA_ARGS__)

// What a run with --json printed. Requires that it succeeded.
json_t *facts_of(test_process process);

// The frames of FOLDER/NAME.pc2.
km_frames aligned_frames(const char *folder, const char *name);

// The greatest, over the frames of all the takes, of the mean distance of the vertices from the places on the
// figure where they were in the first frame.
float worst_drift(const char *folder, const take *takes, size_t count);

#endif
