#include "clients/c/images.h"

#include "base/fail.h"

#include <setjmp.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include <jpeglib.h>
#include <png.h>

enum { CHANNELS = 4, PNG_FIRST_BYTE = 0x89, MOST_SHRINKING = 8 };
enum { MOST_SCANS = 64 }; // Each scan of a progressive file takes a few bytes, and a pass over every pixel.

#define WRONG_SIZE "an image is not of the size that was stated"
#define NO_MEMORY "out of memory for an image"

// It begins with what libjpeg hands to its callbacks.
typedef struct jpeg_job {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr progress;
    jmp_buf escape;
    uint8_t *rgba;
} jpeg_job;

static void give_up(j_common_ptr jpeg) {
    longjmp(((jpeg_job *)jpeg)->escape, 1);
}

// A warning is of damage, such as a file that is cut off.
static void hear_message(j_common_ptr jpeg, int level) {
    if (level < 0) {
        give_up(jpeg);
    }
}

static void count_scans(j_common_ptr jpeg) {
    if (((jpeg_job *)jpeg)->jpeg.input_scan_number > MOST_SCANS) {
        give_up(jpeg);
    }
}

static km_status run_jpeg(jpeg_job *job, const km_client_image *image, uint32_t least_side, km_error *error) {
    struct jpeg_decompress_struct *jpeg = &job->jpeg;
    jpeg_create_decompress(jpeg);
    jpeg->progress = &job->progress;
    jpeg_mem_src(jpeg, image->bytes, image->size);
    jpeg_read_header(jpeg, TRUE);
    if (jpeg->image_width != image->width || jpeg->image_height != image->height) {
        return KM_FAIL(error, KM_ERROR_FORMAT, WRONG_SIZE);
    }
    uint32_t side = image->width < image->height ? image->width : image->height;
    while (jpeg->scale_denom < MOST_SHRINKING && side / (2 * jpeg->scale_denom) >= least_side) {
        jpeg->scale_denom *= 2;
    }
    jpeg->out_color_space = JCS_EXT_RGBA;
    jpeg_start_decompress(jpeg);
    size_t stride = (size_t)CHANNELS * jpeg->output_width;
    job->rgba = malloc(stride * jpeg->output_height);
    while (job->rgba && jpeg->output_scanline < jpeg->output_height) {
        jpeg_read_scanlines(jpeg, &(JSAMPROW){job->rgba + stride * jpeg->output_scanline}, 1);
    }
    return job->rgba ? KM_OK : KM_FAIL(error, KM_ERROR_MEMORY, NO_MEMORY);
}

static km_status try_jpeg(jpeg_job *job, const km_client_image *image, uint32_t least_side, km_error *error) {
    if (setjmp(job->escape)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "a JPEG image is damaged");
    }
    return run_jpeg(job, image, least_side, error);
}

static km_status decode_jpeg(const km_client_image *image, uint32_t least_side, km_picture *picture,
                             km_error *error) {
    jpeg_job job = {.progress.progress_monitor = count_scans};
    job.jpeg.err = jpeg_std_error(&job.errors);
    job.errors.error_exit = give_up;
    job.errors.emit_message = hear_message;
    km_status status = try_jpeg(&job, image, least_side, error);
    if (status == KM_OK) {
        *picture = (km_picture){job.jpeg.output_width, job.jpeg.output_height, job.rgba};
    } else {
        free(job.rgba);
    }
    jpeg_destroy_decompress(&job.jpeg);
    return status;
}

static km_status decode_png(const km_client_image *image, km_picture *picture, km_error *error) {
    png_image png = {.version = PNG_IMAGE_VERSION};
    if (!png_image_begin_read_from_memory(&png, image->bytes, image->size)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "a PNG image is damaged");
    }
    png.format = PNG_FORMAT_RGBA;
    png.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
    bool fits = png.width == image->width && png.height == image->height;
    uint8_t *rgba = fits ? malloc((size_t)CHANNELS * png.width * png.height) : NULL;
    km_status status = !fits   ? KM_FAIL(error, KM_ERROR_FORMAT, WRONG_SIZE)
                       : !rgba ? KM_FAIL(error, KM_ERROR_MEMORY, NO_MEMORY)
                       : png_image_finish_read(&png, NULL, rgba, 0, NULL)
                           ? KM_OK
                           : KM_FAIL(error, KM_ERROR_FORMAT, "a PNG image is damaged");
    png_image_free(&png);
    if (status == KM_OK) {
        *picture = (km_picture){image->width, image->height, rgba};
    } else {
        free(rgba);
    }
    return status;
}

km_status km_decode_image(const km_client_image *image, uint32_t least_side, km_picture *picture,
                          km_error *error) {
    *picture = (km_picture){0};
    return image->size > 0 && image->bytes[0] == PNG_FIRST_BYTE
               ? decode_png(image, picture, error)
               : decode_jpeg(image, least_side, picture, error);
}
