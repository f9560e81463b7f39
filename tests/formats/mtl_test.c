// Materials and images, into an OBJ's mesh and out beside a sequence.
#include "formats/file_kind.h"
#include "formats/image.h"
#include "formats/mesh_file.h"
#include "formats/output.h"
#include "tests/formats/samples.h"

#include <stb_image_write.h>

#define CORNERS "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\n"
#define FACE "f 1/1 2/2 3/3\n"

// One pixel wide: red above green.
static const char RED_ON_GREEN[] = "P6\n1 2\n255\n\xff\x01\x01\x01\xff\x01";
static const uint8_t RED_ON_GREEN_RGBA[] = {255, 1, 1, 255, 1, 255, 1, 255};

static km_mesh mesh;
static km_error error;

// Returns the warnings.
static const char *read_path(const char *path) {
    km_mesh_free(&mesh);
    assert_ok(km_mesh_read_with_materials(path, &noting, &mesh, &error), error);
    return take_notices();
}

static const char *read_obj(const char *text) {
    return read_path(test_write_text("a.obj", text));
}

// For one face of the material "m".
static const char *read_mtl(const char *text) {
    test_write_text("a.mtl", text);
    const char *notices = read_obj("mtllib a.mtl\n" CORNERS "usemtl m\n" FACE);
    assert_int_equal(mesh.material_count, 1);
    return notices;
}

static void expect_pixels(const uint8_t rgba[8]) {
    require(mesh.image_count == 1 && mesh.materials[0].image == 0 && mesh.images[0].type == KM_IMAGE_PNG);
    assert_memory_equal(mesh.images[0].bytes, "\x89PNG", 4);
    km_pixels pixels;
    assert_ok(km_image_decode("", mesh.images[0].bytes, mesh.images[0].size, &pixels, &error), error);
    require(pixels.width == 1 && pixels.height == 2);
    assert_memory_equal(pixels.rgba, rgba, 8);
    free(pixels.rgba);
}

TEST(gives_each_triangle_its_material_and_keeps_only_those_in_use) {
    test_write_text("one.mtl",
                    "newmtl idle\nmap_Kd absent.png\nnewmtl Material #25 # From Max.\nKd 1 0.5 0\n");
    test_write_text("two.mtl", "newmtl b\nKd 0.25\n");
    const char *notices = read_obj("mtllib one.mtl two.mtl\n" CORNERS "v 1 1 0\n" FACE "usemtl b\nf 1 2 4 3\n"
                                   "usemtl Material #25\n" FACE "usemtl b \n" FACE);
    assert_string_equal(notices, "");
    assert_int_equal(mesh.material_count, 3);
    assert_memory_equal(mesh.triangle_materials, ((uint32_t[]){0, 1, 1, 2, 1}), 5 * sizeof(uint32_t));
    assert_string_equal(mesh.materials[2].name, "Material #25");
    assert_memory_equal(mesh.materials[1].colour, ((float[]){0.25f, 0.25f, 0.25f, 1}), 4 * sizeof(float));
    assert_memory_equal(mesh.materials[2].colour, ((float[]){1, 0.5f, 0, 1}), 4 * sizeof(float));
}

TEST(reads_opacity_and_gloss_as_exporters_mean_them) {
    static const struct {
        const char *text;
        float alpha, roughness, metallic;
    } cases[] = {
        {"newmtl m\nd 0.25\nTr 0.5\nNs 250\n", 0.25f, 0.5f, 0},
        {"NEWMTL m\r\n\tTr 0,25\r\n\tPr 0,125\r\n\tNs 10\r\n\tPm 7", 0.75f, 0.125f, 1},
        {"\xef\xbb\xbfnewmtl m\nTr 1.0\n", 1, 1, 0},
    };
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        assert_string_equal(read_mtl(cases[i].text), "");
        const km_material *m = mesh.materials;
        require(m->colour[3] == cases[i].alpha && m->roughness == cases[i].roughness &&
                m->metallic == cases[i].metallic);
        assert_int_equal(m->alpha_mode, cases[i].alpha < 1 ? KM_ALPHA_BLEND : KM_ALPHA_OPAQUE);
    }
}

TEST(finds_an_image_however_it_was_named_and_makes_it_a_png) {
    test_write_text("Textures/my sk\xc3\xadn.PPM", RED_ON_GREEN);
    const char *const names[] = {"Textures/my sk\xc3\xadn.PPM", "\".\\textures\\MY sk\xc3\xadn.ppm\"",
                                 "C:\\Users\\me\\my sk\xedn.ppm",
                                 "-bm 1 -s 1 1 1 -o 0 -mm 0 1 -clamp on my sk\xc3\xadn.ppm  "};
    for (size_t i = 0; i < KM_COUNT_OF(names); i++) {
        char *text = km_format("newmtl m\nKd 0 0 0\nmap_Kd %s\n", names[i]);
        assert_string_equal(read_mtl(text), "");
        free(text);
        expect_pixels(RED_ON_GREEN_RGBA);
        require(mesh.materials[0].colour[0] == 1);
    }
    assert_int_equal(mesh.materials[0].wrap[1], KM_WRAP_CLAMP);
}

TEST(keeps_a_jpeg_as_it_is_and_once) {
    require(stbi_write_jpg(test_path("photo.png"), 1, 2, 4, RED_ON_GREEN_RGBA, 90));
    km_buffer file = read_whole_file(test_path("photo.png"));
    test_write("copy.jpg", file.bytes, file.size);
    test_write_text("a.mtl",
                    "newmtl a\nmap_Kd photo.png\nnewmtl b\nmap_Kd copy.jpg\nnewmtl c\nmap_Kd copy.jpg\n");
    assert_string_equal(read_obj(CORNERS "usemtl a\n" FACE "usemtl b\n" FACE "usemtl c\n" FACE), "");
    require(mesh.material_count == 3 && mesh.materials[1].image == 0 && mesh.materials[2].image == 0);
    require(mesh.image_count == 1 && mesh.images[0].type == KM_IMAGE_JPEG &&
            mesh.images[0].size == file.size);
    assert_memory_equal(mesh.images[0].bytes, file.bytes, file.size);
    km_buffer_free(&file);
}

TEST(makes_a_mask_the_alpha_of_the_image) {
    test_write_text("skin.ppm", RED_ON_GREEN);
    test_write_text("mask.pgm", "P5\n2 2\n255\n\x10\x10\xf0\xf0");
    assert_string_equal(read_mtl("newmtl m\nmap_Kd skin.ppm\nmap_d mask.pgm\n"), "");
    expect_pixels((uint8_t[]){255, 1, 1, 0x10, 1, 255, 1, 0xf0});
    assert_int_equal(mesh.materials[0].alpha_mode, KM_ALPHA_MASK);
}

TEST(warns_of_what_is_missing_or_damaged_and_goes_on) {
    test_write_text("skin.ppm", RED_ON_GREEN);
    test_write_text("notes.png", "not a picture");
    test_write_text("vast.ppm", "P6\n20000 1\n255\n");
    km_buffer png = {0};
    km_png_encode(&(km_pixels){1, 2, (uint8_t *)RED_ON_GREEN_RGBA}, &png);
    png.size -= 20;
    write_buffer("cut.png", png);
    static const bad_text cases[] = {
        {"newmtl m\nmap_Kd gone.png\n", "a.mtl:2: cannot find the image \"gone.png\""},
        {"newmtl m\nmap_Kd notes.png\n", "notes.png: not a PNG, JPEG"},
        {"newmtl m\nmap_Kd cut.png\n", "cut.png: the image is damaged or cut off"},
        {"newmtl m\nmap_Kd vast.ppm\n", "20000 by 1 pixels"},
        {"newmtl m\nmap_Kd -s 2 2\n", "a.mtl:2: -s is not applied"},
        {"newmtl m\n\nKd 1 nan 0\n", "a.mtl:3: Kd needs red, green and blue"},
        {"newmtl m\nd\n", "a.mtl:2: d needs a number"},
    };
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        assert_contains(read_mtl(cases[i].text), cases[i].message);
        require(mesh.materials[0].image == KM_NO_IMAGE && mesh.materials[0].colour[1] == 1);
    }
    test_write_text("a.mtl", "newmtl m\nmap_Kd skin.ppm\n");
    assert_contains(read_obj("mtllib a.mtl\n" CORNERS "f 1 2 3\n"), "a.obj has no UVs");
    assert_contains(read_obj("mtllib a.mtl\n" CORNERS "usemtl n\n" FACE),
                    "a.obj:8: no MTL file defines \"n\"");
    assert_contains(read_obj("mtllib gone.mtl\n" CORNERS "usemtl m\n" FACE),
                    "a.obj:1: cannot find \"gone.mtl\"");
    require(mesh.material_count == 0 && !mesh.triangle_materials && mesh.triangle_count == 1);
}

TEST(refuses_a_library_over_the_limit) {
    km_buffer text = {0};
    for (int i = 0; i <= KM_MAX_MATERIALS; i++) {
        km_append_named(&text, "newmtl ", "m");
    }
    km_mtl_library library = {0};
    assert_refused(km_mtl_read(write_buffer("many.mtl", text), NULL, &library, &error), error,
                   "many.mtl:4097: more materials than the limit");
    km_mtl_free(&library);
}

TEST(writes_materials_and_images_beside_a_sequence) {
    test_write_text("skin.ppm", RED_ON_GREEN);
    test_write_text("a.mtl",
                    "newmtl a b\nKd 1 0.5 0.25\nmap_Kd skin.ppm\nnewmtl a_b\nd 0.5\nPr 0.25\nPm 1\n");
    read_obj(CORNERS "usemtl a b\n" FACE "usemtl a_b\n" FACE "usemtl a b\n" FACE);
    km_output *output;
    assert_ok(km_output_open(test_path("out/my take_%d.obj"), &mesh, 30, &output, &error), error);
    assert_ok(km_output_add_frame(output, mesh.positions, &error), error);
    assert_ok(km_output_add_frame(output, mesh.positions, &error), error);
    assert_ok(km_output_commit(output, &error), error);
    require(km_path_exists(test_path("out/my_take_kinemesh.mtl")) &&
            km_path_exists(test_path("out/my_take_kinemesh-0.png")));

    assert_string_equal(read_path(test_path("out/my take_1.obj")), "");
    assert_memory_equal(mesh.triangle_materials, ((uint32_t[]){0, 1, 0}), 3 * sizeof(uint32_t));
    expect_pixels(RED_ON_GREEN_RGBA);
    const km_material *m = mesh.materials;
    require(m[0].colour[2] == 0.25f && m[1].colour[3] == 0.5f && m[1].roughness == 0.25f &&
            m[1].metallic == 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gives_each_triangle_its_material_and_keeps_only_those_in_use),
        cmocka_unit_test(reads_opacity_and_gloss_as_exporters_mean_them),
        cmocka_unit_test(finds_an_image_however_it_was_named_and_makes_it_a_png),
        cmocka_unit_test(keeps_a_jpeg_as_it_is_and_once),
        cmocka_unit_test(makes_a_mask_the_alpha_of_the_image),
        cmocka_unit_test(warns_of_what_is_missing_or_damaged_and_goes_on),
        cmocka_unit_test(refuses_a_library_over_the_limit),
        cmocka_unit_test(writes_materials_and_images_beside_a_sequence),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    km_mesh_free(&mesh);
    return failures;
}
