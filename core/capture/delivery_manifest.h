// The character.yaml of a folder of aligned clips.
#ifndef KM_CAPTURE_DELIVERY_MANIFEST_H
#define KM_CAPTURE_DELIVERY_MANIFEST_H

#include "capture/delivery.h"

// Appends the whole file. The delivery's folder exists.
void km_delivery_manifest(const km_delivery *delivery, bool has_textures, km_buffer *text);

#endif
