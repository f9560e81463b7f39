#include "report/pictures.h"

#include "base/memory.h"
#include "character/borrowed_mesh.h"
#include "formats/palette.h"
#include "formats/pixels.h"
#include "geometry/normals.h"
#include "geometry/raster.h"

enum { SHEET_POSES = 10, SHEET_WIDTH = 1200, TALLEST_SHEET = 260, OVERSAMPLING = 2, HEAT_CELLS = 64 };
enum { CELL = SHEET_WIDTH * OVERSAMPLING / SHEET_POSES, MARGIN = 4 * OVERSAMPLING }; // In oversampled pixels.

static const float VIEW_ANGLE = -60 * KM_RADIANS_PER_DEGREE;
static const km_vec3 CLAY = {0.59f, 0.67f, 0.78f}, SKY = {1, 1, 1}, GROUND = {0.89f, 0.9f, 0.93f};
static const km_vec3 LIGHT = {-0.3f, -0.5f, 0.8f};

static bool is_clear(const void *palette, uint32_t triangle, const float weights[3]) {
    return km_palette_is_clear(palette, triangle, weights);
}

static km_vec3 lit_colour(const km_palette *palette, const km_vec3 *corners, uint32_t triangle, float x,
                          float y) {
    const km_mesh *mesh = &palette->mesh;
    const uint32_t *own = mesh->triangles + 3 * (size_t)triangle;
    float weights[3];
    km_raster_weights(corners, own, x, y, weights);
    km_vec3 colour =
        mesh->colours || mesh->material_count ? km_palette_colour(palette, triangle, weights) : CLAY;
    km_vec3 normal = km_area_vector(corners, own);
    return km_scale(colour, 0.4f + 0.6f * fabsf(km_dot(km_normalize(normal), km_normalize(LIGHT))));
}

// Corners are in the cell's pixels, with z towards the eye. The ground begins at the row `horizon`.
static void draw_cell(const km_pixels *sheet, uint32_t cell, uint32_t horizon, const km_palette *palette,
                      const km_vec3 *corners) {
    km_raster raster =
        km_raster_draw_with_holes(CELL, sheet->height, corners, palette->mesh.triangles,
                                  palette->mesh.triangle_count, (km_raster_holes){is_clear, palette});
    for (uint32_t y = 0; y < raster.height; y++) {
        for (uint32_t x = 0; x < CELL; x++) {
            uint32_t triangle = raster.triangles[y * CELL + x];
            km_vec3 colour = triangle != KM_NO_TRIANGLE
                                 ? lit_colour(palette, corners, triangle, (float)x + 0.5f, (float)y + 0.5f)
                             : y < horizon ? SKY
                                           : GROUND;
            km_colour_to_bytes(colour, km_pixel(sheet, cell * CELL + x, y));
        }
    }
    km_raster_free(&raster);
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

km_pixels km_contact_sheet(km_watch *watch, km_layer layer) {
    const km_character_info *info = &watch->character->info;
    km_vec3 low, high;
    km_frames poses = gather_poses(watch, layer, &low, &high);
    float scale = fminf(CELL / fmaxf(high.x - low.x, 0.75f * info->height),
                        TALLEST_SHEET * OVERSAMPLING / (high.y - low.y));
    km_pixels large = km_pixels_create(SHEET_POSES * CELL, (uint32_t)((high.y - low.y) * scale) + 2 * MARGIN);
    km_mesh mesh = km_borrow_mesh(info);
    km_palette palette = km_palette_create(&mesh);
    for (uint32_t i = 0; i < SHEET_POSES; i++) {
        km_vec3 *corners = km_frame(&poses, i);
        for (km_vec3 *p = corners; p != corners + poses.vertex_count; p++) {
            *p = (km_vec3){0.5f * CELL + (p->x - (low.x + high.x) / 2) * scale,
                           MARGIN + (high.y - p->y) * scale, p->z * scale};
        }
        draw_cell(&large, i, MARGIN + (uint32_t)(high.y * scale), &palette, corners);
    }
    km_pixels sheet = km_pixels_resize(&large, SHEET_WIDTH, large.height / OVERSAMPLING);
    free(large.rgba);
    km_palette_free(&palette);
    km_frames_free(&poses);
    return sheet;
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

km_pixels km_heat_map(const km_sections *data, uint32_t from, uint32_t to, float farthest, float *nearest) {
    static const km_vec3 ramp[] = {{20, 24, 70}, {30, 110, 160}, {110, 200, 170}, {252, 248, 220}};
    km_descriptor rows[HEAT_CELLS] = {0}, columns[HEAT_CELLS] = {0};
    describe_phases(data, from, rows);
    describe_phases(data, to, columns);
    km_pixels picture = km_pixels_create(HEAT_CELLS, HEAT_CELLS);
    *nearest = INFINITY;
    for (size_t i = 0; i < (size_t)HEAT_CELLS * HEAT_CELLS; i++) {
        float distance = km_shape_distance(&rows[i / HEAT_CELLS], &columns[i % HEAT_CELLS]);
        size_t bands = KM_COUNT_OF(ramp) - 1;
        float level = fminf(distance / farthest, 0.999f) * (float)bands;
        km_vec3 colour = km_mix(ramp[(int)level], ramp[(int)level + 1], level - floorf(level));
        km_colour_to_bytes(km_scale(colour, 1.0f / UINT8_MAX), picture.rgba + 4 * i);
        *nearest = fminf(*nearest, distance);
    }
    return picture;
}
