// What lies along most of a picture's edges is taken to be the backdrop.
#include "capture/reconstruct/matte.h"

#include "base/statistics.h"
#include "capture/reconstruct/backdrop.h"

static const float DARK = 0.1f;              // Added to brightness, since dark pixels' hues are noise.
static const float SCREEN_SATURATION = 0.2f; // The least of a coloured screen.
static const float SCREEN_COSINE = 0.85f;    // Between the hues of a screen and of its name: 32 degrees.
static const float LEAST_CONTRAST = 0.08f;   // Between a subject and a plain backdrop.
static const float SHADE = 0.2f; // Where the subject begins, from the backdrop's brightness to its own.

// The holes that are filled, as shares of the subject. A key is seldom wrong, but brightness often is, and
// the gap under an arm is about 0.01.
static const float KEY_HOLES = 0.0005f, BRIGHTNESS_HOLES = 0.004f;

static const float SHADOW_RADIUS = 0.03f; // Creases are as dark as a black backdrop. On a person, 2 cm.

static size_t pixel_count(const km_pixels *picture) {
    return (size_t)picture->width * picture->height;
}

static size_t edge_length(const km_pixels *picture) {
    return 2 * ((size_t)picture->width + picture->height);
}

static size_t edge_pixel(const km_pixels *picture, size_t i) {
    size_t along = i / 2, width = picture->width;
    return along < width ? i % 2 * (picture->height - 1) * width + along
                         : (along - width) * width + i % 2 * (width - 1);
}

static float brightness(km_vec3 colour) {
    return (colour.x + colour.y + colour.z) / 3;
}

// The colour less its grey, whatever light falls on it.
static km_vec3 tint_of(km_vec3 colour) {
    float grey = brightness(colour);
    return km_scale(km_subtract(colour, (km_vec3){grey, grey, grey}), 1 / (grey + DARK));
}

// The median colour along the edges, of those pixels that have about the hue of `like` unless that is black.
static km_vec3 edge_colour(const km_pixels *picture, km_vec3 like) {
    size_t length = edge_length(picture), count = 0;
    float *channels = KM_NEW(float, 3 * length);
    for (size_t i = 0; i < length; i++) {
        km_vec3 colour = km_colour_of_bytes(picture->rgba + 4 * edge_pixel(picture, i)),
                tint = tint_of(colour);
        if (brightness(like) == 0 ||
            (km_length(tint) > SCREEN_SATURATION &&
             km_dot(km_normalize(tint), km_normalize(tint_of(like))) > SCREEN_COSINE)) {
            channels[count] = colour.x, channels[length + count] = colour.y,
            channels[2 * length + count] = colour.z;
            count++;
        }
    }
    if (count > length / 10) {
        like = (km_vec3){km_quantile(channels, count, 0.5f), km_quantile(channels + length, count, 0.5f),
                         km_quantile(channels + 2 * length, count, 0.5f)};
    }
    free(channels);
    return like;
}

static bool has_alpha(const km_pixels *picture) {
    bool has_clear = false, has_opaque = false;
    for (size_t i = 0; i < pixel_count(picture); i++) {
        *(picture->rgba[4 * i + 3] > UINT8_MAX / 2 ? &has_opaque : &has_clear) = true;
    }
    return has_clear && has_opaque;
}

km_matting_kind km_matting_guess(const km_pixels *image) {
    return has_alpha(image)                                                           ? KM_MATTING_GIVEN
           : km_length(tint_of(edge_colour(image, (km_vec3){0}))) > SCREEN_SATURATION ? KM_MATTING_CHROMA_KEY
                                                                                      : KM_MATTING_THRESHOLD;
}

static void orient(km_mask *mask, const km_pixels *picture, km_polarity polarity) {
    size_t solid = 0;
    for (size_t i = 0; i < edge_length(picture); i++) {
        solid += km_voxel_is_solid(mask, edge_pixel(picture, i));
    }
    bool inverts =
        polarity == KM_POLARITY_GUESSED ? 2 * solid > edge_length(picture) : polarity == KM_POLARITY_DARK;
    for (size_t i = 0; inverts && i < pixel_count(picture); i++) {
        mask->fill[i] = KM_VOXEL_FULL - mask->fill[i];
    }
}

// Stretched to the full range, since many tools write 0 and 1.
static km_mask take_as_given(const km_pixels *picture, km_polarity polarity) {
    km_mask mask = km_mask_create(picture->width, picture->height);
    bool by_alpha = has_alpha(picture);
    int least = UINT8_MAX, most = 0;
    for (size_t i = 0; i < pixel_count(picture); i++) {
        const uint8_t *p = picture->rgba + 4 * i;
        mask.fill[i] = by_alpha ? p[3] : KM_MAX(KM_MAX(p[0], p[1]), p[2]);
        least = KM_MIN(least, mask.fill[i]), most = KM_MAX(most, mask.fill[i]);
    }
    for (size_t i = 0; most - least < UINT8_MAX && i < pixel_count(picture); i++) {
        mask.fill[i] = (uint8_t)((mask.fill[i] - least) * KM_VOXEL_FULL / KM_MAX(most - least, 1));
    }
    orient(&mask, picture, by_alpha ? KM_POLARITY_LIGHT : polarity);
    return mask;
}

// The screen is a wedge of tints round the key's. So its shadows, which have the same tint, belong to it.
static km_mask key_out(const km_pixels *image, const km_matting *matting) {
    km_mask mask = km_mask_create(image->width, image->height);
    km_vec3 key = tint_of(edge_colour(image, matting->key)), hue = km_normalize(key);
    float saturation = KM_MAX(km_length(key), 1e-3f);
    for (size_t i = 0; i < pixel_count(image); i++) {
        km_vec3 tint = tint_of(km_colour_of_bytes(image->rgba + 4 * i));
        float along = km_dot(tint, hue), across = km_length(km_add_scaled(tint, hue, -along));
        float likeness = (along - across / 2) / saturation;
        km_mask_set(&mask, i, 2 - 2 * likeness * matting->tolerance);
    }
    return mask;
}

// Otsu's level would cut off the subject's shaded side, so the level lies much nearer the backdrop's.
static km_mask cut_by_brightness(const km_pixels *image, const km_matting *matting) {
    float stage = brightness(edge_colour(image, (km_vec3){0})), sums[2] = {0}, counts[2] = {0};
    for (size_t i = 0; i < pixel_count(image); i++) {
        float contrast = brightness(km_colour_of_bytes(image->rgba + 4 * i)) - stage;
        if (fabsf(contrast) > LEAST_CONTRAST) {
            sums[contrast > 0] += fabsf(contrast), counts[contrast > 0]++;
        }
    }
    bool is_light = matting->polarity != KM_POLARITY_GUESSED ? matting->polarity == KM_POLARITY_LIGHT
                    : matting->threshold > 0                 ? stage < matting->threshold
                                                             : sums[1] >= sums[0];
    float sign = is_light ? 1 : -1, contrast = sums[is_light] / KM_MAX(counts[is_light], 1);
    float level = matting->threshold > 0
                      ? matting->threshold
                      : stage + sign * matting->tolerance * KM_MAX(SHADE * contrast, LEAST_CONTRAST);
    km_mask mask = km_mask_create(image->width, image->height);
    for (size_t i = 0; i < pixel_count(image); i++) {
        km_mask_set(&mask, i,
                    1 + sign * (brightness(km_colour_of_bytes(image->rgba + 4 * i)) - level) /
                            LEAST_CONTRAST);
    }
    km_mask_tidy(&mask, 0); // Or specks would be joined to the subject.
    km_mask_close(&mask, SHADOW_RADIUS);
    return mask;
}

km_mask km_matte(const km_matting *matting, const km_pixels *picture, const km_pixels *backdrop) {
    if (matting->kind == KM_MATTING_GIVEN) {
        return take_as_given(picture, matting->polarity);
    }
    km_mask mask = matting->kind == KM_MATTING_CHROMA_KEY ? key_out(picture, matting)
                   : matting->kind == KM_MATTING_THRESHOLD
                       ? cut_by_brightness(picture, matting)
                       : km_backdrop_subtract(backdrop, picture, matting->tolerance);
    km_mask_tidy(&mask, matting->kind == KM_MATTING_CHROMA_KEY ? KEY_HOLES : BRIGHTNESS_HOLES);
    return mask;
}
