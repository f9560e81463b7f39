#include "capture/reconstruct/backdrop.h"

#include "base/fail.h"

enum { MOST_FRAMES = 16, PIXELS_PER_SHIFT = 600 };

// Distances between colours that run from 0 to 1.
static const float LEAST_CHANGE = 0.035f; // Of colour, beside brightness. Compression makes less.
static const float DEVIATIONS = 2;        // How many times a pixel's own noise is allowed on top of that.
static const float DARKEST_SHADOW = 0.6f, BRIGHTEST_GLOW = 1.15f; // Times the stage's brightness.

km_status km_backdrop_learn(const km_recording *recording, km_pixels *backdrop, km_error *error) {
    size_t count = (size_t)recording->facts.width * recording->facts.height;
    uint32_t frames = KM_MIN(recording->facts.frame_count, MOST_FRAMES);
    km_vec3 *means = KM_NEW(km_vec3, count);
    float *squares = KM_NEW(float, count);
    km_status status = KM_OK;
    for (uint32_t k = 0; k < frames && status == KM_OK; k++) {
        km_pixels image;
        status = km_recording_read(recording, k * recording->facts.frame_count / frames, &image, error);
        for (size_t i = 0; status == KM_OK && i < count; i++) {
            km_vec3 colour = km_colour_of_bytes(image.rgba + 4 * i);
            means[i] = km_add_scaled(means[i], colour, 1 / (float)frames);
            squares[i] += km_dot(colour, colour) / (float)frames;
        }
        free(image.rgba);
    }
    *backdrop = km_pixels_create(recording->facts.width, recording->facts.height);
    for (size_t i = 0; i < count; i++) {
        km_colour_to_bytes(means[i], backdrop->rgba + 4 * i);
        float deviation = sqrtf(km_clamp(squares[i] - km_dot(means[i], means[i]), 0, 1));
        backdrop->rgba[4 * i + 3] = (uint8_t)(deviation * UINT8_MAX);
    }
    free(means), free(squares);
    return status;
}

// 1 where the colour is as unlike the stage's as it may be.
static float unlikeness(km_vec3 seen, const uint8_t *backdrop) {
    km_vec3 stage = km_colour_of_bytes(backdrop);
    float light = km_dot(seen, stage) / (km_dot(stage, stage) + 1e-6f);
    float change = km_distance(seen, km_scale(stage, km_clamp(light, DARKEST_SHADOW, BRIGHTEST_GLOW)));
    return change / (LEAST_CHANGE + DEVIATIONS * (float)backdrop[3] / UINT8_MAX);
}

// Cameras shift a little between takes, which would make a subject of every edge on the stage.
static float least_unlikeness_near(const km_pixels *backdrop, km_vec3 seen, uint32_t x, uint32_t y) {
    uint32_t shift = 1 + backdrop->width / PIXELS_PER_SHIFT;
    uint32_t columns[] = {x - KM_MIN(x, shift), x, KM_MIN(x + shift, backdrop->width - 1)};
    uint32_t rows[] = {y - KM_MIN(y, shift), y, KM_MIN(y + shift, backdrop->height - 1)};
    float least = INFINITY;
    for (int k = 0; k < 9; k++) {
        least = fminf(least, unlikeness(seen, km_pixel(backdrop, columns[k % 3], rows[k / 3])));
    }
    return least;
}

km_mask km_backdrop_subtract(const km_pixels *backdrop, const km_pixels *image, float tolerance) {
    km_mask mask = km_mask_create(image->width, image->height);
    for (uint32_t y = 0; y < image->height; y++) {
        for (uint32_t x = 0; x < image->width; x++) {
            km_vec3 seen = km_colour_of_bytes(km_pixel(image, x, y));
            float evidence = unlikeness(seen, km_pixel(backdrop, x, y));
            evidence = evidence > tolerance ? least_unlikeness_near(backdrop, seen, x, y) : evidence;
            km_mask_set(&mask, km_voxel_index(&mask, x, y, 0), evidence / tolerance);
        }
    }
    km_mask_blur(&mask);
    return mask;
}
