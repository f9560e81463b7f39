// What the builder finds in clips whose answers are known.
#include "base/memory.h"
#include "character/private.h"
#include "tests/puppet/stage.h"

#define BUILD(folder, legs, clips, rest) puppet_build(folder, legs, clips, KM_COUNT_OF(clips), rest)

static const km_clip_use *use_of(const km_character *character, const char *name) {
    const km_clip_use *use = character->data.clip_uses;
    while (strcmp(use->name, name) != 0) {
        require(++use != character->data.clip_uses + character->data.clip_uses_count);
    }
    return use;
}

static const km_node *node_of(const km_character *character, const char *name) {
    return &character->data.nodes[use_of(character, name)->node];
}

static uint32_t length_of(const km_character *character, const char *name) {
    return use_of(character, name)->last_frame - use_of(character, name)->first_frame;
}

TEST(the_cycle_of_a_turning_take_is_its_turn) {
    const puppet_clip clips[] = {
        {"straight", 4, 1.2f, 1.1f, .heading = 100, .swing = 20},
        {"bend", 8, 1.2f, 0.9f, 60, .turn_from = 3, .turn_until = 5, .swing = 20},
    };
    km_character *c =
        BUILD("bend", 2, clips, "motions: {move: {loop: true, parameters: [turn], clips: [straight, bend]}}");
    assert_int_equal(length_of(c, "straight"), 33);
    assert_int_equal(length_of(c, "bend"), 27);
    assert_between(use_of(c, "bend")->first_frame, 85, 128);
    assert_near(node_of(c, "bend")->turn, 60, 3);
    assert_near(node_of(c, "straight")->turn, 0, 0.5);
    assert_near(node_of(c, "straight")->speed, 1.2, 0.02);
    km_character_close(c);

    c = BUILD("implied", 2, clips, "");
    assert_near(node_of(c, "bend")->turn, 60, 3);
    km_character_close(c);
}

TEST(a_standing_start_is_not_the_loop) {
    const puppet_clip clips[] = {{"wave", 8, .wait = 3.5f, .raise = 60, .swing = 50}};
    km_character *c = BUILD("start", 2, clips, "");
    assert_true(use_of(c, "wave")->first_frame >= 105);
    assert_int_equal(length_of(c, "wave") % 60, 0);
    km_character_close(c);
}

TEST(a_clip_of_exactly_one_cycle_loops_whole) {
    const puppet_clip clips[] = {{"walk", 0.8f, 1, 0.8f, .swing = 20}};
    km_character *c = BUILD("one", 2, clips, "");
    assert_int_equal(length_of(c, "walk"), 24);
    assert_near(node_of(c, "walk")->speed, 1, 0.02);
    assert_string_equal(puppet_warnings(), "");
    km_character_close(c);
}

TEST(four_legs_on_the_spot_get_their_speed_from_their_feet) {
    const puppet_clip clips[] = {{"trot", 2, 1.1f, 0.7f, .heading = 90, .on_the_spot = true}};
    km_character *c = BUILD("trot", 4, clips, "");
    assert_int_equal(c->data.summary->foot_count, 4);
    stage s = stage_open(c);
    stage_wait(&s, 7);
    assert_near(stage_place(&s).z, 7.7, 0.15);
    assert_near(stage_place(&s).x, 0, 0.1);
    for (int foot = 0; foot < 4; foot++) {
        assert_between(s.footfalls[foot], 9, 10);
    }
    km_character_close(c);
}

TEST(the_manifest_says_which_way_is_forward_when_nothing_travels) {
    const puppet_clip clips[] = {{"idle", 2.5f, .heading = 130, .swing = 5}};
    km_character *c = BUILD("forward", 2, clips, "forward: x\n");
    stage s = stage_open(c);
    km_vec3 shoulder = s.positions[PUPPET_SHOULDER]; // It is on the mesh's +X side.
    assert_near(shoulder.z, 0.25, 0.05);
    assert_near(shoulder.x, 0, 0.03);
    km_character_close(c);
}

TEST(a_seam_is_closed_without_a_jolt_or_a_short_arm) {
    // The arm's half swing ends going the other way from how it began.
    const puppet_clip clips[] = {{"lift", 0.6f, .raise = 20, .swing = 80}};
    km_character *c = BUILD("seam", 2, clips, "");
    assert_contains(puppet_warnings(), "lift has no cycle");
    stage s = stage_open(c);
    km_vec3 hands[3] = {0};
    for (int f = 0; f < 60; f++) {
        stage_step(&s);
        hands[f % 3] = s.positions[PUPPET_HAND];
        km_vec3 bend = km_add_scaled(km_add(hands[f % 3], hands[(f + 1) % 3]), hands[(f + 2) % 3], -2);
        assert_between(f < 2 ? 0 : km_length(bend), 0, 0.04); // A cut would move it 0.75 m.
        assert_near(km_distance(hands[f % 3], s.positions[PUPPET_SHOULDER]), PUPPET_ARM_LENGTH, 0.02);
    }
    km_character_close(c);
}

TEST(heights_and_distances_are_measured_and_the_waiting_is_cut) {
    km_character *c = test_build(puppet_write_athlete("athlete", ""), "athlete.kmc");
    assert_string_equal(puppet_warnings(), "");
    assert_near(node_of(c, "low")->parameters[0], 0.2, 0.01);
    assert_near(node_of(c, "high")->parameters[0], 0.6, 0.01);
    assert_near(node_of(c, "short")->parameters[0], 0.6, 0.03);
    assert_near(node_of(c, "long")->parameters[0], 1.6, 0.03);
    assert_between(use_of(c, "high")->first_frame, 20, 30);
    km_character_close(c);
}

TEST(clips_of_one_frame_and_twins_build) {
    const puppet_clip clips[] = {{"pose", 1.0f / PUPPET_FPS}, {"a", 2, 1, 0.8f}, {"b", 2, 1, 0.8f}};
    km_character *c = BUILD("odd", 2, clips,
                            "motions:\n  pose: {loop: true, clips: [pose]}\n  once: {clips: [pose]}\n"
                            "  twice: {parameters: [height], clips: [pose, a]}\n"
                            "  twins: {loop: true, parameters: [speed], clips: [a, b]}\n");
    assert_contains(puppet_warnings(), "the clips of twins hardly differ in speed");
    stage s = stage_open(c);
    stage_do(&s, "motion once");
    stage_wait(&s, 2);
    assert_string_equal(s.story, "+pose +once -pose +pose -once ");
    stage_do(&s, "motion twins");
    stage_wait(&s, 3);
    assert_between(stage_place(&s).z, 2.3, 3);
    km_character_close(c);
}

TEST(the_walker_turns_as_its_takes_do) {
    km_character *c = test_capture("walker");
    assert_between(node_of(c, "walk_turn_left")->turn, 75, 105);
    assert_between(node_of(c, "walk_turn_right")->turn, -105, -75);
    assert_near(node_of(c, "walk_veer_left")->turn, 38, 4);
    assert_near(node_of(c, "walk_veer_right")->turn, -38, 4);
    assert_int_equal(c->data.summary->foot_count, 2);
    assert_between(c->file.size, 1, 100e6);
    km_character_close(c);
}

TEST(the_horse_and_the_actor_loop_where_they_repeat) {
    km_character *horse = test_capture("horse");
    assert_int_equal(length_of(horse, "gallop") % 24, 0);
    assert_int_equal(horse->data.summary->foot_count, 4);
    km_character_close(horse);
    km_character *actor = test_capture("actor");
    assert_near(use_of(actor, "crane")->first_frame, 61, 4);
    assert_near(length_of(actor, "crane"), 48, 1);
    km_character_close(actor);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cycle_of_a_turning_take_is_its_turn),
        cmocka_unit_test(a_standing_start_is_not_the_loop),
        cmocka_unit_test(a_clip_of_exactly_one_cycle_loops_whole),
        cmocka_unit_test(four_legs_on_the_spot_get_their_speed_from_their_feet),
        cmocka_unit_test(the_manifest_says_which_way_is_forward_when_nothing_travels),
        cmocka_unit_test(a_seam_is_closed_without_a_jolt_or_a_short_arm),
        cmocka_unit_test(heights_and_distances_are_measured_and_the_waiting_is_cut),
        cmocka_unit_test(clips_of_one_frame_and_twins_build),
        cmocka_unit_test(the_walker_turns_as_its_takes_do),
        cmocka_unit_test(the_horse_and_the_actor_loop_where_they_repeat),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
