// What a manifest or a rig says of a mesh's joints and parts.
#include "drive/repertoire.h"
#include "tests/puppet/jogger.h"
#include "tests/puppet/puppet.h"
#include "tests/support/program.h"

static const puppet_clip clips[] = {{"idle", 0.4f}, {"walk", 1.2f, 1, 0.8f, .swing = 30}};

static km_character *build(const char *lines) {
    return puppet_build("puppet", 2, clips, KM_COUNT_OF(clips), lines);
}

static km_vec3 point_in(const km_anatomy *anatomy, uint32_t still, uint32_t vertex) {
    km_vec3 points[PUPPET_MOST_VERTICES];
    km_anatomy_still(anatomy, still, points);
    return points[anatomy->character->info.vertex_points[vertex]];
}

TEST(a_joint_is_the_mean_of_its_vertices_in_every_frame) {
    km_character *character = build(PUPPET_JOINTS);
    km_anatomy anatomy = km_anatomy_create(character);
    for (uint32_t still = 0; still < anatomy.still_count; still++) {
        km_vec3 mean = {0};
        for (uint32_t v = 0; v < PUPPET_SIDES; v++) {
            mean = km_add_scaled(mean, point_in(&anatomy, still, PUPPET_HAND + v), 1.0f / PUPPET_SIDES);
        }
        assert_near(km_distance(anatomy.skeletons[still].joints[KM_JOINT_LEFT_ARM + KM_END], mean), 0, 1e-5);
    }
    km_anatomy_free(&anatomy);
    km_character_close(character);
}

static uint8_t main_bone(const char *lines, uint32_t vertex) {
    km_character *character = build(lines);
    km_repertoire *repertoire = km_repertoire_create(character, KM_MODEL_SKINNING);
    uint8_t bone = repertoire->bindings[character->info.vertex_points[vertex]].bones[0];
    km_repertoire_free(repertoire);
    km_character_close(character);
    return bone;
}

TEST(skin_weights_are_found_unless_the_manifest_gives_them) {
    assert_string_equal(km_bone_names[main_bone(PUPPET_JOINTS, 114)], "left_shin");
    assert_string_equal(km_bone_names[main_bone(PUPPET_JOINTS, 134)], "right_thigh");
    assert_string_equal(km_bone_names[main_bone(PUPPET_JOINTS "drive: {weights: {head: [114]}}\n", 114)],
                        "head");
}

// Of a surface that is bent far from its capture, the sum of its coordinates' squares.
static double bent(const char *lines) {
    km_character *character = build(lines);
    km_repertoire *repertoire = km_repertoire_create(character, KM_MODEL_PARTS);
    km_vec3 source[PUPPET_MOST_VERTICES], points[PUPPET_MOST_VERTICES];
    km_matrix turns[PUPPET_MOST_VERTICES];
    km_anatomy_still(&repertoire->anatomy, 0, source);
    km_skeleton goal = repertoire->anatomy.skeletons[0];
    goal.joints[KM_JOINT_LEFT_LEG + KM_LOWER].z += 0.3f;
    km_deform(repertoire->deformer, source, &goal, turns, points);
    km_skeleton reached = km_anatomy_skeleton(&repertoire->anatomy, points);
    assert_between(
        km_distance(reached.joints[KM_JOINT_LEFT_LEG + KM_LOWER], goal.joints[KM_JOINT_LEFT_LEG + KM_LOWER]),
        0, 0.01);
    double sum = 0;
    for (uint32_t p = 0; p < character->info.point_count; p++) {
        sum += km_dot(points[p], points[p]);
    }
    km_repertoire_free(repertoire);
    km_character_close(character);
    return sum;
}

TEST(each_override_changes_the_surface_and_the_joints_are_still_reached) {
    double usual = bent(PUPPET_JOINTS);
    require(bent(PUPPET_JOINTS "drive: {parts: {torso: [84-104]}}\n") != usual);
    require(bent(PUPPET_JOINTS "drive: {constraints: [84-89, 120-125]}\n") != usual);
    require(bent(PUPPET_JOINTS "drive: {examples: [\"walk:3\", \"walk:15\"]}\n") != usual);
}

static void expect_words(const char *lines, int status, const char *words) {
    test_process process = test_kinemesh("build", puppet_write("puppet", 2, clips, KM_COUNT_OF(clips), lines),
                                         "-o", test_path("x.kmc"));
    test_expect_status(&process, status);
    assert_contains(process.err, words);
}

TEST(slips_in_the_manifest_are_named) {
    expect_words("joints: {Head: {vertices: [168]}}\n", 1, "the mesh has no vertex 168; it has 0 to 167");
    expect_words("joints: {Head: {vertices: [9-3]}}\n", 1, "neither a vertex");
    expect_words("joints: {Head: {vertices: [1], at: [0, 0, 0]}}\n", 1, "either \"at\" or \"vertices\"");
    expect_words("drive: {examples: [\"walk:99\"]}\n", 1, "walk has no frame 99");
    expect_words("drive: {parts: {left_am: [1]}}\n", 1, "Did you mean \"left_arm\"?");
    expect_words("joints: {LeftFoot: {vertices: [120, 36]}}\n", 0, "LeftFoot lie up to");
    expect_words("joints: {LeftFoot: {vertices: [120]}}\n", 0, "until \"joints\" has LeftArm, LeftForeArm");
    test_process process =
        test_kinemesh("drive", test_path("x.kmc"), jogger_write("a.bvh", (jogger){1}, (jogger_file){1, 30}));
    test_expect_status(&process, 1);
    assert_contains(process.err, "lacks LeftArm");
}

TEST(a_baked_rig_supplies_its_own_joints) {
    jogger_write("rig/walk.bvh", (jogger){1.2f}, (jogger_file){2, 30, 100});
    km_character *character = test_build(
        test_write_text("rig/character.yaml", "rig: walk.bvh\nclips: {walk: walk.bvh}\n"), "rig.kmc");
    require(km_anatomy_check(character, NULL) == KM_OK);
    km_anatomy anatomy = km_anatomy_create(character);
    float scale = anatomy.physique.leg / JOGGER_LEG;
    for (uint32_t f = 0; f < 30; f++) {
        km_skeleton truth = jogger_at((jogger){1.2f}, (float)f / 30);
        const km_vec3 *found = anatomy.skeletons[f].joints;
        for (int j = 0; j < KM_JOINT_COUNT; j++) {
            assert_near(km_distance(found[j], found[KM_JOINT_HIPS]),
                        scale * km_distance(truth.joints[j], truth.joints[KM_JOINT_HIPS]), 0.03);
        }
    }
    km_anatomy_free(&anatomy);
    km_character_close(character);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_joint_is_the_mean_of_its_vertices_in_every_frame),
        cmocka_unit_test(skin_weights_are_found_unless_the_manifest_gives_them),
        cmocka_unit_test(each_override_changes_the_surface_and_the_joints_are_still_reached),
        cmocka_unit_test(slips_in_the_manifest_are_named),
        cmocka_unit_test(a_baked_rig_supplies_its_own_joints),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
