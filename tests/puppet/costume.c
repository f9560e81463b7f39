#include "tests/puppet/costume.h"

#include "base/random.h"
#include "capture/unwrap.h"
#include "formats/cache.h"
#include "formats/mesh_file.h"
#include "formats/number.h"
#include "tests/support/test.h"

km_pixels costume_picture(costume style, uint32_t clip, uint32_t frame) {
    km_pixels pixels = km_pixels_create(style.side, style.side);
    for (uint32_t y = 0; y < style.side; y++) {
        for (uint32_t x = 0; x < style.side; x++) {
            float u = ((float)x + 0.5f) / (float)style.side, v = 1 - ((float)y + 0.5f) / (float)style.side;
            km_colour_to_bytes(style.paint(clip, frame, u, v), km_pixel(&pixels, x, y));
        }
    }
    return pixels;
}

static const char *save(char *name, km_buffer *bytes) {
    const char *path = test_write(name, bytes->bytes, bytes->size);
    free(name);
    km_buffer_free(bytes);
    return path;
}

static void add_uvs(const char *folder) {
    char *name = km_format("%s/mesh.obj", folder);
    km_mesh mesh;
    km_error error;
    assert_ok(km_mesh_read(test_path(name), &mesh, &error), error);
    km_unwrap(&mesh);
    km_buffer bytes = {0};
    km_obj_encode(&mesh, NULL, &bytes);
    save(name, &bytes);
    km_mesh_free(&mesh);
}

static void write_textures(const char *folder, costume style, uint32_t clip, const char *name) {
    char *file = km_format("%s/%s.pc2", folder, name);
    km_cache cache;
    km_error error;
    assert_ok(km_cache_open(test_path(file), &cache, &error), error);
    for (uint32_t f = 0; f < cache.frame_count; f++) {
        km_pixels pixels = costume_picture(style, clip, f);
        km_buffer bytes = {0};
        km_png_encode(&pixels, &bytes);
        save(km_format("%s/%s/%04u.png", folder, name, f), &bytes);
        free(pixels.rgba);
    }
    km_cache_close(&cache);
    free(file);
}

const char *costume_write(const char *folder, costume style, const puppet_clip *clips, size_t count,
                          const char *rest) {
    puppet_write(folder, 2, clips, count, "");
    add_uvs(folder);
    km_buffer manifest = {0};
    km_append_text(&manifest, "name: puppet\nmesh: mesh.obj\nunits: m\nup: y\nclips:\n");
    for (uint32_t c = 0; c < count; c++) {
        const char *name = clips[c].name;
        char *line = km_format("  %s: {source: %s.pc2, textures: %s%s}\n", name, name, name,
                               style.clip_keys ? style.clip_keys : "");
        km_append_text(&manifest, line);
        free(line);
        write_textures(folder, style, c, name);
    }
    km_append_text(&manifest, rest);
    return save(km_format("%s/character.yaml", folder), &manifest);
}

static km_vec3 knot(int x, int y, int octave) {
    km_random random = {(uint64_t)((x + 100) * 7919 + (y + 100) * 104729 + octave)};
    float red = km_random_between(&random, -1, 1), green = km_random_between(&random, -1, 1);
    return (km_vec3){red, green, (red - green) / 2};
}

km_vec3 costume_cloth(float u, float v) {
    static const float knots_across[] = {4, 9, 21, 50};
    km_vec3 sum = {0.5f, 0.5f, 0.5f};
    for (int octave = 0; octave < 4; octave++) {
        float x = u * knots_across[octave], y = v * knots_across[octave],
              across = km_smoothstep(x - floorf(x));
        int left = (int)floorf(x), low = (int)floorf(y);
        km_vec3 value = km_mix(km_mix(knot(left, low, octave), knot(left + 1, low, octave), across),
                               km_mix(knot(left, low + 1, octave), knot(left + 1, low + 1, octave), across),
                               km_smoothstep(y - floorf(y)));
        sum = km_add_scaled(sum, value, 0.12f);
    }
    return sum;
}

km_vec3 costume_mean(const uint8_t *bytes, size_t size) {
    km_pixels pixels;
    km_error error;
    assert_ok(km_image_decode("a texture", bytes, size, &pixels, &error), error);
    size_t count = (size_t)pixels.width * pixels.height;
    km_vec3 sum = {0};
    for (size_t i = 0; i < count; i++) {
        sum = km_add(sum, km_colour_of_bytes(pixels.rgba + 4 * i));
    }
    free(pixels.rgba);
    return km_scale(sum, 1 / (float)count);
}
