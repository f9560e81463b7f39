#include "capture/remesh/geometry_png.h"

#include <png.h>

enum { BITS = 16, PIXEL_BYTES = 6, FASTEST = 1 };

// Only memory can run out.
static void give_up(png_structp png, const char *message) {
    (void)png;
    (void)message;
    km_out_of_memory(1, PIXEL_BYTES);
}

static void append_part(png_structp png, uint8_t *part, size_t size) {
    km_buffer_append(png_get_io_ptr(png), part, size);
}

static void flush_nothing(png_structp png) {
    (void)png;
}

static void store_sample(uint8_t *bytes, float value, float low, float high) {
    long sample = high > low ? lrintf(km_clamp((value - low) / (high - low), 0, 1) * UINT16_MAX) : 0;
    png_save_uint_16(bytes, (unsigned)sample);
}

void km_geometry_png_encode(const km_grid *grid, const km_vec3 *positions, km_box box, km_buffer *bytes) {
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, give_up, NULL);
    png_infop info = png_create_info_struct(png);
    if (!info) {
        give_up(png, NULL);
    }
    png_set_write_fn(png, bytes, append_part, flush_nothing);
    png_set_IHDR(png, info, grid->side, grid->side, BITS, PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_SUB);
    png_set_compression_level(png, FASTEST);
    char *text = km_format("%.9g %.9g %.9g %.9g %.9g %.9g", box.low.x, box.low.y, box.low.z, box.high.x,
                           box.high.y, box.high.z);
    png_set_text(png, info, &(png_text){PNG_TEXT_COMPRESSION_NONE, (char[]){"Box"}, text}, 1);
    png_write_info(png, info);
    uint8_t *samples = km_allocate(grid->side, PIXEL_BYTES);
    for (uint32_t row = 0; row < grid->side; row++) {
        for (uint32_t column = 0; column < grid->side; column++) {
            km_vec3 p = positions[grid->vertices[row * grid->side + column]];
            store_sample(samples + PIXEL_BYTES * column, p.x, box.low.x, box.high.x);
            store_sample(samples + PIXEL_BYTES * column + 2, p.y, box.low.y, box.high.y);
            store_sample(samples + PIXEL_BYTES * column + 4, p.z, box.low.z, box.high.z);
        }
        png_write_row(png, samples);
    }
    png_write_end(png, NULL);
    png_destroy_write_struct(&png, &info);
    free(samples);
    free(text);
}
