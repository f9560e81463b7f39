// One picture, compressed at several sizes, each twice the last.
#ifndef KM_AUTHOR_LADDER_H
#define KM_AUTHOR_LADDER_H

#include "character/looks.h"
#include "formats/pixels.h"

typedef struct km_rung {
    km_blob_kind kind;
    uint32_t width, height;
    km_buffer bytes;
} km_rung;

typedef struct km_ladder {
    uint32_t count;
    km_rung rungs[KM_MAX_IMAGE_SIZES];
} km_ladder;

// How many take the picture down to a few kilobytes.
uint32_t km_ladder_height(const km_pixels *picture);

// `file` is what the picture was decoded from, or NULL. A JPEG is the top rung as it is.
km_ladder km_ladder_create(const km_pixels *picture, const km_image *file, uint32_t count);
void km_ladder_free(km_ladder *ladder);

// The smallest rung that has at least this many pixels on a side, or else the top one.
km_pixels km_ladder_decode(const km_ladder *ladder, uint32_t side);

// The sections of a character file that hold blobs. Start from {0}.
typedef struct km_blob_shelf {
    km_buffer blobs, blob_bytes;
} km_blob_shelf;

// These return the number of the first blob that they add, and free what they were given.
uint32_t km_shelve_rung(km_blob_shelf *shelf, km_rung *rung);
uint32_t km_shelve_ladder(km_blob_shelf *shelf, km_ladder *ladder);

#endif
