// Decoding the images that a server sends, with libjpeg-turbo and libpng.
#ifndef KM_CLIENTS_IMAGES_H
#define KM_CLIENTS_IMAGES_H

#include "codec/look_blend.h"

#include <kinemesh/client.h>
#include <kinemesh/error.h>

// Safe on any bytes. The file must be of the size that `image` states. A JPEG may come out smaller, but with
// no fewer than `least_side` pixels on its shorter side. The pixels are released with free().
km_status km_decode_image(const km_client_image *image, uint32_t least_side, km_picture *picture,
                          km_error *error);

#endif
