// Netpbm's images: PBM, PGM and PPM as text or bytes, of any depth, and PAM and PFM.
#ifndef KM_FORMATS_PNM_H
#define KM_FORMATS_PNM_H

#include "formats/image.h"

#include <stdbool.h>

bool km_is_pnm(const uint8_t *bytes, size_t size);

// Of bytes that have passed that test. `name` is for messages. On failure there is nothing to free.
km_status km_pnm_decode(const char *name, const uint8_t *bytes, size_t size, km_pixels *pixels,
                        km_error *error);

#endif
