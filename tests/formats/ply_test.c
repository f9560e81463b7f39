#include "formats/mesh_file.h"
#include "tests/formats/samples.h"

#define START "ply\nformat ascii 1.0\n"
#define XYZ "property float x\nproperty float y\nproperty float z\n"
#define FACE "element face 1\nproperty list uchar int vertex_indices\n"
#define HEADER START "element vertex 3\n" XYZ FACE "end_header\n"
#define ROWS "0 0 0\n1 0 0\n0 1 0\n"

static km_mesh mesh;
static km_error error;

static km_status read_text(const char *text) {
    km_mesh_free(&mesh);
    return km_mesh_read(test_write_text("mesh.ply", text), &mesh, &error);
}

TEST(reads_binary_data_that_begins_with_a_line_feed) {
    for (int i = 0; i < 4; i++) {
        km_mesh_free(&mesh);
        const char *path = write_buffer("mesh.PLY", figure_ply(i & 1, i & 2 ? "\r\n" : "\n"));
        assert_ok(km_mesh_read(path, &mesh, &error), error);
        assert_int_equal(mesh.vertex_count, FIGURE_VERTICES);
        assert_int_equal(mesh.triangle_count, 2);
        assert_position(mesh.positions[4], (km_vec3){0, 1.8f, 0});
        assert_memory_equal(mesh.colours + 16, ((uint8_t[]){10, 13, 4, 255}), 4);
    }
}

TEST(refuses_a_binary_file_cut_at_any_byte) {
    km_buffer bytes = figure_ply(false, "\n");
    for (size_t size = 3; size < bytes.size; size++) {
        km_mesh cut;
        assert_refused(km_mesh_read(test_write("cut.ply", bytes.bytes, size), &cut, &error), error,
                       "cut.ply");
    }
    assert_contains(error.message, "face 0 of 1: the file is cut off");
    km_buffer_free(&bytes);
}

TEST(reads_faces_before_vertices_and_passes_over_other_elements) {
    assert_ok(read_text(START FACE
                        "element edge 1\nproperty int a\nproperty list int int b\nelement vertex 3\n"
                        "property double z\nproperty float32 y\nproperty short x\nend_header\n"
                        "3 2 1 0\n7 2 8 9\n3 2 1\n0 0 0\n0,5 0 0\n"),
              error);
    assert_memory_equal(mesh.triangles, ((uint32_t[]){2, 1, 0}), 3 * sizeof(uint32_t));
    assert_position(mesh.positions[0], (km_vec3){1, 2, 3});
    assert_position(mesh.positions[2], (km_vec3){0, 0, 0.5f});
}

TEST(reads_uvs_of_vertices_and_of_corners) {
    assert_ok(read_text(START "element vertex 3\n" XYZ "property float s\nproperty float t\n" FACE
                              "end_header\n0 0 0 0 0\n1 0 0 1 0\n0 1 0 0.25 0.75\n3 2 0 1\n"),
              error);
    assert_near(mesh.uvs[2 * mesh.uv_triangles[0] + 1], 0.75, 0);
    assert_ok(read_text(START "element vertex 3\n" XYZ FACE
                              "property list uchar float texcoord\nend_header\n" ROWS
                              "3 2 0 1 6 0 0 0.5 0.125 1 1\n"),
              error);
    assert_near(mesh.uvs[2 * mesh.uv_triangles[1] + 1], 0.125, 0);
}

TEST(winds_all_triangles_of_a_strip_alike) {
    assert_ok(read_text(START "element vertex 5\n" XYZ
                              "element tristrips 1\nproperty list int int vertex_indices\n"
                              "end_header\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n0 2 0\n9 0 1 2 3 4 -1 0 1 2\n"),
              error);
    assert_int_equal(mesh.triangle_count, 4);
    assert_memory_equal(mesh.triangles, ((uint32_t[]){0, 1, 2, 2, 1, 3, 2, 3, 4, 0, 1, 2}),
                        12 * sizeof(uint32_t));
}

TEST(reads_text_saved_as_utf16) {
    km_mesh_free(&mesh);
    assert_ok(km_mesh_read(write_buffer("wide.ply", as_utf16(HEADER ROWS "3 0 1 2\r\n", false, true)), &mesh,
                           &error),
              error);
    assert_int_equal(mesh.triangle_count, 1);
}

TEST(names_the_line_and_the_cause) {
    static const bad_text cases[] = {
        {"v 0 0 0\n", "mesh.ply:1: not a PLY file"},
        {START "element vertex 3\n", "no \"end_header\""},
        {START "element vertex 4000000000\n" XYZ "end_header\n",
         "mesh.ply:3: 4000000000 of element \"vertex\""},
        {START "element vertex 3\nproperty real x\nend_header\n",
         "mesh.ply:4: unknown property type \"real\""},
        {START "element vertex 3\nproperty float x\nend_header\n", "no element \"vertex\" with x, y and z"},
        {HEADER "0 0 0\n1 nan 0\n",
         "mesh.ply:11: vertex 1 of 3: vertex 1 has a coordinate that is not a number"},
        {HEADER "0 0 0\n1 0\n0 1 0\n", "mesh.ply:11: vertex 1 of 3: fewer values"},
        {HEADER ROWS, "face 0 of 1: the file is cut off"},
        {HEADER ROWS "3 0 1 3\n", "mesh.ply:13: face 0 of 1: it uses vertex 3, but the file has only 3"},
        {HEADER ROWS "3 0 1 2\n3 0 1 2\n", "mesh.ply:14: more rows than the header counts"},
    };
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        assert_refused(read_text(cases[i].text), error, cases[i].message);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_binary_data_that_begins_with_a_line_feed),
        cmocka_unit_test(refuses_a_binary_file_cut_at_any_byte),
        cmocka_unit_test(reads_faces_before_vertices_and_passes_over_other_elements),
        cmocka_unit_test(reads_uvs_of_vertices_and_of_corners),
        cmocka_unit_test(winds_all_triangles_of_a_strip_alike),
        cmocka_unit_test(reads_text_saved_as_utf16),
        cmocka_unit_test(names_the_line_and_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
