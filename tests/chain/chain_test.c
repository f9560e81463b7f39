// The whole way: the demo is filmed by eight cameras, reconstructed, aligned, built, served and steered.
#include "formats/mesh_file.h"
#include "geometry/box.h"
#include "geometry/nearest.h"
#include "tests/reconstruct/film.h"
#include "tests/support/frames.h"
#include "tests/support/program.h"

enum { IDLE_FRAMES = 8, WALK_FRAMES = 38, FPS = 30 };

static void film_and_reconstruct(const km_mesh *mesh, const km_frames *frames, const char *name) {
    char *folder = km_format("filmed/%s", name);
    const char *studio =
        test_film_studio(&(test_film){mesh, frames, 8, 400, 300, .has_green_screen = true}, folder);
    test_succeed(test_kinemesh("reconstruct", studio, "-o", test_path(name), "--voxel", "0.025"));
    free(folder);
}

// Each aligned vertex belongs to the place on the demo that is nearest in the first frame.
static double mean_drift(const km_mesh *demo, const km_frames *truth, const km_frames *aligned) {
    km_nearest *nearest = km_nearest_create(truth->positions, demo->triangles, demo->triangle_count);
    double sum = 0;
    for (uint32_t v = 0; v < aligned->vertex_count; v++) {
        km_surface_point home;
        require(km_nearest_point(nearest, aligned->positions[v], INFINITY, &home));
        for (uint32_t f = 0; f < truth->frame_count; f++) {
            const uint32_t *corners = demo->triangles + 3 * (size_t)home.triangle;
            sum += km_distance(km_interpolate(km_frame(truth, f), corners, home.weights),
                               km_frame(aligned, f)[v]);
        }
    }
    km_nearest_free(nearest);
    return sum / aligned->vertex_count / truth->frame_count;
}

static km_box box_of(const km_frames *frames, uint32_t frame) {
    return km_box_around(km_frame(frames, frame), frames->vertex_count);
}

static km_vec3 place_of(const km_frames *frames, uint32_t frame) {
    km_vec3 sum = {0};
    for (uint32_t v = 0; v < frames->vertex_count; v++) {
        sum = km_add(sum, km_frame(frames, frame)[v]);
    }
    return km_scale((km_vec3){sum.x, 0, sum.z}, 1 / (float)frames->vertex_count);
}

static float metres_in_a_second(const km_frames *frames, uint32_t first) {
    return km_distance(place_of(frames, first), place_of(frames, first + FPS));
}

static km_frames serve_and_steer(const char *character, const char *script) {
    test_server server = test_serve(character, "--threads", "1");
    test_succeed(test_kinemesh("record", server.url, "--character", "aligned", "--script",
                               test_write_text("script.txt", script), "-o", test_path("steered.pc2")));
    test_server_stop(&server);
    return test_read_cache(test_path("steered.pc2"));
}

TEST(the_filmed_demo_becomes_a_character_that_walks_where_it_is_sent) {
    km_mesh demo;
    km_error error;
    assert_ok(km_mesh_read(KM_BUILD_FOLDER "/demo/mesh.ply", &demo, &error), error);
    km_frames idle = test_read_cache_part(KM_BUILD_FOLDER "/demo/idle.pc2", 0, IDLE_FRAMES);
    km_frames walk = test_read_cache_part(KM_BUILD_FOLDER "/demo/walk.pc2", 0, WALK_FRAMES);
    film_and_reconstruct(&demo, &idle, "idle");
    film_and_reconstruct(&demo, &walk, "walk");

    test_succeed(test_kinemesh("align", test_path("idle"), test_path("walk"), "-o", test_path("aligned"),
                               "--vertices", "1500", "--texture-size", "128"));
    km_frames aligned = test_read_cache(test_path("aligned/walk.pc2"));
    assert_int_equal(aligned.frame_count, WALK_FRAMES);
    double drift = mean_drift(&demo, &walk, &aligned);
    print_message("mean drift: %.1f cm\n", 100 * drift);
    assert_between(drift, 0, 0.05);

    const char *character = test_path("aligned.kmc");
    test_process build =
        test_succeed(test_kinemesh("build", test_path("aligned/character.yaml"), "-o", character));
    assert_contains(build.out, "2 feet");
    assert_contains(build.out, "looks: 46,");
    assert_contains(build.out, "cameras: 8,");

    km_frames steered = serve_and_steer(character, "0 motion walk\n3 path 0,5 2,6\n9 end\n");
    uint32_t last = steered.frame_count - 1;
    assert_near(metres_in_a_second(&steered, 3 * FPS / 2), metres_in_a_second(&walk, 0), 0.1);
    assert_between(km_distance(place_of(&steered, last), (km_vec3){2, 0, 6}), 0, 0.1);
    assert_between(metres_in_a_second(&steered, last - FPS), 0, 0.1);
    assert_near(box_of(&steered, last).high.y, box_of(&idle, 0).high.y, 0.04);
    assert_near(box_of(&steered, last).low.y, 0, 0.04);

    km_frames_free(&steered);
    km_frames_free(&aligned);
    km_frames_free(&walk);
    km_frames_free(&idle);
    km_mesh_free(&demo);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_filmed_demo_becomes_a_character_that_walks_where_it_is_sent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
