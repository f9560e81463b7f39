// Saving a player, and restoring it.
#include "base/memory.h"
#include "tests/puppet/puppet.h"
#include "tests/puppet/whims.h"

enum { FRAMES = 40000 };

static void expect_same(const km_step *a, const km_step *b) {
    require(a->pose.placement.x == b->pose.placement.x && a->pose.placement.z == b->pose.placement.z &&
            a->pose.placement.heading == b->pose.placement.heading);
    assert_int_equal(a->pose.term_count, b->pose.term_count);
    assert_memory_equal(a->pose.terms, b->pose.terms, a->pose.term_count * sizeof *a->pose.terms);
    assert_int_equal(a->event_count, b->event_count);
    assert_memory_equal(a->events, b->events, a->event_count * sizeof *a->events);
}

static void save_and_restore(km_player *player, const km_character *character) {
    uint8_t bytes[KM_SAVED_PLAYER_BOUND];
    km_error error;
    size_t size = km_player_save(player, character, bytes);
    memset(player, 0xa5, sizeof *player);
    assert_ok(km_player_restore(player, character, bytes, size, &error), error);
}

// One player is left alone. The other goes through bytes after every command and every step.
static void expect_no_difference(km_character *character) {
    km_player kept, restored;
    km_player_start_at(&kept, character, (km_placement){3, -2, 40});
    restored = kept;
    km_random random = {7};
    km_step step = {0}, other;
    float period = 1 / km_character_describe(character)->fps;
    for (uint32_t frame = 0, next = 0; frame < FRAMES; frame++) {
        if (frame == next) {
            km_command command = test_random_command(character, step.pose.placement, &random);
            assert_int_equal(km_player_command(&kept, character, &command, &(km_outcome){0}, NULL),
                             km_player_command(&restored, character, &command, &(km_outcome){0}, NULL));
            save_and_restore(&restored, character);
            next += 1 + km_random_below(&random, km_random_below(&random, 2) ? 8 : 200);
        }
        km_player_step(&kept, character, period, &step);
        km_player_step(&restored, character, period, &other);
        expect_same(&step, &other);
        save_and_restore(&restored, character);
    }
    km_character_close(character);
}

TEST(a_restored_puppet_plays_on_exactly) {
    expect_no_difference(test_build(puppet_write_athlete("free", ""), "free.kmc"));
    const char *rules =
        "transitions:\n  - {from: move, to: idle, via: halt}\n  - {from: idle, to: wave, allow: false}\n";
    expect_no_difference(test_build(puppet_write_athlete("ruled", rules), "ruled.kmc"));
}

TEST(restored_captures_play_on_exactly) {
    expect_no_difference(test_capture("walker"));
    expect_no_difference(test_capture("horse"));
    expect_no_difference(test_capture("actor"));
}

TEST(bytes_of_the_wrong_length_or_format_change_nothing) {
    km_character *character = test_build(puppet_write_athlete("cut", ""), "cut.kmc");
    km_player player, before;
    km_player_start(&player, character);
    before = player;
    uint8_t bytes[KM_SAVED_PLAYER_BOUND] = {0};
    size_t size = km_player_save(&player, character, bytes);
    for (size_t wrong = 0; wrong <= size + 1; wrong++) {
        require(wrong == size || km_player_restore(&player, character, bytes, wrong, NULL) != KM_OK);
    }
    bytes[0]++;
    assert_int_equal(km_player_restore(&player, character, bytes, size, NULL), KM_ERROR_VERSION);
    assert_memory_equal(&player, &before, sizeof player);
    km_character_close(character);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_restored_puppet_plays_on_exactly),
        cmocka_unit_test(restored_captures_play_on_exactly),
        cmocka_unit_test(bytes_of_the_wrong_length_or_format_change_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
