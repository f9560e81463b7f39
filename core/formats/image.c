#include "formats/image.h"

#include "base/fail.h"
#include "formats/pnm.h"
#include "formats/text.h"

#include <stb_image.h>
#include <stb_image_write.h>

enum { CHANNELS = 4 };

km_status km_image_check_sides(const char *name, int64_t width, int64_t height, km_error *error) {
    if (width < 1 || height < 1 || width > KM_MAX_IMAGE_SIDE || height > KM_MAX_IMAGE_SIDE) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "%s: %lld by %lld pixels, but a side may have from 1 to %d",
                       name, (long long)width, (long long)height, KM_MAX_IMAGE_SIDE);
    }
    return KM_OK;
}

static km_status check_bytes(const char *name, size_t size, km_error *error) {
    if (size > KM_MAX_IMAGE_BYTES) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "%s: with it the images take %zu bytes, but the limit is %d",
                       name, size, KM_MAX_IMAGE_BYTES);
    }
    return KM_OK;
}

km_status km_image_decode(const char *name, const void *bytes, size_t size, km_pixels *pixels,
                          km_error *error) {
    *pixels = (km_pixels){0};
    KM_TRY(check_bytes(name, size, error));
    if (km_is_pnm(bytes, size)) {
        return km_pnm_decode(name, bytes, size, pixels, error);
    }
    int width = 0, height = 0, channels = 0;
    if (!stbi_info_from_memory(bytes, (int)size, &width, &height, &channels)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "%s: not a PNG, JPEG, BMP, TGA, GIF, PSD, PNM or HDR image",
                       name);
    }
    // A BMP that runs from the top down states a negative height.
    KM_TRY(km_image_check_sides(name, width, llabs(height), error));
    uint8_t *rgba = stbi_load_from_memory(bytes, (int)size, &width, &height, &channels, CHANNELS);
    if (!rgba) {
        const char *reason = stbi_failure_reason();
        return KM_FAIL(error, KM_ERROR_FORMAT, "%s: the image is damaged or cut off (%s)", name,
                       reason ? reason : "no reason given");
    }
    *pixels = (km_pixels){(uint32_t)width, (uint32_t)height, rgba};
    return KM_OK;
}

km_status km_image_read(const char *path, km_pixels *pixels, km_error *error) {
    *pixels = (km_pixels){0};
    km_mapped_file file;
    KM_TRY(km_map_at_most(path, KM_MAX_IMAGE_BYTES, &file, error));
    km_status status = km_image_decode(path, file.bytes, file.size, pixels, error);
    km_file_unmap(&file);
    return status;
}

static void append_part(void *bytes, void *part, int size) {
    km_buffer_append(bytes, part, (size_t)size);
}

void km_png_encode(const km_pixels *pixels, km_buffer *bytes) {
    if (!stbi_write_png_to_func(append_part, bytes, (int)pixels->width, (int)pixels->height, CHANNELS,
                                pixels->rgba, 0)) {
        km_out_of_memory((size_t)pixels->width * pixels->height, CHANNELS);
    }
}

static km_status keep(km_mesh *mesh, const char *name, km_image kept, int32_t *image, km_error *error) {
    uint32_t count_before = mesh->image_count;
    int32_t number = km_mesh_add_image(mesh, &kept);
    size_t total = 0;
    for (uint32_t i = 0; i < mesh->image_count; i++) {
        total += mesh->images[i].size;
    }
    km_status status = check_bytes(name, total, error);
    if (status == KM_OK) {
        *image = number;
    } else if (mesh->image_count > count_before) {
        free((void *)mesh->images[--mesh->image_count].bytes);
    }
    return status;
}

km_status km_image_import_pixels(km_mesh *mesh, const char *name, const km_pixels *pixels, int32_t *image,
                                 km_error *error) {
    *image = KM_NO_IMAGE;
    KM_TRY(km_image_check_sides(name, pixels->width, pixels->height, error));
    km_buffer png = {0};
    km_png_encode(pixels, &png);
    km_status status = keep(mesh, name, (km_image){KM_IMAGE_PNG, png.size, png.bytes}, image, error);
    km_buffer_free(&png);
    return status;
}

static bool starts_with(const void *bytes, size_t size, const char *mark) {
    return size >= strlen(mark) && memcmp(bytes, mark, strlen(mark)) == 0;
}

bool km_image_type_of(const void *bytes, size_t size, km_image_type *type) {
    *type = starts_with(bytes, size, "\x89PNG") ? KM_IMAGE_PNG : KM_IMAGE_JPEG;
    return *type == KM_IMAGE_PNG || starts_with(bytes, size, "\xff\xd8\xff");
}

km_status km_image_import(km_mesh *mesh, const char *name, const void *bytes, size_t size, int32_t *image,
                          km_error *error) {
    *image = KM_NO_IMAGE;
    km_pixels pixels;
    KM_TRY(km_image_decode(name, bytes, size, &pixels, error));
    km_image_type type;
    km_status status = km_image_type_of(bytes, size, &type)
                           ? keep(mesh, name, (km_image){type, size, bytes}, image, error)
                           : km_image_import_pixels(mesh, name, &pixels, image, error);
    free(pixels.rgba);
    return status;
}

km_status km_image_import_file(km_mesh *mesh, const char *path, int32_t *image, km_error *error) {
    *image = KM_NO_IMAGE;
    km_mapped_file file;
    KM_TRY(km_map_at_most(path, KM_MAX_IMAGE_BYTES, &file, error));
    km_status status = km_image_import(mesh, path, file.bytes, file.size, image, error);
    km_file_unmap(&file);
    return status;
}
