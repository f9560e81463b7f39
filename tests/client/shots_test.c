// Camera images, from a studio that filmed the puppet as it walked and turned, through to an engine.
#include "formats/mesh_file.h"
#include "formats/pixels.h"
#include "formats/take.h"
#include "tests/client/live.h"
#include "tests/puppet/puppet.h"
#include "tests/reconstruct/film.h"

#include <stdio.h>

enum { CAMERAS = 3, FRAMES = 8, MOST_VERTICES = 1024 };
#define FLOOR "floor: -0.1\n"
static const float LIFT = 0.1f;

// Unlike the backdrop, it has no green. Its red tells the height.
static km_vec3 paint(km_vec3 rest) {
    return (km_vec3){km_clamp(rest.y / 2, 0, 1), 0, 1};
}

static int film(void **state) {
    (void)state;
    puppet_write("puppet", 2, &(puppet_clip){"walk", 0.3f, 1.5f, 0.8f, 90, .heading = 130, .swing = 10}, 1,
                 "");
    km_mesh mesh;
    km_take_file take;
    km_frames frames;
    km_error error;
    assert_ok(km_mesh_read(test_path("puppet/mesh.obj"), &mesh, &error), error);
    assert_ok(km_take_file_open(test_path("puppet/walk.pc2"), 0, NULL, &take, &error), error);
    assert_ok(km_take_file_read(&take, 0, FRAMES, &mesh, &frames, &error), error);
    test_film_studio(&(test_film){&mesh, &frames, CAMERAS, .distortion = -0.1f, .paint = paint}, "studio");
    km_frames_free(&frames);
    km_take_file_close(&take);
    km_mesh_free(&mesh);
    return 0;
}

// The share of the triangles whose middles have their own colour in the shot. The space is Unreal's.
static float share_in_place(const km_client_shot *shot, const float *positions, const uint32_t *triangles,
                            uint32_t count) {
    km_pixels image;
    require(km_image_decode("", shot->image.bytes, shot->image.size, &image, NULL) == KM_OK);
    uint32_t matches = 0;
    for (size_t t = 0; t < count; t++) {
        float middle[4] = {0, 0, 0, 1}, seen[3] = {0};
        for (size_t i = 0; i < 9; i++) {
            middle[i % 3] += positions[3 * (size_t)triangles[3 * t + i / 3] + i % 3] / 3;
        }
        for (size_t i = 0; i < 12; i++) {
            seen[i / 4] += shot->matrix[i] * middle[i % 4];
        }
        float distance = km_distance((km_vec3){middle[0], middle[1], middle[2]},
                                     (km_vec3){shot->position[0], shot->position[1], shot->position[2]});
        assert_between(seen[2], 0.8 * distance, 1.001 * distance);
        km_vec3 colour = km_pixels_sample(&image, seen[0] / seen[2] * (float)image.width,
                                          seen[1] / seen[2] * (float)image.height);
        matches += colour.y < 0.25f && fabsf(colour.x - (middle[2] / 100 - LIFT) / 2) < 0.2f;
    }
    free(image.rgba);
    return (float)matches / (float)count;
}

static void expect_shots_in_place(const char *manifest, uint32_t frame_count) {
    km_character_close(test_build(test_write_text("m.yaml", manifest), "filmed.kmc"));
    test_server server = test_serve(test_path("filmed.kmc"));
    test_client client = test_client_open(
        &server, NULL,
        (km_client_options){KM_CLIENT_SPACE_UNREAL, .stepped = true, .meshes = true, .looks = true});
    test_client_spawn(&client, (km_client_entry){0});
    const km_client_state *state = km_client_state_of(client.client, client.character);
    while (!km_client_look_of(client.client, client.character, 0)) {
        test_client_await(&client, KM_CLIENT_LOOKS);
    }
    for (uint32_t tick = 0; tick < frame_count; tick++) {
        test_client_advance(&client, tick + 1);
        test_client_await(&client, KM_CLIENT_FRAME);
        const km_client_look *look =
            km_client_look_of(client.client, client.character, state->looks.numbers[0]);
        require(km_client_fetch_look(client.client, client.character, state->looks.numbers[0], true) ==
                KM_CLIENT_OK);
        while (!look->has_all_shots) {
            require(!test_client_await(&client, KM_CLIENT_LOOKS)->text);
        }
        require(look->shot_count == CAMERAS && !look->has_texture && !look->shape == !!state->mesh);
        static float positions[3 * MOST_VERTICES];
        static uint32_t triangles[3 * MOST_VERTICES];
        km_client_mesh_buffers buffers = {{positions, .vertex_capacity = MOST_VERTICES},
                                          .triangles = triangles,
                                          .triangle_capacity = MOST_VERTICES};
        require(!state->mesh ||
                km_client_read_mesh(client.client, client.character, &buffers, NULL) == KM_CLIENT_OK);
        for (const km_client_shot *shot = look->shots; shot != look->shots + CAMERAS; shot++) {
            assert_between(state->mesh
                               ? share_in_place(shot, positions, triangles, state->mesh->triangle_count)
                               : share_in_place(shot, look->shape, state->model->triangles,
                                                state->model->triangle_count),
                           0.9, 1);
        }
    }
    km_visit_close(&client);
    test_server_stop(&server);
}

TEST(a_range_of_a_point_cache_gets_its_own_shots) {
    expect_shots_in_place(
        "mesh: puppet/mesh.obj\n" FLOOR
        "clips:\n  walk: {source: puppet/walk.pc2, range: [2, 7], studio: studio/studio.yaml}\n",
        4);
}

TEST(unaligned_meshes_get_the_shots_that_their_numbers_say) {
    expect_shots_in_place("aligned: false\nstudio: studio/studio.yaml\n" FLOOR
                          "clips: {walk: \"studio/truth/000[4-7].ply\"}\n",
                          3);
    expect_shots_in_place(
        "aligned: false\nstudio: studio/studio.yaml\n" FLOOR "clips: {walk: studio/truth/0005.ply}\n", 2);
}

TEST(a_private_character_keeps_its_shots) {
    km_character_close(test_build(
        test_write_text("m.yaml", "studio: studio/studio.yaml\nclips: {walk: studio/truth}\n"), "own.kmc"));
    assert_contains(test_succeed(test_kinemesh("info", test_path("own.kmc"))).out,
                    "cameras: 3, with 24 images");
    test_server server = test_serve("--private-basis", "*", test_path("own.kmc"));
    test_client client = test_client_open(&server, NULL, (km_client_options){.stepped = true, .looks = true});
    test_client_spawn(&client, (km_client_entry){0});
    require(!km_client_state_of(client.client, client.character)->model->has_looks);
    km_visit_close(&client);
    test_server_stop(&server);
}

TEST(frames_past_the_studios_end_are_refused_and_lost_footage_is_a_warning) {
    const char *late = test_write_text(
        "late.yaml", "clips: {walk: {source: studio/truth, studio: studio/studio.yaml, studio_frame: 2}}\n");
    test_process refused = test_kinemesh("build", late, "-o", test_path("late.kmc"));
    test_expect_status(&refused, 1);
    assert_contains(refused.err, "clip \"walk\" ends at studio frame 9, but");

    test_write_text("studio/cam1/0003.ppm", "P6 and no more");
    km_character *character = test_build(
        test_write_text("m.yaml", "studio: studio/studio.yaml\nclips: {walk: studio/truth}\n"), "torn.kmc");
    assert_contains(puppet_warnings(), "such frames get no camera images");
    require(km_character_look(character, 3)->shot_count == 0 &&
            km_character_look(character, 4)->shot_count == CAMERAS);
    km_character_close(character);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_range_of_a_point_cache_gets_its_own_shots),
        cmocka_unit_test(unaligned_meshes_get_the_shots_that_their_numbers_say),
        cmocka_unit_test(a_private_character_keeps_its_shots),
        cmocka_unit_test(frames_past_the_studios_end_are_refused_and_lost_footage_is_a_warning),
    };
    return cmocka_run_group_tests(tests, film, NULL);
}
