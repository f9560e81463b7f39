#include "author/ladder.h"

enum { LOWEST_SIDE = 128 };

// A rung has four times the pixels of the one below, so for its bytes it pays to compress it hard. Only the
// top one is what is seen in the end.
enum { TOP_QUALITY = 92, LOWER_QUALITY = 70 };

uint32_t km_ladder_height(const km_pixels *picture) {
    uint32_t count = 1;
    for (uint32_t side = KM_MAX(picture->width, picture->height); side > LOWEST_SIDE; side = (side + 1) / 2) {
        count++;
    }
    return count;
}

static bool is_opaque(const km_pixels *picture) {
    uint8_t least = UINT8_MAX;
    for (size_t i = 0; i < (size_t)picture->width * picture->height; i++) {
        least &= picture->rgba[4 * i + 3];
    }
    return least == UINT8_MAX;
}

static km_rung compress(const km_pixels *picture, bool opaque, int quality) {
    km_rung rung = {opaque ? KM_BLOB_JPEG : KM_BLOB_PNG, picture->width, picture->height};
    opaque ? km_jpeg_encode(picture, quality, &rung.bytes) : km_png_encode(picture, &rung.bytes);
    return rung;
}

// A PNG is kept where it is needed for its alpha, or is the smaller anyway.
static km_rung top_rung(const km_pixels *picture, const km_image *file, bool opaque) {
    km_rung rung = {0};
    if (!file || (file->type == KM_IMAGE_PNG && opaque)) {
        rung = compress(picture, opaque, TOP_QUALITY);
    }
    if (file && (rung.bytes.size == 0 || file->size <= rung.bytes.size)) {
        km_buffer_free(&rung.bytes);
        rung = (km_rung){(km_blob_kind)file->type, picture->width, picture->height};
        km_buffer_append(&rung.bytes, file->bytes, file->size);
    }
    return rung;
}

km_ladder km_ladder_create(const km_pixels *picture, const km_image *file, uint32_t count) {
    bool opaque = is_opaque(picture);
    km_ladder ladder = {count};
    ladder.rungs[count - 1] = top_rung(picture, file, opaque);
    km_pixels smaller = {0};
    for (uint32_t i = count - 1; i-- > 0; picture = &smaller) {
        km_pixels half = km_pixels_resize(picture, (picture->width + 1) / 2, (picture->height + 1) / 2);
        free(smaller.rgba);
        smaller = half;
        ladder.rungs[i] = compress(&smaller, opaque, LOWER_QUALITY);
    }
    free(smaller.rgba);
    return ladder;
}

void km_ladder_free(km_ladder *ladder) {
    for (uint32_t i = 0; i < ladder->count; i++) {
        km_buffer_free(&ladder->rungs[i].bytes);
    }
    ladder->count = 0;
}

km_pixels km_ladder_decode(const km_ladder *ladder, uint32_t side) {
    const km_rung *rung = ladder->rungs;
    while (rung + 1 != ladder->rungs + ladder->count && KM_MAX(rung->width, rung->height) < side) {
        rung++;
    }
    km_pixels pixels;
    if (km_image_decode("", rung->bytes.bytes, rung->bytes.size, &pixels, NULL) != KM_OK) {
        km_out_of_memory(rung->width, 4 * (size_t)rung->height); // It has been decoded or encoded before.
    }
    return pixels;
}

uint32_t km_shelve_rung(km_blob_shelf *shelf, km_rung *rung) {
    km_blob_record record = {shelf->blob_bytes.size, (uint32_t)rung->bytes.size, rung->kind, rung->width,
                             rung->height};
    km_buffer_append(&shelf->blobs, &record, sizeof record);
    km_buffer_append(&shelf->blob_bytes, rung->bytes.bytes, rung->bytes.size);
    km_buffer_free(&rung->bytes);
    return (uint32_t)(shelf->blobs.size / sizeof record) - 1;
}

uint32_t km_shelve_ladder(km_blob_shelf *shelf, km_ladder *ladder) {
    uint32_t first = (uint32_t)(shelf->blobs.size / sizeof(km_blob_record));
    for (uint32_t i = 0; i < ladder->count; i++) {
        km_shelve_rung(shelf, &ladder->rungs[i]);
    }
    ladder->count = 0;
    return first;
}
