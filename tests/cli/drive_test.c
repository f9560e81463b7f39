// kinemesh drive, and a skeleton's pose as a key frame, judged by the vertices that come out.
#include "formats/cache.h"
#include "formats/mocap.h"
#include "tests/puppet/jogger.h"
#include "tests/support/program.h"

#include <jansson.h>

static const jogger wave = {1.2f, 165};

// Of one frame.
typedef struct outline {
    uint32_t frame_count;
    km_vec3 mean, top, crown; // The last is the vertex that was highest in frame 0.
    float bottom;
} outline;

static outline outline_of(uint32_t frame) {
    km_cache cache;
    km_error error;
    assert_ok(km_cache_open(test_path("out.pc2"), &cache, &error), error);
    km_vec3 *positions = KM_NEW(km_vec3, cache.vertex_count);
    assert_ok(km_cache_read(&cache, 0, positions, &error), error);
    uint32_t crown = 0;
    for (uint32_t v = 0; v < cache.vertex_count; v++) {
        crown = positions[v].y > positions[crown].y ? v : crown;
    }
    assert_ok(km_cache_read(&cache, frame, positions, &error), error);
    outline o = {cache.frame_count, .crown = positions[crown], .bottom = INFINITY};
    for (const km_vec3 *p = positions; p != positions + cache.vertex_count; p++) {
        o.mean = km_add_scaled(o.mean, *p, 1 / (float)cache.vertex_count);
        o.top = p->y > o.top.y ? *p : o.top;
        o.bottom = fminf(o.bottom, p->y);
    }
    free(positions);
    km_cache_close(&cache);
    return o;
}

static test_process expect(int status, test_process process) {
    test_expect_status(&process, status);
    return process;
}

#define drive(status, ...)                                                                                   \
    expect(status, test_kinemesh("drive", test_demo, "-o", test_path("out.pc2"), __VA_ARGS__))

static double number_in(const test_process *process, const char *key) {
    json_t *facts = json_load_file(process->out_path, 0, NULL), *value = json_object_get(facts, key);
    require(json_is_number(value));
    double number = json_number_value(value);
    json_decref(facts);
    return number;
}

TEST(the_character_goes_as_the_take_does_and_deformation_raises_its_hand) {
    const char *take = jogger_write("wave.bvh", wave, (jogger_file){1, 120, 100, .opens_with_t_pose = true});
    test_process deformed = drive(0, take, "--json");
    outline first = outline_of(0), last = outline_of(30);
    assert_int_equal(first.frame_count, 31);
    assert_near(hypotf(first.mean.x, first.mean.z), 0, 0.1);
    assert_near(last.mean.z - first.mean.z, wave.speed, 0.1);
    require(first.top.y > 1.9f && first.top.x > 0.1f);
    assert_near(last.bottom, 0, 0.08);

    test_process retrieved = drive(0, take, "--json", "--retrieval-only");
    assert_near(outline_of(0).top.y, 1.73, 0.08);
    assert_between(number_in(&deformed, "velocity_error_cm"), 0, 0.25);
    assert_between(number_in(&retrieved, "velocity_error_cm"), 0.5, 4);
}

TEST(other_names_units_axes_and_rates_give_the_same_frames) {
    static const char *const unreal[] = {"pelvis", "spine_02",   "head",       "upperarm_l", "lowerarm_l",
                                         "hand_l", "upperarm_r", "lowerarm_r", "hand_r",     "thigh_l",
                                         "calf_l", "foot_l",     "ball_l",     "thigh_r",    "calf_r",
                                         "foot_r", "ball_r"};
    drive(0, jogger_write("usual.bvh", wave, (jogger_file){0.5f, 30}));
    outline usual = outline_of(10);
    drive(0, jogger_write("other.bvh", wave, (jogger_file){0.5f, 60, 39.37f, unreal, .is_z_up = true}));
    assert_near(km_distance(outline_of(10).top, usual.top), 0, 2e-3);
    assert_near(km_distance(outline_of(10).mean, usual.mean), 0, 2e-3);
}

TEST(joints_that_cannot_be_matched_are_named_and_can_be_given) {
    const char *names[KM_JOINT_COUNT];
    memcpy((void *)names, (const void *)km_joint_names, sizeof names);
    memcpy((void *)(names + KM_JOINT_LEFT_LEG), (const void *)(const char *[]){"B1", "B2", "B3", "B4"},
           4 * sizeof *names);
    const char *take = jogger_write("odd.bvh", wave, (jogger_file){0.2f, 30, 1, names});
    test_process process = drive(1, take);
    assert_contains(process.err, "no joint could be matched to left_foot");
    assert_contains(process.err, "B4");
    assert_contains(drive(1, take, "--joint", "left_foot=B9").err, "no joint \"B9\"");
    assert_contains(drive(1, take, "--joint", "paw=B3").err, "is not ROLE=JOINT");
    drive(0, take, "--joint", "left_foot=B3");
    assert_near(outline_of(3).bottom, 0, 0.08);
}

TEST(a_cartwheel_plays_with_a_warning) {
    require(
        !strstr(drive(0, jogger_write("walk.bvh", (jogger){1.2f}, (jogger_file){0.5f, 30})).err, "warning"));
    assert_contains(
        drive(0, jogger_write("wheel.bvh", (jogger){1, .cartwheel = 360}, (jogger_file){1, 30})).err,
        "has nothing like");
    assert_between(outline_of(15).top.y, 1.75, 2);
    assert_near(outline_of(15).crown.y, 0.2, 0.15);
}

TEST(lost_frames_are_followed_with_a_warning_or_mended) {
    const char *take = jogger_write("lost.bvh", (jogger){1.2f}, (jogger_file){0.5f, 120, .lost_frames = 3});
    assert_contains(drive(0, take).err, "jumps at frame 3");
    assert_between(outline_of(0).bottom, -1.1, -0.8);
    assert_string_equal(drive(0, take, "--mend").err, "");
    assert_near(outline_of(0).bottom, 0, 0.08);
}

TEST(a_take_that_is_half_lost_is_mended_from_the_frames_that_it_has) {
    const char *take =
        jogger_write("short.bvh", (jogger){1.2f}, (jogger_file){11 / 120.0f, 120, .lost_frames = 6});
    km_mocap mocap;
    km_error error;
    assert_ok(km_mocap_read(take, &(km_mocap_options){.mends = true}, &mocap, &error), error);
    assert_int_equal(mocap.frame_count, 12);
    km_vec3 hips = jogger_at((jogger){1.2f}, 0).joints[KM_JOINT_HIPS];
    assert_near(km_distance(mocap.frames[0].joints[KM_JOINT_HIPS], hips), 0, 0.05);
    free(mocap.frames);
}

TEST(a_pose_of_a_take_is_a_key_frame) {
    char *key = km_format("%s:20", jogger_write("run.bvh", (jogger){3.8f}, (jogger_file){1, 30}));
    test_process process = expect(
        0, test_kinemesh("synth", test_demo, "--from", "idle:0", "--to", key, "-o", test_path("out.pc2")));
    assert_contains(process.err, "run.bvh:20 is run");
    key[strlen(key) - 2] = '9';
    assert_contains(expect(1, test_kinemesh("synth", test_demo, "--from", key, "--to", "idle:0", "-o",
                                            test_path("out.pc2")))
                        .err,
                    "no frame 90");
    free(key);
}

TEST(the_walker_follows_other_peoples_takes) {
    static const struct {
        const char *name;
        double retrieved, deformed;
    } takes[] = {{"mocap/07_01.bvh", 1.8, 0.35}, {"mocap/09_02.bvh", 3.2, 0.6}};
    const char *walker = test_capture_path("walker");
    for (size_t i = 0; i < KM_COUNT_OF(takes); i++) {
        for (int is_deformed = 0; is_deformed < 2; is_deformed++) {
            test_process process =
                expect(0, test_kinemesh("drive", walker, test_data_path(takes[i].name), "--json", "--model",
                                        is_deformed ? "parts" : "none"));
            assert_between(number_in(&process, "velocity_error_cm"), 0,
                           is_deformed ? takes[i].deformed : takes[i].retrieved);
            assert_string_equal(process.err, "");
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_character_goes_as_the_take_does_and_deformation_raises_its_hand),
        cmocka_unit_test(other_names_units_axes_and_rates_give_the_same_frames),
        cmocka_unit_test(joints_that_cannot_be_matched_are_named_and_can_be_given),
        cmocka_unit_test(a_cartwheel_plays_with_a_warning),
        cmocka_unit_test(lost_frames_are_followed_with_a_warning_or_mended),
        cmocka_unit_test(a_take_that_is_half_lost_is_mended_from_the_frames_that_it_has),
        cmocka_unit_test(a_pose_of_a_take_is_a_key_frame),
        cmocka_unit_test(the_walker_follows_other_peoples_takes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
