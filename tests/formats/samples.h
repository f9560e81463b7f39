// Small files for the readers, written without the writers under test.
#ifndef KM_TESTS_FORMATS_SAMPLES_H
#define KM_TESTS_FORMATS_SAMPLES_H

#include "base/memory.h"
#include "formats/source.h"
#include "tests/support/test.h"

#include <stdio.h>

// The figure is a pyramid, 1.8 m tall, that stands on y = 0. In frame f it has walked f * FIGURE_STEP along
// z.
enum { FIGURE_VERTICES = 5 };
#define FIGURE_STEP 0.05
#define FIGURE_FACES "f 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\nf 4 3 2 1\n"

// How a file holds it. Zero is metres with Y up.
typedef struct figure_style {
    float per_metre;
    bool z_up;
} figure_style;

km_vec3 figure_vertex(uint32_t vertex, double frame, figure_style style);
const char *write_figure_obj(const char *name, double frame, figure_style style, const char *faces);
km_buffer figure_pc2(uint32_t frame_count, float step, figure_style style);
km_buffer figure_mdd(uint32_t frame_count, float fps, bool big_endian);

// A binary PLY of the figure, with colours and one quad.
km_buffer figure_ply(bool big_endian, const char *line_end);

// Writes the bytes to a scratch file and frees them.
const char *write_buffer(const char *name, km_buffer bytes);
km_buffer read_whole_file(const char *path);
void append_bytes_of(km_buffer *bytes, const void *value, size_t size, bool big_endian);
km_buffer as_utf16(const char *ascii, bool big_endian, bool marked);

// Gathers facts and warnings, one a line, until take_notices() gives them.
extern const km_progress noting;
const char *take_notices(void);

#define assert_position(actual, ...) assert_near(km_distance((actual), (__VA_ARGS__)), 0, 1e-5)

// `call` fills in `error`, whose message must hold `part`.
#define assert_refused(call, error, part)                                                                    \
    ((call) == KM_OK ? test_fail_at(__FILE__, __LINE__, "accepted, but expected \"%s\"", (part))             \
                     : assert_contains((error).message, (part)))

// A file's text, and a part of the message that refuses it.
typedef struct bad_text {
    const char *text, *message;
} bad_text;

#endif
