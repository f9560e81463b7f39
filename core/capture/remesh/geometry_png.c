#include "capture/remesh/geometry_png.h"

#include "formats/byte_order.h"

#include <zlib.h>

enum { BITS = 16, TRUECOLOUR = 2, PIXEL_BYTES = 6, FILTER_SUB = 1 };

static void append_number(km_buffer *bytes, uint32_t number) {
    km_store_u32(km_buffer_grow(bytes, sizeof number), number, KM_BIG_ENDIAN);
}

static void append_chunk(km_buffer *bytes, const char type[4], const void *data, size_t size) {
    append_number(bytes, (uint32_t)size);
    size_t start = bytes->size;
    km_buffer_append(bytes, type, 4);
    km_buffer_append(bytes, data, size);
    append_number(bytes, (uint32_t)crc32_z(0, bytes->bytes + start, bytes->size - start));
}

static void append_header(km_buffer *bytes, uint32_t side) {
    uint8_t header[13] = {[8] = BITS, [9] = TRUECOLOUR};
    km_store_u32(header, side, KM_BIG_ENDIAN);
    km_store_u32(header + 4, side, KM_BIG_ENDIAN);
    append_chunk(bytes, "IHDR", header, sizeof header);
}

static void append_box(km_buffer *bytes, km_box box) {
    char *text = km_format("Box=%.9g %.9g %.9g %.9g %.9g %.9g", box.low.x, box.low.y, box.low.z, box.high.x,
                           box.high.y, box.high.z);
    size_t size = strlen(text);
    text[strlen("Box")] = '\0';
    append_chunk(bytes, "tEXt", text, size);
    free(text);
}

static void store_sample(uint8_t *bytes, float value, float low, float high) {
    long sample = high > low ? lrintf(km_clamp((value - low) / (high - low), 0, 1) * UINT16_MAX) : 0;
    bytes[0] = (uint8_t)(sample >> 8);
    bytes[1] = (uint8_t)sample;
}

static void append_row(km_buffer *rows, const km_grid *grid, const km_vec3 *positions, km_box box,
                       uint32_t row) {
    *(uint8_t *)km_buffer_grow(rows, 1) = FILTER_SUB;
    uint8_t *samples = km_buffer_grow(rows, PIXEL_BYTES * grid->side);
    for (uint32_t column = 0; column < grid->side; column++) {
        km_vec3 p = positions[grid->vertices[row * grid->side + column]];
        store_sample(samples + PIXEL_BYTES * column, p.x, box.low.x, box.high.x);
        store_sample(samples + PIXEL_BYTES * column + 2, p.y, box.low.y, box.high.y);
        store_sample(samples + PIXEL_BYTES * column + 4, p.z, box.low.z, box.high.z);
    }
    for (uint32_t i = PIXEL_BYTES * grid->side - 1; i >= PIXEL_BYTES; i--) {
        samples[i] -= samples[i - PIXEL_BYTES];
    }
}

void km_geometry_png_encode(const km_grid *grid, const km_vec3 *positions, km_box box, km_buffer *bytes) {
    km_buffer rows = {0};
    for (uint32_t row = 0; row < grid->side; row++) {
        append_row(&rows, grid, positions, box, row);
    }
    uLongf size = compressBound(rows.size);
    uint8_t *packed = KM_NEW(uint8_t, size);
    if (compress2(packed, &size, rows.bytes, rows.size, Z_BEST_SPEED) != Z_OK) {
        km_out_of_memory(rows.size, 1);
    }
    km_buffer_append(bytes, "\x89PNG\r\n\x1a\n", 8);
    append_header(bytes, grid->side);
    append_box(bytes, box);
    append_chunk(bytes, "IDAT", packed, size);
    append_chunk(bytes, "IEND", "", 0);
    free(packed);
    km_buffer_free(&rows);
}
