#include "report/pictures.h"

#include "base/memory.h"
#include "formats/image.h"

enum { SHEET_POSES = 10, SHEET_WIDTH = 1200, TALLEST_SHEET = 260, OVERSAMPLING = 2, HEAT_CELLS = 64 };
static const float VIEW_ANGLE = -60 * KM_RADIANS_PER_DEGREE;
static const km_vec3 CLAY = {150, 170, 200};

typedef struct canvas {
    int width, height;
    km_vec3 *colours;
    float *depths;
} canvas;

// What gives the surface its colour. An image that cannot be decoded has no pixels.
typedef struct palette {
    const km_character_info *info;
    km_pixels *images;
} palette;

static palette palette_create(const km_character_info *info) {
    palette paints = {info, KM_NEW(km_pixels, info->image_count)};
    for (uint32_t i = 0; info->uvs && i < info->image_count; i++) {
        km_image_decode("", info->images[i].bytes, info->images[i].size, &paints.images[i], NULL);
    }
    return paints;
}

static void palette_free(palette *paints) {
    for (uint32_t i = 0; i < paints->info->image_count; i++) {
        free(paints->images[i].rgba);
    }
    free(paints->images);
}

static size_t pixel_at(float place, km_wrap wrap, uint32_t count) {
    place = wrap == KM_WRAP_REPEAT   ? place - floorf(place)
            : wrap == KM_WRAP_MIRROR ? fabsf(remainderf(place, 2))
                                     : place;
    return (size_t)km_clamp(place * (float)count, 0, (float)count - 1);
}

static const uint8_t *texel_at(const palette *paints, const km_material *material, size_t triangle,
                               const float *shares) {
    if (material->image == KM_NO_IMAGE || !paints->images[material->image].rgba) {
        return NULL;
    }
    const km_pixels *image = &paints->images[material->image];
    float u = 0, v = 0;
    for (size_t k = 0; k < 3; k++) {
        const float *uv = paints->info->uvs + 2 * (size_t)paints->info->uv_triangles[3 * triangle + k];
        u += shares[k] * uv[0];
        v += shares[k] * uv[1];
    }
    return image->rgba + 4 * (pixel_at(1 - v, material->wrap[1], image->height) * image->width +
                              pixel_at(u, material->wrap[0], image->width));
}

// The sRGB colour where a triangle's corners have these shares. False where the surface is mostly clear.
static bool colour_at(const palette *paints, size_t triangle, const float *shares, km_vec3 *colour) {
    const km_character_info *info = paints->info;
    if (!info->colours && info->material_count == 0) {
        *colour = CLAY;
        return true;
    }
    km_material material =
        info->material_count ? info->materials[info->triangle_materials[triangle]] : km_material_defaults("");
    const uint8_t *texel = texel_at(paints, &material, triangle, shares);
    float rgba[4];
    for (size_t i = 0; i < 4; i++) {
        float own = info->colours ? 0 : UINT8_MAX;
        for (size_t k = 0; info->colours && k < 3; k++) {
            own += shares[k] * (float)info->colours[4 * (size_t)info->triangles[3 * triangle + k] + i];
        }
        // sRGB is nearly a power of linear light, so products can be taken in it.
        float tint = i < 3 ? km_srgb_of_linear(material.colour[i]) : material.colour[i];
        rgba[i] = KM_MIN(own * tint * (texel ? (float)texel[i] / UINT8_MAX : 1), UINT8_MAX);
    }
    *colour = (km_vec3){rgba[0], rgba[1], rgba[2]};
    return material.alpha_mode == KM_ALPHA_OPAQUE ||
           rgba[3] >= UINT8_MAX * (material.alpha_mode == KM_ALPHA_MASK ? material.alpha_cutoff : 0.5f);
}

// Corners are in pixels, with z towards the eye.
static void draw_triangle(canvas *c, const km_vec3 *p, const palette *paints, size_t triangle) {
    km_vec3 normal = km_cross(km_subtract(p[1], p[0]), km_subtract(p[2], p[0]));
    float facing = fabsf(km_dot(km_normalize(normal), km_normalize((km_vec3){-0.3f, -0.5f, 0.8f})));
    int left = (int)km_clamp(fminf(fminf(p[0].x, p[1].x), p[2].x), 0, (float)c->width);
    int right = (int)km_clamp(fmaxf(fmaxf(p[0].x, p[1].x), p[2].x), -1, (float)c->width - 1);
    int top = (int)km_clamp(fminf(fminf(p[0].y, p[1].y), p[2].y), 0, (float)c->height);
    int bottom = (int)km_clamp(fmaxf(fmaxf(p[0].y, p[1].y), p[2].y), -1, (float)c->height - 1);
    for (int y = top; y <= bottom && normal.z != 0; y++) {
        for (int x = left; x <= right; x++) {
            km_vec3 here = {(float)x + 0.5f, (float)y + 0.5f, 0};
            float depth = 0, least = 1, shares[3];
            for (int k = 0; k < 3; k++) {
                shares[k] = km_cross(km_subtract(p[(k + 1) % 3], here), km_subtract(p[(k + 2) % 3], here)).z /
                            normal.z;
                depth += shares[k] * p[k].z;
                least = KM_MIN(least, shares[k]);
            }
            km_vec3 colour;
            if (least >= 0 && depth > c->depths[y * c->width + x] &&
                colour_at(paints, triangle, shares, &colour)) {
                c->depths[y * c->width + x] = depth;
                c->colours[y * c->width + x] = km_scale(colour, 0.4f + 0.6f * facing);
            }
        }
    }
}

static km_picture develop(canvas c) {
    km_picture picture = km_picture_create(c.width / OVERSAMPLING, c.height / OVERSAMPLING);
    for (int i = 0; i < picture.width * picture.height; i++) {
        km_vec3 sum = {0};
        for (int k = 0; k < OVERSAMPLING * OVERSAMPLING; k++) {
            int x = i % picture.width * OVERSAMPLING + k % OVERSAMPLING,
                y = i / picture.width * OVERSAMPLING + k / OVERSAMPLING;
            sum = km_add_scaled(sum, c.colours[y * c.width + x], 1.0f / (OVERSAMPLING * OVERSAMPLING));
        }
        memcpy(picture.pixels + 3 * (size_t)i, (uint8_t[]){(uint8_t)sum.x, (uint8_t)sum.y, (uint8_t)sum.z},
               3);
    }
    free(c.colours);
    free(c.depths);
    return picture;
}

// In the eye's frame. `low` and `high` get their bounds, and the floor's.
static km_frames gather_poses(km_watch *watch, km_layer layer, km_vec3 *low, km_vec3 *high) {
    const km_sections *data = &watch->character->data;
    km_frames poses = km_frames_create(SHEET_POSES, watch->character->info.vertex_count);
    float gap = layer.mixture.seconds / (SHEET_POSES - !km_motion_loops(km_layer_motion(data, &layer)));
    km_yaw view = km_yaw_of(-VIEW_ANGLE);
    *low = (km_vec3){0};
    *high = (km_vec3){1e-6f, 1e-6f, 0};
    for (uint32_t i = 0; i < SHEET_POSES; i++) {
        km_watch_show_layer(watch, &layer);
        for (uint32_t v = 0; v < poses.vertex_count; v++) {
            km_vec3 p = km_frame(&poses, i)[v] = km_turn(view, watch->positions[v]);
            *low = (km_vec3){KM_MIN(low->x, p.x), KM_MIN(low->y, p.y), 0};
            *high = (km_vec3){KM_MAX(high->x, p.x), KM_MAX(high->y, p.y), 0};
        }
        layer.phase = km_layer_phase_after(data, &layer, layer.phase, gap);
    }
    return poses;
}

km_picture km_contact_sheet(km_watch *watch, km_layer layer) {
    const km_character_info *info = &watch->character->info;
    km_vec3 low, high;
    km_frames poses = gather_poses(watch, layer, &low, &high);
    float cell = (float)SHEET_WIDTH * OVERSAMPLING / SHEET_POSES, margin = 4 * OVERSAMPLING;
    float scale = fminf(cell / fmaxf(high.x - low.x, 0.75f * info->height),
                        TALLEST_SHEET * OVERSAMPLING / (high.y - low.y));
    canvas c = {SHEET_WIDTH * OVERSAMPLING, (int)((high.y - low.y) * scale + 2 * margin)};
    c.colours = KM_NEW(km_vec3, (size_t)c.width * c.height);
    c.depths = KM_NEW(float, (size_t)c.width *c.height);
    for (int i = 0; i < c.width * c.height; i++) {
        c.colours[i] = i / c.width < (int)(margin + high.y * scale) ? (km_vec3){255, 255, 255}
                                                                    : (km_vec3){226, 230, 236};
        c.depths[i] = -INFINITY;
    }
    palette paints = palette_create(info);
    for (uint32_t i = 0; i < SHEET_POSES; i++) {
        for (size_t t = 0; t < info->triangle_count; t++) {
            km_vec3 corners[3];
            for (int k = 0; k < 3; k++) {
                km_vec3 p = km_frame(&poses, i)[info->triangles[3 * t + k]];
                corners[k] = (km_vec3){cell * ((float)i + 0.5f) + (p.x - (low.x + high.x) / 2) * scale,
                                       margin + (high.y - p.y) * scale, p.z * scale};
            }
            draw_triangle(&c, corners, &paints, t);
        }
    }
    palette_free(&paints);
    km_frames_free(&poses);
    return develop(c);
}

static void describe_phases(const km_sections *data, uint32_t motion, km_descriptor *descriptors) {
    const km_motion *m = &data->motions[motion];
    float initial[KM_MAX_PARAMETERS] = {m->axes[0].initial, m->axes[1].initial, m->axes[2].initial};
    km_layer layer = km_layer_create(data, motion, initial);
    for (int i = 0; i < HEAT_CELLS; i++) {
        km_layer_add_descriptor(data, &layer, (float)m->phase_count * (float)i / HEAT_CELLS, 1,
                                &descriptors[i]);
    }
}

km_picture km_heat_map(const km_sections *data, uint32_t from, uint32_t to, float farthest, float *nearest) {
    static const km_vec3 ramp[] = {{20, 24, 70}, {30, 110, 160}, {110, 200, 170}, {252, 248, 220}};
    km_descriptor rows[HEAT_CELLS] = {0}, columns[HEAT_CELLS] = {0};
    describe_phases(data, from, rows);
    describe_phases(data, to, columns);
    km_picture picture = km_picture_create(HEAT_CELLS, HEAT_CELLS);
    *nearest = INFINITY;
    for (size_t i = 0; i < (size_t)HEAT_CELLS * HEAT_CELLS; i++) {
        float distance = km_shape_distance(&rows[i / HEAT_CELLS], &columns[i % HEAT_CELLS]);
        size_t bands = KM_COUNT_OF(ramp) - 1;
        float level = fminf(distance / farthest, 0.999f) * (float)bands;
        km_vec3 colour = km_mix(ramp[(int)level], ramp[(int)level + 1], level - floorf(level));
        memcpy(picture.pixels + 3 * i, (uint8_t[]){(uint8_t)colour.x, (uint8_t)colour.y, (uint8_t)colour.z},
               3);
        *nearest = fminf(*nearest, distance);
    }
    return picture;
}
