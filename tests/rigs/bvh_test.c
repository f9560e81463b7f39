#include "formats/number.h"
#include "formats/rigs/bvh.h"
#include "tests/rigs/files.h"

#include <jansson.h>

#define SKELETON "HIERARCHY\nROOT a\n{\nOFFSET 0 0 0\nCHANNELS 1 Xposition\n}\nMOTION\n"

static km_rig rig;
static km_error error;

static km_vec3 last_position(const char *path, const char *joint) {
    km_rig_free(&rig);
    assert_ok(km_bvh_read(path, NULL, &rig, &error), error);
    require(km_rig_find(&rig, joint) != KM_NO_NODE);
    km_rig_pose pose = km_rig_pose_create(&rig);
    km_rig_pose_at(&rig, rig.animations.at, 1, &pose);
    km_vec3 position = pose.nodes[km_rig_find(&rig, joint)].origin;
    km_rig_pose_free(&pose);
    return position;
}

TEST(gives_each_joint_its_own_channels_and_name) {
    const char *path =
        test_write_text("a.bvh", "\xef\xbb\xbfHIERARCHY\r\nROOT rig:Hips {\r\n\tOFFSET 0 0 0\r\n\tCHANNELS 3 "
                                 "Zrotation Xrotation Yposition\r\n"
                                 "JOINT upper arm.L\r\n{ OFFSET 0 1 0 CHANNELS 2 Xrotation "
                                 "Zrotation\r\nJOINT Top_End\r\n{ OFFSET 2 0 0\r\n"
                                 "End Site { OFFSET 0 1 0 } } } }\r\nMOTION\r\nFrames:\t1\r\nFrame Time: "
                                 ".008333\r\n90\t90\t0,5\t90\t90\r\n");
    assert_at(last_position(path, "upper arm.L"), 0, 0.5f, 1);
    assert_at(last_position(path, "Top_End"), 2, 0.5f, 1);
    assert_int_equal(km_rig_joint_count(&rig), 3);
    assert_near(rig.animations.at->fps, 120, 0);
}

TEST(names_the_line_of_a_fault) {
    static const char *const cases[][2] = {
        {"", "a.bvh:1: expected HIERARCHY, but the file ends"},
        {"HIERARCHY\nROOT a\n{\nOFFSET 0 0 0\nCHANNELS 1 Wrotation\n", "a.bvh:5: expected a channel"},
        {SKELETON "Frames: 3\nFrame Time: 0.1\n1\n2\n", "says 3 frames, but the file ends after 2"},
        {SKELETON "Frames: 2\nFrame Time: 0.1\n1\n2 3\n", "a.bvh:11: frame 1 has 2 values"},
        {SKELETON "Frames: 1\nFrame Time: 0.1\nnan\n", "a.bvh:10: expected a finite number"},
        {SKELETON "Frames: 1\nFrame Time: 0\n1\n", "a.bvh:9: the frame time is 0"},
        {SKELETON "Frames: 999999999\n", "a whole number up to 1000000"},
    };
    km_rig_free(&rig);
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        require(km_bvh_read(test_write_text("a.bvh", cases[i][0]), NULL, &rig, &error) != KM_OK);
        assert_contains(error.message, cases[i][1]);
    }
}

TEST(refuses_endless_nesting) {
    km_buffer text = {0};
    km_append_text(&text, "HIERARCHY ROOT a { OFFSET 0 0 0\n");
    for (int i = 0; i < 1000; i++) {
        km_append_text(&text, "JOINT b { OFFSET 0 1 0\n");
    }
    require(km_bvh_read(test_write("a.bvh", text.bytes, text.size), NULL, &rig, &error) == KM_ERROR_LIMIT);
    assert_contains(error.message, "a.bvh:257: joints are nested deeper");
    km_buffer_free(&text);
}

TEST(places_the_joints_of_real_takes) {
    json_t *samples = json_load_file(test_data_path("formats/expected.json"), 0, NULL);
    size_t checked = 0;
    for (size_t i = 0; i < json_array_size(samples); i++) {
        const char *name, *joint;
        double x, y, z;
        if (json_unpack(json_array_get(samples, i), "{ss s{ss s[FFF]}}", "file", &name, "facts", "last_joint",
                        &joint, "last_joint_world_at_last_frame", &x, &y, &z) == 0) {
            char *path = km_format("formats/%s", name);

            assert_at(last_position(test_data_path(path), joint), x, y, z);
            free(path);
            checked++;
        }
    }
    assert_true(checked > 0);
    json_decref(samples);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gives_each_joint_its_own_channels_and_name),
        cmocka_unit_test(names_the_line_of_a_fault),
        cmocka_unit_test(refuses_endless_nesting),
        cmocka_unit_test(places_the_joints_of_real_takes),

    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
