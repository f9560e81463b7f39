#include "formats/manifest.h"
#include "tests/formats/samples.h"

#define CLIPS "clips: {a: a.pc2, b: b.pc2}\n"

static km_manifest manifest;
static km_error error;

static km_status read_file(const char *path) {
    km_source earlier = km_manifest_release(&manifest);
    km_source_free(&earlier);
    return km_manifest_read(path, &manifest, &error);
}

static km_status read_text(const char *text) {
    return read_file(test_write_text("m.yaml", text));
}

TEST(reads_motions_and_transitions) {
    assert_ok(read_text("name: Zo\xc3\xab\nfps: 25\ntolerance: 0.004\nforward: -X\n"
                        "clips: {idle: i.pc2, walk: w.pc2, run: r.pc2, stop: s.pc2}\n"
                        "motions:\n"
                        "  reach: {parameters: [z, y], vertex: 3, clips: [run, stop]}\n"
                        "  idle: {loop: yes, clips: idle}\n"
                        "  move: {loop: true, parameters: [speed, turn], clips: [run, walk]}\n"
                        "start: move\n"
                        "transitions:\n"
                        "  - {from: \"*\", to: reach, allow: false}\n"
                        "  - {from: move, to: idle, via: stop}\n"
                        "joints:\n"
                        "  mixamorig:Hips: {at: [0, 0.9, -0.05]}\n"),
              error);
    const km_source *source = &manifest.source;
    assert_string_equal(source->name, "Zo\xc3\xab");
    assert_near(source->fps, 25, 0);
    assert_near(source->tolerance, 0.004, 1e-9);
    assert_position(source->forward, (km_vec3){-1, 0, 0});
    assert_false(source->motions_are_implied);
    assert_int_equal(source->motion_count, 3);
    assert_false(source->motions[0].loops);
    assert_int_equal(source->motions[0].parameters[0], KM_PARAMETER_Z);
    assert_int_equal(source->motions[0].vertex, 3);
    assert_true(source->motions[1].loops);
    assert_string_equal(km_parameter_name(source->motions[2].parameters[1]), "turn");
    assert_memory_equal(source->motions[2].clips, ((uint32_t[]){2, 1}), 2 * sizeof(uint32_t));
    assert_int_equal(source->start, 2);
    assert_int_equal(source->rule_count, 2);
    const km_source_rule *rules = source->rules;
    assert_true(rules[0].from == KM_ANY_MOTION && rules[0].to == 0 && !rules[0].allow &&
                rules[0].via == KM_NO_CLIP);
    assert_true(rules[1].from == 2 && rules[1].to == 1 && rules[1].allow && rules[1].via == 3);
    assert_string_equal(manifest.joints[0].name, "mixamorig:Hips");
    assert_position(manifest.joints[0].at, (km_vec3){0, 0.9f, -0.05f});
}

TEST(has_defaults_for_all_but_the_clips) {
    assert_ok(read_file(test_write_text("fox/character.yaml", CLIPS)), error);
    const km_source *source = &manifest.source;
    assert_string_equal(source->name, "fox");
    assert_near(source->fps, 30, 0);
    assert_position(source->forward, (km_vec3){0, 0, 1});
    assert_true(source->motions_are_implied);
    assert_string_equal(source->motions[1].name, "b");
    assert_true(source->motions[1].loops && source->motions[1].clip_count == 1 &&
                source->motions[1].clips[0] == 1);
    assert_ok(read_text(CLIPS "motions: {jump: {clips: a}, idle: {loop: true, clips: b}}"), error);
    assert_string_equal(source->name, "m");
    assert_int_equal(source->start, 1);
}

TEST(shares_settings_through_anchors) {
    assert_ok(read_text("clips:\n  a: &take {source: t.pc2, fps: 60, range: [0, 9]}\n"
                        "  b: {<<: *take, range: [10, 19]}\n"),
              error);
    assert_near(manifest.clips[1].fps, 60, 0);
    assert_int_equal(manifest.clips[1].first, 10);
}

TEST(reads_a_manifest_however_it_was_typed) {
    const char *const paths[] = {
        test_write_text("a.yaml", "\xef\xbb\xbf"
                                  "fps: 12.5\r\nclips:\r\n  a: x/a.pc2\r\n  b: b.pc2\r\n"),
        test_write_text("b.yaml", "# caf\xe9\nfps:\t12,5\nclips:\n\ta: x\\a.pc2\n\tb:\n\t\tsource: b.pc2\n"),
        test_write_text("c.yaml", "---\nfps: \"12.5\"\nclips:\n\ta: x/a.pc2\n    b: b.pc2\nmotions:\n---\n"),
        test_write_text("d.json", "{\"fps\": 12.5, \"clips\": {\"a\": \"x/a.pc2\", \"b\": \"b.pc2\"}}"),
        write_buffer("e.yaml", as_utf16("fps: 12.5\nclips: {a: x/a.pc2, b: b.pc2}\n", true, true)),
    };
    for (size_t i = 0; i < KM_COUNT_OF(paths); i++) {
        assert_ok(read_file(paths[i]), error);
        assert_near(manifest.source.fps, 12.5, 0);
        assert_int_equal(manifest.source.clip_count, 2);
        assert_string_equal(manifest.clips[0].file.path, test_path("x/a.pc2"));
    }
}

static void expect_refusals(const bad_text *cases, size_t count) {
    for (size_t i = 0; i < count; i++) {
        assert_refused(read_text(cases[i].text), error, cases[i].message);
    }
}

TEST(refuses_what_is_not_a_manifest) {
    static const bad_text cases[] = {
        {"# nothing\n", "m.yaml: the file is empty"},
        {"- a\n", "m.yaml:1: a manifest must be a map"},
        {"name: x\n", "m.yaml:1: no clips"},
        {"clips: {a: a.pc2\nfps: 30\n", "m.yaml:2: not valid YAML"},
        {"fps: 30\nname: \x01\n", "m.yaml:2: not valid YAML"},
        {"clips:\n  a: *.obj\n", "Put a value that begins with * or % in quotes"},
        {CLIPS "---\nfps: 24\n", "m.yaml:3: a second document"},
        {"a: [[[[[[[[[[[[[[[[[[[[]]]]]]]]]]]]]]]]]]]]", "nested deeper than the limit"},
        {"clips: {a: &a {<<: *a}}", "goes round in a circle"},
    };
    expect_refusals(cases, KM_COUNT_OF(cases));
    assert_refused(read_file(test_write_text("m.obj", "v 0 0 0\n")), error, "m.obj: no clips");
}

TEST(suggests_the_key_or_name_that_was_meant) {
    static const bad_text cases[] = {
        {CLIPS "motoins: {}\n", "m.yaml:2: unknown key \"motoins\". Did you mean \"motions\"?"},
        {CLIPS "colour: red\n", "m.yaml:2: unknown key \"colour\". Choose from: name, mesh, fps"},
        {"clips:\n  a:\n    source: a.pc2\n    unit: cm\n",
         "m.yaml:4: unknown key \"unit\". Did you mean \"units\"?"},
        {CLIPS "motions:\n  m:\n    loops: true\n",
         "m.yaml:4: unknown key \"loops\". Did you mean \"loop\"?"},
        {CLIPS "motions: {m: {clips: [c]}}\n", "m.yaml:2: unknown clip \"c\". Choose from: a, b"},
        {CLIPS "motions: {m: {parameters: [hieght]}}\n", "Did you mean \"height\"?"},
        {CLIPS "start: A\n", "m.yaml:2: unknown motion \"A\". Did you mean \"a\"?"},
        {CLIPS "transitions: [{from: a, to: b, alow: no}]\n", "Did you mean \"allow\"?"},
        {CLIPS "joints: {Hips: {position: [0, 0, 0]}}\n", "unknown key \"position\". Choose from: at"},
    };
    expect_refusals(cases, KM_COUNT_OF(cases));
}

TEST(sends_a_studio_file_to_reconstruct) {
    static const bad_text cases[] = {
        {"cameras: [{calibration: a.txt}]\n", "Give it to \"kinemesh reconstruct\""},
        {"background: empty\ncameras: []\n", "m.yaml:2: this lists cameras"},
        {CLIPS "cameras: []\n", "m.yaml:2: unknown key \"cameras\""},
    };
    expect_refusals(cases, KM_COUNT_OF(cases));
}

TEST(says_what_is_not_supported) {
    static const bad_text cases[] = {
        {"clips: {a: {source: a, studio_frame: 3}}\n", "m.yaml:1: \"studio_frame\" needs a \"studio\""},
        {CLIPS "flip_v: true\n", "m.yaml:2: \"flip_v\" is only for clips with \"aligned: false\""},
        {"clips: {a: {source: a, aligned: false}}\nmesh: a.obj\n",
         "m.yaml:2: each frame of an unaligned clip"},
        {"clips: {a: {animation: Idle}}\n", "\"animation\" needs a \"rig\""},
    };
    expect_refusals(cases, KM_COUNT_OF(cases));
    assert_ok(read_text(CLIPS "aligned: true\n"), error);
}

TEST(refuses_values_that_make_no_sense) {
    static const bad_text cases[] = {
        {CLIPS "fps: 30\nfps: 25\n", "m.yaml:3: \"fps\" is given twice"},
        {"clips:\n  a: a.pc2\n  a: b.pc2\n", "m.yaml:3: \"a\" is given twice, first on line 2"},
        {CLIPS "fps: 0\n", "m.yaml:2: fps is 0, but must be from 1 to 1000"},
        {CLIPS "fps: .nan\n", "is not a number"},
        {CLIPS "fps:\n", "fps has no value"},
        {CLIPS "tolerance: 5\n", "tolerance (in metres) is 5"},
        {CLIPS "units: furlongs\n", "units is m, dm, cm"},
        {CLIPS "up: w\n", "up is x, y, z"},
        {CLIPS "name: \"a\\nb\"\n", "holds a control character"},
        {CLIPS "name: Zo\xeb\n", "save the file as UTF-8"},
        {CLIPS "mesh: [a.obj]\n", "mesh must be one value"},
        {"clips: {a: {fps: 30}}\n", "clip \"a\" has no \"source\""},
        {"clips: {a: {source: a, range: 5}}\n", "range is two frames"},
        {"clips: {a: {source: a, range: [-1, 5]}}\n", "must be a whole number"},
        {"clips: {a: {source: a, range: [6, 5]}}\n", "ends at 5, before it starts at 6"},
        {CLIPS "motions: {m: {loop: true}}\n", "has no \"clips\""},
        {CLIPS "motions: {m: {loop: maybe}}\n", "loop is true or false"},
        {CLIPS "motions: {m: {clips: [a, b]}}\n", "has 2 clips, but no \"parameters\""},
        {CLIPS "motions: {m: {parameters: [height], clips: [a, a]}}\n", "clip \"a\" is listed twice"},
        {CLIPS "motions: {m: {parameters: [speed], clips: a}}\n", "give the motion \"loop: true\""},
        {CLIPS "motions: {m: {loop: true, parameters: [height], clips: a}}\n", "remove \"loop: true\""},
        {CLIPS "motions: {m: {parameters: [x, y, z, height]}}\n", "the limit for a motion is 3"},
        {CLIPS "motions: {m: {parameters: [x], clips: a}}\n", "give its number as \"vertex\""},
        {CLIPS "motions: {m: {vertex: 1, clips: a}}\n", "\"vertex\" is only for"},
        {CLIPS "start: \"*\"\n", "unknown motion \"*\""},
        {CLIPS "transitions: [{from: a}]\n", "needs \"from\" and \"to\""},
        {CLIPS "transitions: [{from: a, to: b, allow: false, via: a}]\n", "cannot go \"via\""},
        {CLIPS "joints: {Hips: {at: [0, 0,9, 0]}}\n", "at is three numbers"},
    };
    expect_refusals(cases, KM_COUNT_OF(cases));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_motions_and_transitions),
        cmocka_unit_test(has_defaults_for_all_but_the_clips),
        cmocka_unit_test(shares_settings_through_anchors),
        cmocka_unit_test(reads_a_manifest_however_it_was_typed),
        cmocka_unit_test(refuses_what_is_not_a_manifest),
        cmocka_unit_test(suggests_the_key_or_name_that_was_meant),
        cmocka_unit_test(sends_a_studio_file_to_reconstruct),
        cmocka_unit_test(says_what_is_not_supported),
        cmocka_unit_test(refuses_values_that_make_no_sense),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
