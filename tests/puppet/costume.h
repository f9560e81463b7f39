// The puppet with UVs, and with a texture for each frame that is given by a formula.
#ifndef KM_TESTS_PUPPET_COSTUME_H
#define KM_TESTS_PUPPET_COSTUME_H

#include "formats/pixels.h"
#include "tests/puppet/puppet.h"

typedef struct costume {
    km_vec3 (*paint)(uint32_t clip, uint32_t frame, float u, float v); // sRGB.
    uint32_t side;
    const char *clip_keys; // More for each clip in the manifest, as in ", fps: 60"; or NULL.
} costume;

km_pixels costume_picture(costume style, uint32_t clip, uint32_t frame);

// As puppet_write() for a biped, with CLIP/0000.png and so on.
const char *costume_write(const char *folder, costume style, const puppet_clip *clips, size_t count,
                          const char *rest);

// Detail at every scale from a quarter of the texture to a fiftieth, which never repeats.
km_vec3 costume_cloth(float u, float v);

// The mean colour of an image file.
km_vec3 costume_mean(const uint8_t *bytes, size_t size);

#endif
