#include "base/memory.h"
#include "geometry/box.h"
#include "tests/rigs/files.h"

static const char WALK[] = "rig: rig.bvh\nunits: m\nclips: {a: take.bvh}\n";

// The rig is half the performer's size. Boxes are wider than the bones by the mannequin's flesh, under 5 cm.
static void expect_walk(const km_source *source) {
    const km_frames *frames = &source->clips[0].frames;
    assert_int_equal(frames->frame_count, 40);
    km_box first = km_box_around(km_frame(frames, 0), frames->vertex_count);
    km_box later = km_box_around(km_frame(frames, 30), frames->vertex_count);
    assert_at(km_subtract(later.low, first.low), 0, 0, 0.5f);
    assert_near(first.low.y, 0, 1e-4);
    assert_between(first.high.y, 0.825, 0.925);
    assert_between(first.high.x, 0.1, 0.15);
    assert_between(first.low.x, -0.15, -0.1);
    km_vec3 foremost = frames->positions[0];
    for (uint32_t v = 0; v < frames->vertex_count; v++) {
        foremost = frames->positions[v].z > foremost.z ? frames->positions[v] : foremost;
    }
    assert_near(km_distance(foremost, (km_vec3){0.1f, 0.73f, 1.345f}), 0, 0.03);
}

TEST(allows_for_rest_pose_scale_up_and_a_leading_t_pose) {
    const person takes[] = {{&mixamo_names, 100},
                            {&mixamo_names, 17, .opens_with_t_pose = true},
                            {&mixamo_names, 1, .rests_with_arms_down = true},
                            {&unreal_names, 1000, .is_z_up = true}};
    for (size_t i = 0; i < 2 * KM_COUNT_OF(takes); i++) {
        write_person("rig.bvh", (person){&unreal_names, 0.5f, .rests_with_arms_down = i % 2});
        write_person("take.bvh", takes[i / 2]);
        const km_source *source = load_text(WALK);
        expect_walk(source);
        assert_int_equal(source->clips[0].first_frame, takes[i / 2].opens_with_t_pose);
    }
}

TEST(knows_the_usual_names) {
    static const naming schemes[] = {
        {{"hips", "spine.001", "DEF-head", "DEF-upper_arm.*", "DEF-forearm.*", "DEF-hand.*", "thigh.*",
          "shin.*", "foot.*"},
         "L",
         "R"},
        {{"Hips", "Chest", "Head", "*Shoulder", "*Elbow", "*Wrist", "*Hip", "*Knee", "*Ankle"},
         "Left",
         "Right"},
        {{"root", "thorax", "head", "*humerus", "*radius", "*wrist", "*femur", "*tibia", "*foot"}, "l", "r"},
        {{"Bip01", "Bip01 Spine", "Bip01 Head", "Bip01 * UpperArm", "Bip01 * Forearm", "Bip01 * Hand",
          "Bip01 * Thigh", "Bip01 * Calf", "Bip01 * Foot"},
         "L",
         "R"},
    };
    write_person("rig.bvh", (person){&unreal_names, 0.5f});
    for (size_t i = 0; i < KM_COUNT_OF(schemes); i++) {
        write_person("take.bvh", (person){&schemes[i], 100});
        expect_walk(load_text(WALK));
    }
}

TEST(takes_other_names_from_the_manifest) {
    static const naming french = {
        {"bassin", "dos", "tête", "bras *", "coude *", "main *", "cuisse *", "genou *", "pied *"}, "g", "d"};
    write_person("rig.bvh", (person){&unreal_names, 0.5f});
    write_person("take.bvh", (person){&french, 100});
    expect_refusal(WALK, "it has no left_hand that Kinemesh knows by name");
    expect_walk(load_text(
        "rig: rig.bvh\nunits: m\nclips: {a: take.bvh}\n"
        "retarget: {left_hand: main g, right_hand: main d, left_foot: pied g, right_foot: [x, pied d]}\n"));
    expect_refusal("rig: rig.bvh\nclips: {a: take.bvh}\nretarget: {left_hnad: main g}\n",
                   "Did you mean \"left_hand\"?");
}

TEST(plays_a_separate_file_of_the_same_skeleton_exactly) {
    write_arm("a.gltf", CHANGES("'joint', 'tr", "'elbow', 'tr", "'animations'", "'unused'"));
    write_arm("b.gltf", CHANGES("'joint', 'tr", "'elbow', 'tr", "'mesh': 0, 'skin': 0, ", ""));
    const km_source *source = load_text("rig: a.gltf\nclips: {a: b.gltf}\n");
    assert_at(km_frame(&source->clips[0].frames, 30)[2], -1, 1, 0);
    assert_null(strstr(notices, "retargeted"));
}

TEST(keeps_to_a_vertex_budget) {
    write_person("rig.bvh", (person){&unreal_names, 1});
    const km_source *source = load_text("rig: rig.bvh\nmax_vertices: 500\nclips: {a: rig.bvh}\n");
    assert_between(source->mesh.vertex_count, 250, 500);
    assert_int_equal(source->clips[0].frames.vertex_count, source->mesh.vertex_count);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(allows_for_rest_pose_scale_up_and_a_leading_t_pose),
        cmocka_unit_test(knows_the_usual_names),
        cmocka_unit_test(takes_other_names_from_the_manifest),
        cmocka_unit_test(plays_a_separate_file_of_the_same_skeleton_exactly),
        cmocka_unit_test(keeps_to_a_vertex_budget),

    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
