// `kinemesh remesh` on small made-up clips: what it writes, and what it refuses.
#include "formats/mesh_file.h"
#include "formats/pixels.h"
#include "geometry/nearest.h"
#include "tests/capture/loose_clips.h"
#include "tests/reconstruct/film.h"
#include "tests/remesh/solids.h"
#include "tests/support/frames.h"
#include "tests/support/program.h"

#include <jansson.h>
#include <stb_image.h>
#include <unistd.h>

enum { FRAMES = 3, SIDE = 33, VERTICES = 32 * 32 + 2 };
#define STEP 0.03f // Along x, in each frame.

static float skittle(km_vec3 p) {
    return fminf(test_rod(p, (km_vec3){0, -0.3f, 0}, (km_vec3){0, 0.3f, 0}, 0.2f),
                 test_rod(p, (km_vec3){0, 0.2f, 0}, (km_vec3){0.4f, 0.2f, 0}, 0.1f));
}

// Frame 0 stands on the floor.
static km_vec3 colour_at(km_vec3 position, uint32_t frame) {
    return (km_vec3){0.4f + position.x - STEP * (float)frame, position.y, 0.5f + position.z};
}

// Each frame has voxels of another size, and its vertices in another order.
static km_mesh frame_of(uint32_t frame) {
    km_mesh mesh = test_solid(skittle, 0.03f + 0.004f * (float)frame);
    test_shuffle(&mesh, frame);
    mesh.colours = KM_NEW(uint8_t, 4 * mesh.vertex_count);
    for (uint32_t v = 0; v < mesh.vertex_count; v++) {
        mesh.positions[v] = km_add(mesh.positions[v], (km_vec3){STEP * (float)frame, 0.5f, 0});
        km_colour_to_bytes(colour_at(mesh.positions[v], frame), mesh.colours + 4 * v);
    }
    return mesh;
}

static const char *write_clip(const char *name) {
    for (uint32_t frame = 0; frame < FRAMES; frame++) {
        km_mesh mesh = frame_of(frame);
        test_write_frame(name, frame, &mesh);
        km_mesh_free(&mesh);
    }
    return test_path(name);
}

#define remesh(folder, ...) test_kinemesh("remesh", test_path("slide"), "-o", test_path(folder), __VA_ARGS__)

static int remesh_once(void **state __attribute__((unused))) {
    write_clip("slide");
    setenv("KINEMESH_THREADS", "3", true);
    test_process process = test_succeed(remesh("out", "--size", "32"));
    assert_contains(process.err, "Using 33 pixels");
    return 0;
}

static void read_frame(const char *name, uint32_t frame, uint32_t count, km_vec3 *positions) {
    km_frames read = test_read_cache_part(test_path(name), frame, 1);
    assert_int_equal(read.vertex_count, count);
    memcpy(positions, read.positions, count * sizeof *positions);
    km_frames_free(&read);
}

static km_mesh read_mesh(const char *name) {
    km_mesh mesh;
    km_error error;
    assert_ok(km_mesh_read(test_path(name), &mesh, &error), error);
    return mesh;
}

static km_pixels read_image(const char *name) {
    km_pixels pixels;
    km_error error;
    assert_ok(km_image_read(test_path(name), &pixels, &error), error);
    return pixels;
}

static size_t pixel_of(const km_mesh *mesh, uint32_t corner) {
    const float *uv = mesh->uvs + 2 * mesh->uv_triangles[corner];
    return (size_t)((1 - uv[1]) * SIDE) * SIDE + (size_t)(uv[0] * SIDE);
}

TEST(the_images_hold_the_clip_s_vertices_and_colours) {
    json_t *index = json_load_file(test_path("out/geometry-video/video.json"), 0, NULL);
    double low[3], high[3];
    require(json_unpack(index, "{s[{s[FFF] s[FFF]}]}", "clips", "low", low, low + 1, low + 2, "high", high,
                        high + 1, high + 2) == 0);
    json_decref(index);
    int width, height, channels;
    uint16_t *samples =
        stbi_load_16(test_path("out/geometry-video/slide/geometry/0002.png"), &width, &height, &channels, 0);
    require(samples && width == SIDE && height == SIDE && channels == 3);
    km_pixels colours = read_image("out/geometry-video/slide/colour/0002.png");
    km_mesh mesh = read_mesh("out/mesh.obj");
    read_frame("out/slide.pc2", 2, VERTICES, mesh.positions);
    for (uint32_t c = 0; c < 3 * mesh.triangle_count; c++) {
        km_vec3 p = mesh.positions[mesh.triangles[c]];
        const float expected[] = {p.x, p.y, p.z};
        for (int k = 0; k < 3; k++) {
            assert_near(low[k] + (high[k] - low[k]) * samples[3 * pixel_of(&mesh, c) + k] / 65535,
                        expected[k], 1e-5);
        }
        assert_between(
            km_distance(km_colour_of_bytes(colours.rgba + 4 * pixel_of(&mesh, c)), colour_at(p, 2)), 0, 0.02);
    }
    km_mesh_free(&mesh);
    free(colours.rgba);
    stbi_image_free(samples);
}

TEST(a_vertex_lies_on_each_frame_and_keeps_its_place_there) {
    km_vec3 first[VERTICES], last[VERTICES];
    read_frame("out/slide.pc2", 0, VERTICES, first);
    read_frame("out/slide.pc2", 2, VERTICES, last);
    km_mesh input = frame_of(2);
    km_nearest *surface = km_nearest_create(input.positions, input.triangles, input.triangle_count);
    float drift = 0;
    for (uint32_t v = 0; v < VERTICES; v++) {
        assert_true(km_nearest_point(surface, last[v], 1e-4f, &(km_surface_point){0}));
        drift += km_distance(km_add(first[v], (km_vec3){2 * STEP, 0, 0}), last[v]) / VERTICES;
    }
    assert_between(drift, 0, STEP); // Half of the way that it has slid.
    km_nearest_free(surface);
    km_mesh_free(&input);
}

TEST(a_coarser_level_is_the_start_of_the_finest) {
    enum { COARSE = 8 * 8 + 2 };
    test_succeed(remesh("coarse", "--size", "33", "--level", "2"));
    km_vec3 fine[VERTICES], coarse[COARSE];
    read_frame("out/slide.pc2", 1, VERTICES, fine);
    read_frame("coarse/slide.pc2", 1, COARSE, coarse);
    assert_memory_equal(fine, coarse, sizeof coarse);
    km_mesh mesh = read_mesh("coarse/mesh.obj"), level = read_mesh("out/geometry-video/level.2.obj");
    assert_int_equal(test_euler_number(&level), 2);
    assert_int_equal(mesh.triangle_count, level.triangle_count);
    assert_memory_equal(mesh.triangles, level.triangles, 3 * sizeof(uint32_t) * mesh.triangle_count);
    km_mesh_free(&mesh);
    km_mesh_free(&level);
}

TEST(a_stopped_run_goes_on_and_gives_the_same_bytes_on_one_thread) {
    setenv("KINEMESH_THREADS", "1", true);
    const char *obstacle = test_write_text("again/geometry-video", "");
    test_process stopped = remesh("again", "--size", "33");
    test_expect_status(&stopped, 1);
    assert_contains(stopped.err, "geometry-video");
    unlink(obstacle);

    json_t *facts = json_loads(test_succeed(remesh("again", "--size", "33", "--json")).out, 0, NULL);
    assert_int_equal(json_integer_value(json_object_get(facts, "resumed")), FRAMES);
    assert_between(json_real_value(json_object_get(facts, "mean_mm")), 0.1, 5);
    json_decref(facts);
    test_succeed(test_run(TEST_WORDS("/usr/bin/diff", "-r", test_path("out"), test_path("again"))));
}

// The meshes are given without their colours, and no camera is low enough to see the underside.
TEST(colour_comes_from_the_cameras_and_what_they_miss_is_filled) {
    km_mesh mesh = frame_of(0);
    const char *studio = test_film_studio(&(test_film){.mesh = &mesh}, "studio");
    free(mesh.colours);
    mesh.colours = NULL;
    test_process process =
        test_succeed(test_kinemesh("remesh", test_write_frame("plain", 0, &mesh), "-o", test_path("filmed"),
                                   "--size", "33", "--studio", studio, "--json"));
    km_mesh_free(&mesh);
    json_t *facts = json_loads(process.out, 0, NULL);
    double seen;
    require(json_unpack(facts, "{s[{s[{sF}]}]}", "clips", "frames", "seen", &seen) == 0);
    json_decref(facts);
    assert_between(seen, 0.8, 0.999);

    mesh = read_mesh("filmed/mesh.obj");
    km_pixels image = read_image("filmed/geometry-video/plain/colour/0000.png");
    km_pixels texture = read_image("filmed/plain/0000.jpg");
    float image_error = 0, texture_error = 0, corner_count = 3 * (float)mesh.triangle_count;
    for (uint32_t c = 0; c < 3 * mesh.triangle_count; c++) {
        km_vec3 truth = colour_at(mesh.positions[mesh.triangles[c]], 0);
        const float *uv = mesh.uvs + 2 * mesh.uv_triangles[c];
        float miss = km_distance(km_colour_of_bytes(image.rgba + 4 * pixel_of(&mesh, c)), truth);
        assert_between(miss, 0, 0.2);
        image_error += miss / corner_count;
        km_vec3 shown =
            km_pixels_sample(&texture, uv[0] * (float)texture.width, (1 - uv[1]) * (float)texture.height);
        texture_error += km_distance(shown, truth) / corner_count;
    }
    assert_between(image_error, 0, 0.02);
    assert_between(texture_error, 0, 0.03);
    free(image.rgba);
    free(texture.rgba);
    km_mesh_free(&mesh);
}

TEST(a_frame_with_a_large_handle_is_named_with_its_genus) {
    const char *clip = write_clip("hoop");
    km_mesh ring = test_solid(test_ring, 0.04f);
    test_write_frame("hoop", 1, &ring);
    km_mesh_free(&ring);
    test_process process = test_kinemesh("remesh", clip, "-o", test_path("refused"), "--size", "17");
    test_expect_status(&process, 1);
    assert_contains(process.err, "hoop/0001.ply (frame 1 of hoop): it has genus 1 ");
    assert_contains(process.err, "\"kinemesh align\"");
    assert_int_not_equal(access(test_path("refused/character.yaml"), F_OK), 0);

    test_succeed(test_kinemesh("remesh", test_path("hoop/*1.ply"), "-o", test_path("refused"), "--size", "17",
                               "--handles", "2"));
}

TEST(a_size_or_level_that_cannot_be_had_is_explained) {
    test_process tiny = remesh("none", "--size", "2"),
                 coarse = remesh("none", "--size", "33", "--level", "5");
    test_expect_status(&tiny, 2);
    assert_contains(tiny.err, "--size");
    test_expect_status(&coarse, 1);
    assert_contains(coarse.err, "levels 0 to 4");
    assert_int_not_equal(access(test_path("none"), F_OK), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_images_hold_the_clip_s_vertices_and_colours),
        cmocka_unit_test(a_vertex_lies_on_each_frame_and_keeps_its_place_there),
        cmocka_unit_test(a_coarser_level_is_the_start_of_the_finest),
        cmocka_unit_test(a_stopped_run_goes_on_and_gives_the_same_bytes_on_one_thread),
        cmocka_unit_test(colour_comes_from_the_cameras_and_what_they_miss_is_filled),
        cmocka_unit_test(a_frame_with_a_large_handle_is_named_with_its_genus),
        cmocka_unit_test(a_size_or_level_that_cannot_be_had_is_explained),
    };
    return cmocka_run_group_tests(tests, remesh_once, NULL);
}
