// Unaligned clips through the real program: what goes in comes out, and what cannot be done is explained.
#include "formats/image.h"
#include "formats/mesh_file.h"
#include "tests/puppet/clay.h"
#include "tests/support/program.h"

#include <unistd.h>

static const clay_clip bend = {"bend", 12, 1.2f, 24, 25, 60};

static void expect_failure(test_process process, const char *words) {
    test_expect_status(&process, 1);
    assert_contains(process.err, words);
}

static test_process build(const char *manifest) {
    return test_kinemesh("build", manifest, "-o", test_path("x.kmc"));
}

static test_process play(const char *output) {
    return test_kinemesh("play", test_path("x.kmc"), "--script", test_write_text("script.txt", "1 end\n"),
                         "-o", test_path(output));
}

static test_process copy_out(const char *output) {
    return test_kinemesh("synth", test_path("x.kmc"), "--from", "bend:0", "--to", "bend:11", "--time", "0.4",
                         "-o", test_path(output));
}

static km_mesh read_mesh(const char *path) {
    km_mesh mesh;
    km_error error;
    assert_ok(km_mesh_read_with_materials(path, NULL, &mesh, &error), error);
    return mesh;
}

static km_vec3 centre_of(const km_mesh *mesh) {
    float *areas = KM_NEW(float, mesh->vertex_count);
    km_vertex_areas(mesh->positions, mesh->vertex_count, mesh->triangles, mesh->triangle_count, areas);
    km_vec3 centre = {0};
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        centre = km_add_scaled(centre, (km_vec3){mesh->positions[v].x, 0, mesh->positions[v].z}, areas[v]);
    }
    free(areas);
    return centre;
}

// The furthest that a vertex of `output` is from any of `input`, once `move` and `yaw` have taken it there.
static float worst_miss(const km_mesh *output, const km_mesh *input, km_vec3 move, float yaw) {
    float worst = 0;
    for (uint32_t v = 0; v < output->vertex_count; v += 3) {
        km_vec3 place = km_add(km_turn(km_yaw_of(yaw), output->positions[v]), move);
        float nearest = INFINITY;
        for (uint32_t w = 0; w < input->vertex_count; w++) {
            nearest = KM_MIN(nearest, km_distance_squared(place, input->positions[w]));
        }
        worst = fmaxf(worst, sqrtf(nearest));
    }
    return worst;
}

TEST(a_plan_over_a_whole_clip_gives_the_capture_back_from_the_origin) {
    test_succeed(build(clay_write("colours", CLAY_COLOURS, &bend, 1, "")));
    test_succeed(test_kinemesh("synth", test_path("x.kmc"), "--from", "bend:0", "--to", "bend:11", "-o",
                               test_path("plan/%d.ply")));
    km_mesh inputs[] = {clay_frame(&bend, 0), clay_frame(&bend, 11)};
    km_mesh outputs[] = {read_mesh(test_path("plan/0.ply")), read_mesh(test_path("plan/11.ply"))};
    require(inputs[0].vertex_count != inputs[1].vertex_count && access(test_path("plan/12.ply"), F_OK) != 0);
    km_vec3 start = centre_of(&inputs[0]), way = km_subtract(centre_of(&inputs[1]), start),
            played = centre_of(&outputs[1]);
    float yaw = atan2f(way.x, way.z) - atan2f(played.x, played.z);
    assert_near(yaw / KM_RADIANS_PER_DEGREE, bend.heading, 10);
    for (int i = 0; i < 2; i++) {
        assert_between(worst_miss(&outputs[i], &inputs[i], start, yaw), 0, 1.2e-3);
        assert_between(outputs[i].triangle_count, 0.97 * inputs[i].triangle_count, inputs[i].triangle_count);
        for (size_t v = 0; v < outputs[i].vertex_count; v++) {
            float above = outputs[i].positions[v].y - CLAY_WAIST;
            require(fabsf(above) < 1e-3f || outputs[i].colours[4 * v + (above < 0 ? 0 : 2)] == 255);
        }
        km_mesh_free(&inputs[i]);
        km_mesh_free(&outputs[i]);
    }
}

// How many of the corners show the colour that their height should have.
static double share_painted_right(const char *path, uint32_t frame) {
    km_mesh mesh = read_mesh(path);
    km_pixels image;
    require(mesh.image_count == 1 &&
            km_image_decode("", mesh.images->bytes, mesh.images->size, &image, NULL) == KM_OK);
    double right = 0, count = 3.0 * mesh.triangle_count;
    for (size_t c = 0; c < 3 * (size_t)mesh.triangle_count; c++) {
        const float *uv = mesh.uvs + 2 * (size_t)mesh.uv_triangles[c];
        size_t row = (size_t)((1 - uv[1]) * (float)image.height),
               column = (size_t)(uv[0] * (float)image.width);
        right += image.rgba[4 * (row * image.width + column) +
                            (mesh.positions[mesh.triangles[c]].y < CLAY_WAIST ? 0 : 2)] == 255;
    }
    require(image.rgba[4 * 12 * image.width + 1] == frame || image.rgba[4 * 19 * image.width + 1] == frame);
    free(image.rgba);
    km_mesh_free(&mesh);
    return right / count;
}

TEST(each_frame_keeps_the_texture_beside_it_whichever_way_up) {
    require(!strstr(
        test_succeed(build(clay_write("up", CLAY_TEXTURE, &bend, 1, "graph: {similarity: colour}\n"))).err,
        "v runs down"));
    test_succeed(copy_out("up-out/%d.obj"));
    assert_between(share_painted_right(test_path("up-out/7.obj"), 7), 0.99, 1);

    assert_contains(test_succeed(build(clay_write("down", CLAY_UPSIDE_DOWN, &bend, 1, ""))).err,
                    "v runs down");
    test_succeed(copy_out("down-out/%d.obj"));
    assert_between(share_painted_right(test_path("down-out/3.obj"), 3), 0.99, 1);

    test_succeed(build(clay_write("down", CLAY_UPSIDE_DOWN, &bend, 1, "flip_v: false\n")));
    test_succeed(copy_out("down-out/%d.obj"));
    assert_between(share_painted_right(test_path("down-out/3.obj"), 3), 0, 0.01);
}

TEST(what_is_played_builds_again_from_its_folder_alone) {
    assert_contains(test_succeed(build(test_path("up-out"))).out, "12 unaligned frames");
    assert_contains(test_succeed(test_kinemesh("info", test_path("x.kmc"), "--json")).out, "\"images\": 12");
}

static float lowest_played(void) {
    test_succeed(play("low/%d.ply"));
    km_mesh mesh = read_mesh(test_path("low/0.ply"));
    float lowest = INFINITY;
    for (uint32_t v = 0; v < mesh.vertex_count; v++) {
        lowest = fminf(lowest, mesh.positions[v].y);
    }
    km_mesh_free(&mesh);
    return lowest;
}

TEST(a_sunken_clip_is_lifted_unless_the_manifest_gives_the_floor) {
    const clay_clip sunk = {"sunk", 3, .floor = -0.5f};
    assert_contains(test_succeed(build(clay_write("sunk", CLAY_COLOURS, &sunk, 1, ""))).err,
                    "floor is at -0.");
    assert_near(lowest_played(), 0, 0.01);
    test_succeed(build(clay_write("sunk", CLAY_COLOURS, &sunk, 1, "floor: -0.25\n")));
    assert_near(lowest_played(), -0.25, 0.02);
}

TEST(ranges_rates_and_budgets_apply_and_one_frame_is_enough) {
    test_succeed(build(test_write_text(
        "colours/part.yaml",
        "max_vertices: 300\nclips:\n  a: {source: bend, aligned: false, fps: 60, range: [2, 10]}\n"
        "  b: {source: bend, range: [4, 4]}\nmotions: {a: {loop: true, clips: [a]}, b: {loop: true, clips: "
        "[b]}, c: {clips: [b]}}\n")));
    assert_contains(test_succeed(test_kinemesh("info", test_path("x.kmc"))).out, "6 unaligned frames");
    test_succeed(test_kinemesh("play", test_path("x.kmc"), "--script",
                               test_write_text("b.txt", "0.1 motion b\n1.5 motion c\n2 end\n"), "-o",
                               test_path("few/%d.ply")));
    km_mesh mesh = read_mesh(test_path("few/59.ply"));
    assert_between(mesh.vertex_count, 150, 300);
    km_mesh_free(&mesh);
    assert_contains(test_succeed(test_kinemesh("info", test_path("colours/part.yaml"))).out,
                    "frames       6");
}

TEST(the_file_is_the_same_on_any_number_of_threads) {
    km_mapped_file files[2];
    for (int i = 0; i < 2; i++) {
        setenv("KINEMESH_THREADS", i ? "5" : "1", 1);
        test_succeed(build(test_path("up/character.yaml")));
        require(km_file_copy(test_path("x.kmc"), &files[i], NULL) == KM_OK);
    }
    unsetenv("KINEMESH_THREADS");
    require(files[0].size == files[1].size && memcmp(files[0].bytes, files[1].bytes, files[0].size) == 0);
    km_file_unmap(&files[0]);
    km_file_unmap(&files[1]);
}

TEST(what_needs_a_fixed_topology_is_refused_with_the_cause) {
    expect_failure(play("a.pc2"), "topology changes from frame to frame, which a point cache cannot hold");
    expect_failure(play("a.glb"), "write dir/%04d.obj");
    expect_failure(test_kinemesh("info", test_path("x.kmc"), "--report", test_path("r.html")), "unaligned");
    require(access(test_path("a.pc2"), F_OK) != 0);
    puppet_write("cached", 2, &(puppet_clip){"idle", 0.2f}, 1, "");
    test_write_text("colours/bare/1.obj", "v 0 0 0\n");
    test_write_text("colours/plain/1.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    test_write_text("colours/cut/1.drc", "DRACO\2\2\1");
    static const char *const cases[][2] = {
        {"clips: {a: bend}\n", "\"kinemesh align\", or say \"aligned: false\""},
        {"aligned: false\nclips: {a: ../cached/idle.pc2}\n", "bad.yaml:2: "},
        {"aligned: false\nclips: {a: ../cached/idle.pc2}\n", "is a point cache, which cannot hold"},
        {"aligned: false\nclips: {a: bare}\n", "1.obj has no faces"},
        {"aligned: false\nclips: {a: cut}\n", "1.drc: not a Draco mesh, or damaged"},
        {"aligned: false\nclips: {a: plain}\ngraph: {similarity: colour}\n", "a has no colours"},
        {"aligned: false\nclips: {a: bend}\ngraph: {similarity: vertices}\n", "share no vertices"},
        {"aligned: false\nclips: {a: bend, b: bend}\nmotions:\n  m: {loop: true, parameters: [speed], clips: "
         "[a, b]}\n",
         "bad.yaml:4: motion \"m\" has parameters, but unaligned clips cannot be blended"},
    };
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        expect_failure(build(test_write_text("colours/bad.yaml", cases[i][0])), cases[i][1]);
    }
}

TEST(a_real_capture_builds_from_its_draco_files_and_keeps_its_jpegs) {
    char *text = km_format("aligned: false\nclips: {a: {source: \"%s\", range: [0, 2]}}\n",
                           test_data_path("unaligned/liam"));
    test_process process = test_succeed(build(test_write_text("liam.yaml", text)));
    free(text);
    assert_contains(process.err, "v runs down");
    assert_contains(process.out, "1.77 m tall");
    test_succeed(play("liam/%d.obj"));
    km_mesh mesh = read_mesh(test_path("liam/0.obj"));
    km_mapped_file jpeg;
    require(km_file_map(test_data_path("unaligned/liam/00100.jpg"), &jpeg, NULL) == KM_OK);
    require(mesh.images->size == jpeg.size && memcmp(mesh.images->bytes, jpeg.bytes, jpeg.size) == 0);
    assert_between(mesh.triangle_count, 52000, 53164);
    km_file_unmap(&jpeg);
    km_mesh_free(&mesh);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_plan_over_a_whole_clip_gives_the_capture_back_from_the_origin),
        cmocka_unit_test(each_frame_keeps_the_texture_beside_it_whichever_way_up),
        cmocka_unit_test(what_is_played_builds_again_from_its_folder_alone),
        cmocka_unit_test(a_sunken_clip_is_lifted_unless_the_manifest_gives_the_floor),
        cmocka_unit_test(ranges_rates_and_budgets_apply_and_one_frame_is_enough),
        cmocka_unit_test(the_file_is_the_same_on_any_number_of_threads),
        cmocka_unit_test(what_needs_a_fixed_topology_is_refused_with_the_cause),
        cmocka_unit_test(a_real_capture_builds_from_its_draco_files_and_keeps_its_jpegs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
