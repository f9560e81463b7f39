#include "proto/wire_material.h"

#include <string.h>

#define SAME(ours, theirs) ((int)(ours) == (int)(KINEMESH__##theirs))
_Static_assert(SAME(KM_ALPHA_MASK, ALPHA_MODE__ALPHA_MODE_MASK) &&
                   SAME(KM_ALPHA_BLEND, ALPHA_MODE__ALPHA_MODE_BLEND) &&
                   SAME(KM_WRAP_CLAMP, WRAP__WRAP_CLAMP) && SAME(KM_WRAP_MIRROR, WRAP__WRAP_MIRROR),
               "modes travel as their numbers");

static const char *const MEDIA_TYPES[] = {[KM_IMAGE_PNG] = "image/png", [KM_IMAGE_JPEG] = "image/jpeg"};

Kinemesh__Material km_material_to_wire(const km_material *material) {
    Kinemesh__Material message = KINEMESH__MATERIAL__INIT;
    message.name = (char *)material->name;
    message.n_colour = 4;
    message.colour = (float *)material->colour;
    message.metallic = material->metallic;
    message.roughness = material->roughness;
    message.double_sided = material->double_sided;
    message.alpha_mode = (Kinemesh__AlphaMode)material->alpha_mode;
    message.alpha_cutoff = material->alpha_cutoff;
    message.wrap_u = (Kinemesh__Wrap)material->wrap[0];
    message.wrap_v = (Kinemesh__Wrap)material->wrap[1];
    if (material->image != KM_NO_IMAGE) {
        message.texture_case = KINEMESH__MATERIAL__TEXTURE_IMAGE;
        message.image = (uint32_t)material->image;
    }
    return message;
}

Kinemesh__Image km_image_to_wire(const km_image *image) {
    Kinemesh__Image message = KINEMESH__IMAGE__INIT;
    message.media_type = (char *)MEDIA_TYPES[image->type];
    message.data = (ProtobufCBinaryData){image->size, (uint8_t *)image->bytes};
    return message;
}

static bool is_share(float value) {
    return value >= 0 && value <= 1;
}

static unsigned known_or_default(unsigned mode, unsigned last) {
    return mode <= last ? mode : 0;
}

static bool is_usable(const Kinemesh__Image *image) {
    return image->data.len > 0 && (strcmp(image->media_type, MEDIA_TYPES[KM_IMAGE_PNG]) == 0 ||
                                   strcmp(image->media_type, MEDIA_TYPES[KM_IMAGE_JPEG]) == 0);
}

bool km_material_from_wire(const Kinemesh__Material *message, const Kinemesh__Description *description,
                           km_material *material) {
    bool textured = message->texture_case == KINEMESH__MATERIAL__TEXTURE_IMAGE;
    if (message->n_colour != 4 || (textured && message->image >= description->n_images)) {
        return false;
    }
    textured = textured && is_usable(description->images[message->image]);
    *material = (km_material){.name = message->name,
                              .metallic = message->metallic,
                              .roughness = message->roughness,
                              .alpha_cutoff = message->alpha_cutoff,
                              .alpha_mode = known_or_default(message->alpha_mode, KM_ALPHA_BLEND),
                              .double_sided = message->double_sided,
                              .image = textured ? (int32_t)message->image : KM_NO_IMAGE,
                              .wrap = {known_or_default(message->wrap_u, KM_WRAP_MIRROR),
                                       known_or_default(message->wrap_v, KM_WRAP_MIRROR)}};
    bool good =
        is_share(message->metallic) && is_share(message->roughness) && is_share(message->alpha_cutoff);
    for (int i = 0; i < 4; i++) {
        material->colour[i] = message->colour[i];
        good &= is_share(message->colour[i]);
    }
    return good;
}

km_image km_image_from_wire(const Kinemesh__Image *message) {
    bool is_jpeg = strcmp(message->media_type, MEDIA_TYPES[KM_IMAGE_JPEG]) == 0;
    return (km_image){is_jpeg ? KM_IMAGE_JPEG : KM_IMAGE_PNG, message->data.len, message->data.data};
}
