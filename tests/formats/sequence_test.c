#include "formats/sequence.h"
#include "tests/formats/samples.h"

static km_error error;

static void touch(const char *folder, const char *names) {
    for (const char *name = names; *name; name += strspn(name, " ")) {
        int length = (int)strcspn(name, " ");
        char *path = km_format("%s/%.*s", folder, length, name);
        test_write_text(path, "");
        free(path);
        name += length;
    }
}

static km_status find(const char *source, km_sequence *sequence) {
    return km_sequence_find(test_path(source), (uint32_t)strlen(test_path("")), &noting, sequence, &error);
}

// `names` are what follows the first folder of each path.
static void expect_order(const char *source, const char *names) {
    km_sequence sequence;
    assert_ok(find(source, &sequence), error);
    char found[256] = "";
    for (uint32_t i = 0; i < sequence.count; i++) {
        const char *name = strchr(sequence.paths[i] + strlen(test_path("")), '/') + 1;
        snprintf(found + strlen(found), sizeof found - strlen(found), "%s%s", i > 0 ? " " : "", name);
    }
    assert_string_equal(found, names);
    km_sequence_free(&sequence);
}

TEST(orders_unpadded_numbers_among_other_files) {
    touch("a", "10.obj 8.OBJ 11.obj 9.obj 9.mtl 9.png ._9.obj Thumbs.db");
    const char *const sources[] = {"a", "a/", "a/*.obj", "a/*", "a/%d.obj"};
    for (size_t i = 0; i < KM_COUNT_OF(sources); i++) {
        expect_order(sources[i], "8.OBJ 9.obj 10.obj 11.obj");
    }
    assert_string_equal(take_notices(), "");
}

TEST(finds_the_frame_number_among_other_numbers) {
    touch("b", "take2_99_v3.ply take2_100_v3.ply take2_98_v3.ply");
    expect_order("b", "take2_98_v3.ply take2_99_v3.ply take2_100_v3.ply");
    assert_string_equal(take_notices(), "");
}

TEST(warns_of_a_gap) {
    touch("c", "f0008.obj f0009.obj f0011.obj");
    expect_order("c", "f0008.obj f0009.obj f0011.obj");
    const char *notices = take_notices();
    assert_contains(notices, "warning: ");
    assert_contains(notices, "f0009.obj and ");
    assert_contains(notices, "f0011.obj (1 in all)");
}

TEST(leaves_out_a_mesh_without_a_number) {
    touch("d4", "mesh.obj mesh_1.obj mesh_2.obj");
    expect_order("d4", "mesh_1.obj mesh_2.obj");
    assert_contains(take_notices(), "mesh.obj has no number");
}

TEST(finds_frames_in_folders_of_their_own) {
    touch("e", "f10/mesh.obj f9/mesh.obj f9/other.obj f8.txt");
    expect_order("e/f*/mesh.obj", "f9/mesh.obj f10/mesh.obj");
}

TEST(takes_brackets_in_a_real_name_as_text) {
    touch("f[1]", "1.obj 2.obj x[2].ply");
    expect_order("f[1]/*.obj", "1.obj 2.obj");
    expect_order("f[1]/x[2].ply", "x[2].ply");
}

TEST(needs_a_glob_to_choose_between_two_takes) {
    touch("g", "walk_1.obj walk_2.obj run_1.obj");
    km_sequence sequence;
    assert_refused(find("g", &sequence), error,
                   "\"run_1.obj\" and \"walk_1.obj\" are not of one numbered sequence");
    expect_order("g/walk_*.obj", "walk_1.obj walk_2.obj");
    assert_string_equal(take_notices(), "");
    expect_order("g/*.obj", "run_1.obj walk_1.obj walk_2.obj");
    assert_contains(take_notices(), "differ in more than a number");
}

TEST(refuses_no_frames_and_one_frame_twice) {
    touch("h", "1.obj 01.obj");
    touch("i", "1.png");
    km_sequence sequence;
    assert_refused(find("h", &sequence), error, "have the same number");
    assert_refused(find("h/*.ply", &sequence), error, "no OBJ or PLY files match");
    assert_refused(find("i", &sequence), error, "no OBJ or PLY files in this folder");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(orders_unpadded_numbers_among_other_files),
        cmocka_unit_test(finds_the_frame_number_among_other_numbers),
        cmocka_unit_test(warns_of_a_gap),
        cmocka_unit_test(leaves_out_a_mesh_without_a_number),
        cmocka_unit_test(finds_frames_in_folders_of_their_own),
        cmocka_unit_test(takes_brackets_in_a_real_name_as_text),
        cmocka_unit_test(needs_a_glob_to_choose_between_two_takes),
        cmocka_unit_test(refuses_no_frames_and_one_frame_twice),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
