// Building the surface motion graph, as the manifest's "graph" says.
#include "tests/plan/planning.h"

#include <kinemesh/build.h>

enum { IDLE, SLOW, FAST, SLOW_CYCLE = 30, FAST_CYCLE = 18 };

static unsigned count_bridges(const km_character *character, uint32_t from, uint32_t to) {
    unsigned count = 0;
    for (size_t i = 0; i < character->data.bridges_count; i++) {
        count += character->data.bridges[i].from == from && character->data.bridges[i].to == to;
    }
    return count;
}

TEST(either_measure_finds_loops_of_whole_cycles_and_gives_wider_gaps_longer_windows) {
    static const char *const graphs[] = {"{similarity: vertices}", "{similarity: shape}"};
    for (size_t i = 0; i < KM_COUNT_OF(graphs); i++) {
        km_character *character = test_build(test_write_trio(graphs[i]), "trio.kmc");
        const km_bridge *bridges = character->data.bridges;
        unsigned loops[3] = {0}, longest_loop = 0, shortest_change = UINT32_MAX;
        for (const km_bridge *b = bridges; b != bridges + character->data.bridges_count; b++) {
            if (b->from == b->to && b->from != IDLE && b->gap < 0.01f) {
                assert_int_equal(
                    (b->departure + b->frames - b->landing) % (b->from == SLOW ? SLOW_CYCLE : FAST_CYCLE), 0);
                loops[b->from]++;
                longest_loop = KM_MAX(longest_loop, b->frames);
            } else if (b->from == IDLE && b->to == SLOW && b->landing > SLOW_CYCLE / 2) {
                shortest_change = KM_MIN(shortest_change, b->frames);
            }
        }
        require(loops[SLOW] > 0 && loops[FAST] > 0);
        assert_between(shortest_change, longest_loop + 1, 30);
        km_character_close(character);
    }
}

TEST(the_number_of_transitions_follows_the_manifest) {
    km_character *few = test_build(test_write_trio("{transitions: 1, limit: 1}"), "few.kmc"),
                 *many = test_build(test_write_trio("{transitions: 6, limit: 1}"), "many.kmc");
    // A way into a take's start, and one out of its end, may come on top.
    assert_between(count_bridges(few, IDLE, SLOW), 1, 3);
    assert_between(count_bridges(many, IDLE, SLOW), 6, 8);
    km_character_close(few);
    km_character_close(many);
}

TEST(removed_edges_are_gone_and_dead_ends_are_reported) {
    km_character *character =
        test_build(test_write_trio(
                       "{remove: [{from: slow, to: idle}, {from: fast, to: \"*\"}, {from: slow, to: slow}]}"),
                   "cut.kmc");
    require(count_bridges(character, IDLE, SLOW) > 0 && count_bridges(character, FAST, FAST) > 0);
    require(!count_bridges(character, SLOW, IDLE) && !count_bridges(character, FAST, SLOW) &&
            !count_bridges(character, SLOW, SLOW));
    assert_contains(puppet_warnings(), "dead ends of the surface motion graph");
    assert_int_equal(km_character_take(character, SLOW).connected_count, 0);
    test_no_plan(character, (km_key_frame){"fast", 9}, (km_key_frame){"idle", 9},
                 "there is no way from fast:9 to idle:9: no transitions lead from there into idle");
    km_character_close(character);
}

TEST(a_character_can_do_without) {
    km_character *character = test_build(test_write_trio("false"), "none.kmc");
    test_no_plan(character, (km_key_frame){"idle", 0}, (km_key_frame){"idle", 9},
                 "built without a surface motion graph");
    km_character_close(character);
}

TEST(bad_settings_are_named) {
    static const char *const cases[][2] = {{"{similarity: colour}", "has no colours or textures"},
                                           {"{similarity: looks}", "looks"},
                                           {"{transitions: 0}", "from 1 to 64"},
                                           {"{limit: -1}", "limit"},
                                           {"{remove: [{from: slow}]}", "needs \"from\" and \"to\""},
                                           {"{remove: [{from: slow, to: trot}]}", "trot"},
                                           {"{remove: slow}", "must be a map"},
                                           {"{windows: 3}", "windows"},
                                           {"perhaps", "graph"}};
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        km_build_options options = km_build_defaults();
        km_error error;
        require(km_build(test_write_trio(cases[i][0]), test_path("bad.kmc"), &options, &error) != KM_OK);
        assert_contains(error.message, cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(either_measure_finds_loops_of_whole_cycles_and_gives_wider_gaps_longer_windows),
        cmocka_unit_test(the_number_of_transitions_follows_the_manifest),
        cmocka_unit_test(removed_edges_are_gone_and_dead_ends_are_reported),
        cmocka_unit_test(a_character_can_do_without),
        cmocka_unit_test(bad_settings_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
