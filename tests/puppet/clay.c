#include "tests/puppet/clay.h"

#include "formats/image.h"
#include "formats/mesh_file.h"
#include "geometry/isosurface.h"

static const float VOXEL = 0.05f;
enum { LIMBS = 7, IMAGE_SIDE = 32 };

const clay_clip clay_walker[CLAY_CLIP_COUNT] = {
    {"idle", 12, .heading = -70},
    {"walk", 50, 1.2f, 24, .heading = 40},
    {"run", 36, 2.4f, 16, .heading = 170},
    {"wave", 24, .heading = 100, .waves = true},
};

typedef struct limb {
    km_vec3 from, to;
    float radius;
} limb;

static limb hanging(km_vec3 joint, float length, float forwards, float radius) {
    return (limb){joint, km_add_scaled(joint, (km_vec3){0, -cosf(forwards), sinf(forwards)}, length), radius};
}

// The beak and the pack tell its front from its back.
static void pose(const clay_clip *clip, uint32_t frame, limb limbs[LIMBS]) {
    float swing = clip->period ? 0.45f * sinf(2 * KM_PI * (float)frame / (float)clip->period) : 0;
    float raise = clip->waves ? 2.2f * powf(sinf(KM_PI * (float)frame / (float)(clip->frames - 1)), 2) : 0;
    limbs[0] = (limb){{0, 0.95f, 0}, {0, 1.55f, 0}, 0.17f};
    limbs[1] = (limb){{0, 1.6f, 0}, {0, 1.6f, 0.3f}, 0.08f};
    limbs[2] = (limb){{-0.12f, 1.2f, -0.22f}, {0.12f, 1.2f, -0.22f}, 0.13f};
    limbs[3] = hanging((km_vec3){0.12f, 0.85f, 0}, 0.77f, swing, 0.08f);
    limbs[4] = hanging((km_vec3){-0.12f, 0.85f, 0}, 0.77f, -swing, 0.08f);
    limbs[5] = hanging((km_vec3){0.27f, 1.4f, 0}, 0.55f, -swing, 0.07f);
    limbs[6] = hanging((km_vec3){-0.27f, 1.4f, 0}, 0.55f, swing + raise, 0.07f);
}

static float depth_in(const limb *limbs, km_vec3 point) {
    float depth = -INFINITY;
    for (const limb *l = limbs; l != limbs + LIMBS; l++) {
        km_vec3 axis = km_subtract(l->to, l->from);
        float along = km_clamp(km_dot(km_subtract(point, l->from), axis) / km_dot(axis, axis), 0, 1);
        depth = KM_MAX(depth, l->radius - km_distance(point, km_add_scaled(l->from, axis, along)));
    }
    return depth;
}

km_mesh clay_frame(const clay_clip *clip, uint32_t frame) {
    limb limbs[LIMBS];
    pose(clip, frame, limbs);
    float shift = VOXEL * fmodf(0.37f * (float)frame, 1);
    km_voxels voxels = km_voxels_create((km_vec3){-0.45f - shift, -0.1f - shift, -0.55f - shift}, VOXEL,
                                        (uint32_t[]){20, 42, 27});
    for (size_t i = 0; i < km_voxel_count(&voxels); i++) {
        float depth = depth_in(limbs, km_world_of_grid(&voxels, km_voxel_place(&voxels, i)));
        voxels.fill[i] = (uint8_t)(KM_VOXEL_FULL * km_clamp(0.5f + depth / (2 * VOXEL), 0, 1));
    }
    km_mesh mesh = km_isosurface(&voxels);
    km_voxels_free(&voxels);

    km_vec3 place = {3, clip->floor, -2};
    float step = clip->turn / CLAY_FPS * KM_RADIANS_PER_DEGREE,
          heading = clip->heading * KM_RADIANS_PER_DEGREE;
    for (uint32_t f = 0; f < frame; f++) {
        place =
            km_add(place, km_turn(km_yaw_of(heading + step / 2), (km_vec3){0, 0, clip->speed / CLAY_FPS}));
        heading += step;
    }
    mesh.colours = KM_NEW(uint8_t, 4 * (size_t)mesh.vertex_count);
    for (size_t v = 0; v < mesh.vertex_count; v++) {
        mesh.colours[4 * v + (mesh.positions[v].y < CLAY_WAIST ? 0 : 2)] = mesh.colours[4 * v + 3] = 255;
        mesh.positions[v] = km_add(place, km_turn(km_yaw_of(heading), mesh.positions[v]));
    }
    return mesh;
}

// Odd triangles lie a quarter of the image higher than even ones, so nearly every vertex is on a seam. The
// image's lower half is red beside blue, and its upper half is two different greens.
static void unwrap(km_mesh *mesh, float floor) {
    mesh->uv_count = 3 * mesh->triangle_count;
    mesh->uvs = KM_NEW(float, 2 * (size_t)mesh->uv_count);
    mesh->uv_triangles = KM_NEW(uint32_t, mesh->uv_count);
    for (size_t c = 0; c < mesh->uv_count; c++) {
        mesh->uv_triangles[c] = (uint32_t)c;
        mesh->uvs[2 * c] =
            km_clamp((mesh->positions[mesh->triangles[c]].y - floor) / (2 * CLAY_WAIST), 0.02f, 0.98f);
        mesh->uvs[2 * c + 1] = c / 3 % 2 ? 0.375f : 0.125f;
    }
    free(mesh->colours);
    mesh->colours = NULL;
}

static void write_image(const char *stem, clay_paint paint, uint32_t frame) {
    uint8_t rgba[IMAGE_SIDE][IMAGE_SIDE][4] = {0};
    for (int i = 0; i < IMAGE_SIDE * IMAGE_SIDE; i++) {
        int row = i / IMAGE_SIDE, column = i % IMAGE_SIDE;
        uint8_t *pixel = rgba[paint == CLAY_UPSIDE_DOWN ? IMAGE_SIDE - 1 - row : row][column];
        pixel[3] = 255;
        if (row < IMAGE_SIDE / 2) {
            pixel[1] = (uint8_t)(row < IMAGE_SIDE / 4 ? 255 : frame);
        } else {
            pixel[column < IMAGE_SIDE / 2 ? 0 : 2] = 255;
        }
    }
    km_buffer png = {0};
    km_png_encode(&(km_pixels){IMAGE_SIDE, IMAGE_SIDE, &rgba[0][0][0]}, &png);
    char *name = km_format("%s.png", stem);
    test_write(name, png.bytes, png.size);
    free(name);
    km_buffer_free(&png);
}

static void write_frame(const char *folder, clay_paint paint, const clay_clip *clip, uint32_t frame) {
    km_mesh mesh = clay_frame(clip, frame);
    km_buffer bytes = {0};
    char *stem = km_format("%s/%s/%03u", folder, clip->name, frame);
    if (paint == CLAY_COLOURS) {
        km_ply_encode(&mesh, &bytes);
    } else {
        unwrap(&mesh, clip->floor);
        km_obj_encode(&mesh, NULL, &bytes);
        write_image(stem, paint, frame);
    }
    char *name = km_format("%s.%s", stem, paint == CLAY_COLOURS ? "ply" : "obj");
    test_write(name, bytes.bytes, bytes.size);
    free(name);
    free(stem);
    km_buffer_free(&bytes);
    km_mesh_free(&mesh);
}

const char *clay_write(const char *folder, clay_paint paint, const clay_clip *clips, size_t count,
                       const char *rest) {
    char text[2048], *name = km_format("%s/character.yaml", folder);
    size_t length = (size_t)snprintf(text, sizeof text, "aligned: false\nclips:\n");
    for (const clay_clip *clip = clips; clip != clips + count; clip++) {
        for (uint32_t frame = 0; frame < clip->frames; frame++) {
            write_frame(folder, paint, clip, frame);
        }
        length += (size_t)snprintf(text + length, sizeof text - length, "  %s: %s\n", clip->name, clip->name);
    }
    snprintf(text + length, sizeof text - length, "%s", rest);
    const char *path = test_write_text(name, text);
    free(name);
    return path;
}

const char *clay_write_walker(const char *folder, clay_paint paint, const char *rest) {
    char *text =
        km_format("motions:\n  idle: {loop: true, clips: [idle]}\n  walk: {loop: true, clips: [walk]}\n"
                  "  run: {loop: true, clips: [run]}\n  wave: {clips: [wave]}\n%s",
                  rest);
    const char *path = clay_write(folder, paint, clay_walker, CLAY_CLIP_COUNT, text);
    free(text);
    return path;
}
