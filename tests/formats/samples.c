#include "tests/formats/samples.h"

#include "base/file.h"

km_vec3 figure_vertex(uint32_t vertex, double frame, figure_style style) {
    static const km_vec3 rest[FIGURE_VERTICES] = {
        {-0.25f, 0, -0.25f}, {-0.25f, 0, 0.25f}, {0.25f, 0, 0.25f}, {0.25f, 0, -0.25f}, {0, 1.8f, 0}};
    km_vec3 p = rest[vertex];
    p.z += (float)(frame * FIGURE_STEP);
    p = km_scale(p, style.per_metre > 0 ? style.per_metre : 1);
    return style.z_up ? (km_vec3){p.x, -p.z, p.y} : p;
}

static void append_text(km_buffer *bytes, const char *text) {
    km_buffer_append(bytes, text, strlen(text));
}

const char *write_figure_obj(const char *name, double frame, figure_style style, const char *faces) {
    km_buffer text = {0};
    for (uint32_t v = 0; v < FIGURE_VERTICES; v++) {
        km_vec3 p = figure_vertex(v, frame, style);
        char line[128];
        snprintf(line, sizeof line, "v %f %f %f\n", p.x, p.y, p.z);
        append_text(&text, line);
    }
    append_text(&text, faces);
    return write_buffer(name, text);
}

void append_bytes_of(km_buffer *bytes, const void *value, size_t size, bool big_endian) {
    bool reversed = big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
    for (size_t i = 0; i < size; i++) {
        km_buffer_append(bytes, (const uint8_t *)value + (reversed ? size - 1 - i : i), 1);
    }
}

static void append_count(km_buffer *bytes, uint32_t value, bool big_endian) {
    append_bytes_of(bytes, &value, sizeof value, big_endian);
}

static void append_float(km_buffer *bytes, float value, bool big_endian) {
    append_bytes_of(bytes, &value, sizeof value, big_endian);
}

static void append_position(km_buffer *bytes, km_vec3 p, bool big_endian) {
    append_float(bytes, p.x, big_endian);
    append_float(bytes, p.y, big_endian);
    append_float(bytes, p.z, big_endian);
}

static void append_frames(km_buffer *bytes, uint32_t count, figure_style style, bool big_endian) {
    for (uint32_t f = 0; f < count; f++) {
        for (uint32_t v = 0; v < FIGURE_VERTICES; v++) {
            append_position(bytes, figure_vertex(v, f, style), big_endian);
        }
    }
}

km_buffer figure_pc2(uint32_t frame_count, float step, figure_style style) {
    km_buffer bytes = {0};
    km_buffer_append(&bytes, "POINTCACHE2", 12);
    append_count(&bytes, 1, false);
    append_count(&bytes, FIGURE_VERTICES, false);
    append_float(&bytes, 0, false);
    append_float(&bytes, step, false);
    append_count(&bytes, frame_count, false);
    append_frames(&bytes, frame_count, style, false);
    return bytes;
}

km_buffer figure_mdd(uint32_t frame_count, float fps, bool big_endian) {
    km_buffer bytes = {0};
    append_count(&bytes, frame_count, big_endian);
    append_count(&bytes, FIGURE_VERTICES, big_endian);
    for (uint32_t f = 0; f < frame_count; f++) {
        append_float(&bytes, (float)f / fps, big_endian);
    }
    append_frames(&bytes, frame_count, (figure_style){0}, big_endian);
    return bytes;
}

km_buffer figure_ply(bool big_endian, const char *line_end) {
    const char *const lines[] = {"ply",
                                 big_endian ? "format binary_big_endian 1.0"
                                            : "format binary_little_endian 1.0",
                                 "comment end_header comes later",
                                 "element vertex 5",
                                 "property uchar red",
                                 "property uchar green",
                                 "property uchar blue",
                                 "property float x",
                                 "property float y",
                                 "property float z",
                                 "property double quality",
                                 "element face 1",
                                 "property list uchar int vertex_indices",
                                 "end_header"};
    km_buffer bytes = {0};
    for (size_t i = 0; i < KM_COUNT_OF(lines); i++) {
        append_text(&bytes, lines[i]);
        append_text(&bytes, line_end);
    }
    for (uint32_t v = 0; v < FIGURE_VERTICES; v++) {
        km_buffer_append(&bytes, (uint8_t[]){'\n', '\r', (uint8_t)v}, 3);
        append_position(&bytes, figure_vertex(v, 0, (figure_style){0}), big_endian);
        append_bytes_of(&bytes, &(double){0.5}, sizeof(double), big_endian);
    }
    km_buffer_append(&bytes, &(uint8_t){4}, 1);
    for (uint32_t corner = 0; corner < 4; corner++) {
        append_count(&bytes, corner, big_endian);
    }
    return bytes;
}

const char *write_buffer(const char *name, km_buffer bytes) {
    const char *path = test_write(name, bytes.bytes, bytes.size);
    km_buffer_free(&bytes);
    return path;
}

km_buffer read_whole_file(const char *path) {
    km_mapped_file file;
    km_error error;
    assert_ok(km_file_map(path, &file, &error), error);
    km_buffer bytes = {0};
    km_buffer_append(&bytes, file.bytes, file.size);
    km_file_unmap(&file);
    return bytes;
}

km_buffer as_utf16(const char *ascii, bool big_endian, bool marked) {
    km_buffer bytes = {0};
    if (marked) {
        append_bytes_of(&bytes, &(uint16_t){0xfeff}, 2, big_endian);
    }
    for (; *ascii; ascii++) {
        append_bytes_of(&bytes, &(uint16_t){(uint8_t)*ascii}, 2, big_endian);
    }
    return bytes;
}

static char notices[4096];

static void note(void *context, km_notice kind, const char *line) {
    (void)context;
    size_t length = strlen(notices);
    if (kind != KM_NOTICE_STEP) {
        snprintf(notices + length, sizeof notices - length, "%s%s\n",
                 kind == KM_NOTICE_WARNING ? "warning: " : "", line);
    }
}

const km_progress noting = {note, NULL};

const char *take_notices(void) {
    static char taken[sizeof notices];
    memcpy(taken, notices, sizeof taken);
    notices[0] = '\0';
    return taken;
}
