#include "cli/dresser.h"

#include "base/fail.h"
#include "base/notify.h"
#include "cli/cli.h"
#include "codec/look_blend.h"
#include "formats/pixels.h"

enum { QUALITY = 95 };

// The looks of one frame that could be decoded.
typedef struct outfit {
    uint32_t count, width, height;
    km_blend_term terms[KM_MAX_MIXED_LOOKS];
    float weight, flow_unit;
    bool is_opaque;
} outfit;

static km_picture decode(km_dresser *dresser, km_image file) {
    km_pixels pixels = {0};
    km_error trouble;
    if (file.size > 0 && km_image_decode("a texture", file.bytes, file.size, &pixels, &trouble) != KM_OK &&
        !dresser->has_warned) {
        km_notify(&km_console_progress, KM_NOTICE_WARNING, "%s; it is left out", trouble.message);
        dresser->has_warned = true;
    }
    return (km_picture){pixels.width, pixels.height, pixels.rgba};
}

// A look that is alone is written as it is.
static km_status put_on(km_dresser *dresser, const km_looks *looks, outfit *o, km_buffer *file,
                        km_error *error) {
    for (uint32_t i = 0; i < looks->count; i++) {
        km_look_files files = {0};
        KM_TRY(dresser->fetch(dresser->context, looks->numbers[i], &files, error));
        km_picture texture = decode(dresser, files.texture);
        if (!texture.rgba) {
            continue;
        }
        if (looks->count == 1) {
            km_buffer_append(file, files.texture.bytes, files.texture.size);
        }
        o->terms[o->count++] = (km_blend_term){texture, decode(dresser, files.flow), looks->weights[i]};
        o->weight += looks->weights[i];
        o->width = KM_MAX(o->width, texture.width);
        o->height = KM_MAX(o->height, texture.height);
        o->flow_unit = files.flow_unit;
        o->is_opaque &= files.texture.type == KM_IMAGE_JPEG;
    }
    return KM_OK;
}

static void blend(outfit *o, km_buffer *file) {
    for (uint32_t i = 0; i < o->count; i++) {
        o->terms[i].weight /= o->weight;
    }
    km_pixels pixels = km_pixels_create(o->width, o->height);
    km_blend_looks(o->terms, o->count, o->flow_unit, o->width, o->height, pixels.rgba,
                   4 * (ptrdiff_t)o->width);
    o->is_opaque ? km_jpeg_encode(&pixels, QUALITY, file) : km_png_encode(&pixels, file);
    free(pixels.rgba);
}

static km_status make_texture(void *context, uint32_t frame, km_buffer *file, km_error *error) {
    km_dresser *dresser = context;
    outfit o = {.is_opaque = true};
    km_status status = put_on(dresser, (const km_looks *)dresser->frames.bytes + frame, &o, file, error);
    if (status == KM_OK && o.count > 0 && file->size == 0) {
        blend(&o, file);
    }
    for (uint32_t i = 0; i < o.count; i++) {
        free((void *)o.terms[i].texture.rgba);
        free((void *)o.terms[i].flow.rgba);
    }
    return status;
}

void km_dresser_serve(km_dresser *dresser, km_output *output) {
    km_output_paint(output, (km_output_painter){make_texture, dresser});
}

void km_dresser_note(km_dresser *dresser, const km_looks *looks) {
    km_buffer_append(&dresser->frames, looks, sizeof *looks);
}

void km_dresser_close(km_dresser *dresser) {
    km_buffer_free(&dresser->frames);
}
