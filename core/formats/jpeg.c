// Writing JPEG files with libjpeg-turbo, whose fitted Huffman tables make them a tenth smaller than stb's.
#include "formats/image.h"

#include <stdio.h>

#include <jpeglib.h>

// Above this, colour is kept at full resolution.
enum { FINE_QUALITY = 90 };

void km_jpeg_encode(const km_pixels *pixels, int quality, km_buffer *bytes) {
    struct jpeg_compress_struct jpeg;
    struct jpeg_error_mgr errors;
    jpeg.err = jpeg_std_error(&errors); // Only memory can run out, and then it ends the process as we do.
    jpeg_create_compress(&jpeg);
    unsigned char *file = NULL;
    unsigned long size = 0;
    jpeg_mem_dest(&jpeg, &file, &size);
    jpeg.image_width = pixels->width;
    jpeg.image_height = pixels->height;
    jpeg.input_components = 4;
    jpeg.in_color_space = JCS_EXT_RGBX;
    jpeg_set_defaults(&jpeg);
    jpeg_set_quality(&jpeg, quality, TRUE);
    jpeg.optimize_coding = TRUE;
    if (quality > FINE_QUALITY) {
        jpeg.comp_info->h_samp_factor = jpeg.comp_info->v_samp_factor = 1;
    }
    jpeg_start_compress(&jpeg, TRUE);
    while (jpeg.next_scanline < pixels->height) {
        JSAMPROW row = pixels->rgba + 4 * (size_t)pixels->width * jpeg.next_scanline;
        jpeg_write_scanlines(&jpeg, &row, 1);
    }
    jpeg_finish_compress(&jpeg);
    jpeg_destroy_compress(&jpeg);
    km_buffer_append(bytes, file, size);
    free(file);
}
