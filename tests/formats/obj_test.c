#include "base/random.h"
#include "formats/mesh_file.h"
#include "formats/number.h"
#include "tests/formats/samples.h"

#define TRIANGLE "v 0 0 0\nv 1 0 0\nv 0 1 0\n"

static km_mesh read_mesh(const char *path) {
    km_mesh mesh;
    km_error error;
    assert_ok(km_mesh_read(path, &mesh, &error), error);
    return mesh;
}

static km_mesh read_text(const char *text) {
    return read_mesh(test_write_text("mesh.obj", text));
}

TEST(keeps_unused_and_coinciding_vertices_in_order) {
    km_mesh mesh = read_text("v 9 9 9\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 1 0\no a\nf 4 3 2\ng b\nf 2 3 5");
    assert_int_equal(mesh.vertex_count, 5);
    assert_int_equal(mesh.triangle_count, 2);
    assert_position(mesh.positions[0], (km_vec3){9, 9, 9});
    assert_memory_equal(mesh.triangles, ((uint32_t[]){3, 2, 1, 1, 2, 4}), 6 * sizeof(uint32_t));
    assert_null(mesh.colours);
    assert_null(mesh.uv_triangles);
    km_mesh_free(&mesh);
}

TEST(keeps_more_uvs_than_positions) {
    km_mesh mesh = read_text(TRIANGLE "vt 0 0\nvt 1 0\nvt 0 1\nvt 0.25 0.75 0\nvn 0 0 1\n"
                                      "f 1/4/1 2/2/1 3/3/1\nf -1/-4 -2/-3 -3/-2\n");
    assert_int_equal(mesh.vertex_count, 3);
    assert_int_equal(mesh.uv_count, 4);
    assert_memory_equal(mesh.triangles, ((uint32_t[]){0, 1, 2, 2, 1, 0}), 6 * sizeof(uint32_t));
    assert_memory_equal(mesh.uv_triangles, ((uint32_t[]){3, 1, 2, 0, 1, 2}), 6 * sizeof(uint32_t));
    assert_near(mesh.uvs[7], 0.75, 0);
    km_mesh_free(&mesh);
}

TEST(reads_colours_that_run_to_one_or_to_255) {
    const char *const texts[] = {"v 0 0 0 1 0.2 0\nv 1 0 0\n", "v 0 0 0 255 51 0\nv 1 0 0\n"};
    for (size_t i = 0; i < KM_COUNT_OF(texts); i++) {
        km_mesh mesh = read_text(texts[i]);
        assert_memory_equal(mesh.colours, ((uint8_t[]){255, 51, 0, 255, 255, 255, 255, 255}), 8);
        km_mesh_free(&mesh);
    }
}

TEST(cuts_a_concave_face_inside_its_outline) {
    km_mesh mesh = read_text("v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf 1 2 3 4 5 6\n");
    assert_int_equal(mesh.triangle_count, 4);
    double total = 0;
    for (const uint32_t *t = mesh.triangles; t < mesh.triangles + 12; t += 3) {
        const km_vec3 *p = mesh.positions;
        float area = km_cross(km_subtract(p[t[1]], p[t[0]]), km_subtract(p[t[2]], p[t[0]])).z / 2;
        assert_between(area, 0, 3);
        total += area;
    }
    assert_near(total, 3, 1e-6);
    km_mesh_free(&mesh);
}

static void expect_the_same_triangle(const char *path) {
    km_mesh mesh = read_mesh(path);
    assert_int_equal(mesh.vertex_count, 3);
    assert_int_equal(mesh.triangle_count, 1);
    assert_position(mesh.positions[0], (km_vec3){1.5f, -0.25f, 2});
    km_mesh_free(&mesh);
}

TEST(reads_text_however_it_was_saved) {
    const char *const texts[] = {
        "v 1.5 -0.25 2\nv 0 0 0\nv 0 1 0\nf 1 2 3\n",
        "\xef\xbb\xbfv 1.5 -0.25 2\r\nv 0 0 0\r\nv 0 1 0\r\nf 1 2 3\r\n\x1a",
        "v 1.5 -0.25 2\rv 0 0 0\rv 0 1 0\rf 1 2 3",
        "# caf\xe9\n  v\t1,5\t-0,25\t2,0 \nv 0 0 0 # here\nv 0 1 0\nusemtl\nf 1//1 \\\n 2//1 3//1\nl 1 2\n",
        "f 1/1 2/2 3/3\nv +15e-1 -.25 2. 1\nv 0 0 0\nv 0 1 0\n",
    };
    for (size_t i = 0; i < KM_COUNT_OF(texts); i++) {
        expect_the_same_triangle(test_write_text("d\xc3\xa9j\xc3\xa0 vu/A MESH.OBJ", texts[i]));
    }
    for (int i = 0; i < 4; i++) {
        expect_the_same_triangle(write_buffer("wide.obj", as_utf16(texts[0], i & 1, i & 2)));
    }
}

TEST(numbers_agree_with_the_c_library) {
    km_random random = {1};
    for (int i = 0; i < 20000; i++) {
        double written = km_random_between(&random, -1, 1) * pow(10, km_random_between(&random, -6, 6));
        char text[64];
        snprintf(text, sizeof text, i % 2 ? "%.*f" : "%.*e", (int)km_random_below(&random, 10), written);
        double value;
        assert_ptr_equal(km_scan_number(text, &value), text + strlen(text));
        assert_near(value, strtod(text, NULL), 0);
    }
}

TEST(counts_vertices_past_sixteen_bits) {
    for (uint32_t count = 65535; count <= 65537; count++) {
        km_buffer text = {0};
        for (uint32_t v = 0; v < count; v++) {
            km_append_text(&text, "v 0 1 2\n");
        }
        char face[32];
        snprintf(face, sizeof face, "f 1 -2 %u\n", count);
        km_append_text(&text, face);
        km_mesh mesh = read_mesh(write_buffer("large.obj", text));
        assert_int_equal(mesh.vertex_count, count);
        assert_memory_equal(mesh.triangles, ((uint32_t[]){0, count - 2, count - 1}), 3 * sizeof(uint32_t));
        km_mesh_free(&mesh);
    }
}

TEST(names_the_line_and_the_cause) {
    static const bad_text cases[] = {
        {"", "bad.obj: no vertices"},
        {TRIANGLE "v 0 nan 0\n", "bad.obj:4: vertex 3 has a coordinate that is not a number (NaN)"},
        {"v 0 -1.#IND00 0\n", "bad.obj:1: vertex 0 has a coordinate that is not a number"},
        {"v 0 1e99 0\n", "bad.obj:1: vertex 0 has a coordinate that is infinite"},
        {"v 0 0 0\r\nv 1 x 0\r\n", "bad.obj:2: \"x\" is not a number"},
        {TRIANGLE "v 1 2", "bad.obj:4: 2 of the 3 coordinates needed; the file is cut off"},
        {TRIANGLE "f 1 2", "bad.obj:4: a face with 2 corners; the file is cut off"},
        {TRIANGLE "f 1 2 4\n# end\n", "bad.obj:4: a face uses vertex 4, but the file has only 3"},
        {TRIANGLE "f 1 2 4294967297\n", "bad.obj:4: a face uses vertex 4294967297"},
        {TRIANGLE "f 0 1 2\n", "bad.obj:4: \"0\" is not a vertex"},
        {TRIANGLE "f -4 1 2\n", "bad.obj:4: \"-4\" is not a vertex"},
        {TRIANGLE "vt 0 0\nf 1/1 2/2 3/1\n", "bad.obj:5: a face uses UV 2"},
    };
    km_mesh mesh;
    km_error error;
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        assert_refused(km_mesh_read(test_write_text("bad.obj", cases[i].text), &mesh, &error), error,
                       cases[i].message);
    }
    assert_refused(km_mesh_read(test_write("zeros.obj", "v 0 0 0\n\0\0", 10), &mesh, &error), error,
                   "zeros.obj:2: a zero byte");
    assert_refused(km_mesh_read(test_path("absent.obj"), &mesh, &error), error, "absent.obj: cannot open it");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keeps_unused_and_coinciding_vertices_in_order),
        cmocka_unit_test(keeps_more_uvs_than_positions),
        cmocka_unit_test(reads_colours_that_run_to_one_or_to_255),
        cmocka_unit_test(cuts_a_concave_face_inside_its_outline),
        cmocka_unit_test(reads_text_however_it_was_saved),
        cmocka_unit_test(numbers_agree_with_the_c_library),
        cmocka_unit_test(counts_vertices_past_sixteen_bits),
        cmocka_unit_test(names_the_line_and_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
