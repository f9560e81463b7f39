// NOLINTNEXTLINE(bugprone-suspicious-include): the command's files are in no library.
#include "cli/info_file.c"
#include "tests/formats/samples.h"

static json_t *facts;
static km_error error;

static void describe(const char *path) {
    json_decref(facts);
    assert_ok(km_info_of_file(path, &facts, &error), error);
}

static void expect_facts(const char *text) {
    json_t *expected = json_loads(text, 0, NULL);
    require(expected);
    const char *key;
    json_t *value;
    json_object_foreach(expected, key, value) {
        if (!json_equal(value, json_object_get(facts, key))) {
            test_fail_at(__FILE__, __LINE__, "wrong \"%s\" in %s", key, json_dumps(facts, 0));
        }
    }
    json_decref(expected);
}

TEST(describes_each_kind_of_file) {
    describe(write_figure_obj("mesh.obj", 0, (figure_style){0}, FIGURE_FACES));
    expect_facts(
        "{\"format\": \"obj\", \"vertices\": 5, \"triangles\": 6, \"frames\": 1, \"colours\": false}");
    describe(write_buffer("a.mdd", figure_mdd(6, 29.97f, true)));
    expect_facts("{\"format\": \"mdd\", \"vertices\": 5, \"frames\": 6, \"fps\": 29.97,"
                 "\"bounds\": [[-0.25, 0.0, -0.25], [0.25, 1.8, 0.5]]}");
    describe(test_write_text("m.yaml",
                             "mesh: mesh.obj\nfps: 29.97\nclips: {a: a.mdd}\njoints: {J: {at: [0, 1, 0]}}"));
    expect_facts("{\"format\": \"manifest\", \"frames\": 6, \"joints\": 1, \"clips\": [{\"name\": \"a\", "
                 "\"frames\": 6}],"
                 "\"motions\": [{\"name\": \"a\", \"loop\": true, \"parameters\": [], \"clips\": [\"a\"]}]}");
    describe(test_write_text("s.txt", "0 motion a\n2.5 end\n"));
    expect_facts("{\"format\": \"script\", \"commands\": 1, \"seconds\": 2.5}");
}

TEST(reads_a_whole_sequence_and_passes_on_its_warnings) {
    write_buffer("caf\xe9/1.ply", figure_ply(false, "\n"));
    write_buffer("caf\xe9/3.ply", figure_ply(true, "\n"));
    describe(test_path("caf\xe9"));
    expect_facts("{\"format\": \"ply\", \"frames\": 2, \"colours\": true}");
    const char *note = json_string_value(json_array_get(json_object_get(facts, "notes"), 0));
    require(note);
    assert_contains(note, "a gap in the numbers");
    test_write_text("caf\xe9/4.ply", "ply\n");
    json_t *none;
    assert_refused(km_info_of_file(test_path("caf\xe9"), &none, &error), error, "4.ply");
    assert_null(none);
}

static void expect_sample(const char *name, json_t *expected) {
    char *path = km_format("formats/%s", name);
    describe(test_data_path(path));
    free(path);
    const char *const counts[] = {"vertices", "triangles", "frames", "uvs", "joints"};
    for (size_t i = 0; i < KM_COUNT_OF(counts); i++) {
        json_t *count = json_object_get(expected, counts[i]);
        if (json_is_array(count)) { // One for each skin.
            assert_int_equal(json_integer_value(json_object_get(facts, counts[i])),
                             json_integer_value(json_array_get(count, 0)));
            continue;
        }
        if (count && !json_equal(count, json_object_get(facts, counts[i]))) {
            test_fail_at(__FILE__, __LINE__, "%s: wrong %s", name, counts[i]);
        }
    }
    for (size_t i = 0; i < 6 && !km_is_rig_kind(km_file_kind_of(name)); i++) {
        json_t *found = json_array_get(json_array_get(json_object_get(facts, "bounds"), i / 3), i % 3);
        json_t *wanted = json_array_get(json_array_get(json_object_get(expected, "bbox"), i / 3), i % 3);
        require(found && wanted);
        assert_near(json_number_value(found), json_number_value(wanted), 2e-5);
    }
}

TEST(reads_what_real_exporters_wrote) {
    json_t *samples = json_load_file(test_data_path("formats/expected.json"), 0, NULL);

    for (size_t i = 0; i < json_array_size(samples); i++) {
        const char *name = json_string_value(json_object_get(json_array_get(samples, i), "file"));
        expect_sample(name, json_object_get(json_array_get(samples, i), "facts"));
    }
    assert_true(json_array_size(samples) > 0);
    json_decref(samples);
}

TEST(loads_real_captures_without_guessing) {
    const char *const cases[][2] = {
        {"walker/character.yaml", "{\"vertices\": 3007, \"frames\": 1531, \"joints\": 17}"},
        {"actor/character.yaml", "{\"vertices\": 10002, \"frames\": 325, \"fps\": 25.0}"},
        {"actor/obj-frames", "{\"vertices\": 10002, \"frames\": 6}"},
        {"horse/character.yaml", "{\"vertices\": 8431, \"frames\": 48}"},
    };
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        describe(test_data_path(cases[i][0]));
        expect_facts(cases[i][1]);
        assert_null(json_object_get(facts, "notes"));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(describes_each_kind_of_file),
        cmocka_unit_test(reads_a_whole_sequence_and_passes_on_its_warnings),
        cmocka_unit_test(reads_what_real_exporters_wrote),
        cmocka_unit_test(loads_real_captures_without_guessing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
