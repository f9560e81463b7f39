// Snapshots and catching up, on a clock that the test sets.
#include "base/memory.h"
#include "server/snapshot.h"
#include "tests/puppet/whims.h"
#include "tests/server/guest.h"

#include <math.h>

static const double EPOCH = 1.8e9, LIFETIME = 300;

static km_keys keys_of(const char *text) {
    km_keys keys;
    km_error error;
    assert_ok(km_keys_parse(text, strlen(text), "keys", &keys, &error), error);
    return keys;
}

static km_catalog *open_demo(void) {
    km_catalog *catalog = NULL;
    km_error error;
    assert_ok(km_catalog_open(TEST_WORDS(test_demo), 1, NULL, &catalog, &error), error);
    return catalog;
}

static test_snapshot write_down(const km_notary *notary, const km_instance *instance) {
    test_snapshot snapshot;
    snapshot.size = km_snapshot_write(notary, instance, snapshot.bytes);
    return snapshot;
}

static double distance(km_placement a, km_placement b) {
    return hypot(a.x - b.x, a.z - b.z);
}

// The new server's ticks fall between the old one's, so the old course is interpolated.
TEST(a_resumed_character_is_where_it_would_have_been) {
    km_catalog *catalog = open_demo();
    const km_catalog_entry *entry = catalog->entries;
    km_keys keys = keys_of(TEST_KEY);
    km_notary notary = km_notary_create(&keys, LIFETIME, "", "");
    km_instance *old = km_instance_create(entry, (km_placement){0}, EPOCH);
    km_random random = {1};
    km_step step = {0}, before, resumed;
    float period = 1 / entry->info->fps;
    double now = EPOCH, travelled = 0;
    for (int trial = 0; trial < 300; trial++) {
        km_command command = test_random_command(entry->character, step.pose.placement, &random);
        km_instance_step(old, now += period, period, &step);
        km_player_command(&old->player, entry->character, &command, &(km_outcome){0}, NULL);
        test_snapshot snapshot = write_down(&notary, old);
        km_placement start = step.pose.placement;
        for (uint32_t i = 2 + km_random_below(&random, 200); i > 0; i--) {
            before = step;
            km_instance_step(old, now += period, period, &step);
        }
        double share = km_random_between(&random, 0, 1), tick = now - (1 - share) * period,
               arrival = tick - km_random_between(&random, 0, period);
        km_instance *new = km_instance_create(entry, (km_placement){0}, arrival);
        require(km_snapshot_read(&notary, snapshot.bytes, snapshot.size, arrival, new, NULL) == KM_OK);
        km_instance_catch_up(new, arrival, period);
        km_instance_step(new, tick, period, &resumed);
        km_placement a = before.pose.placement, b = step.pose.placement;
        assert_between(distance(resumed.pose.placement,
                                (km_placement){a.x + share * (b.x - a.x), a.z + share * (b.z - a.z)}),
                       0, 0.02);
        assert_int_equal(new->identity, old->identity);
        travelled += distance(start, b);
        km_instance_free(new);
    }
    assert_between(travelled, 200, INFINITY);
    km_instance_free(old);
    km_catalog_close(catalog);
}

static void expect_refusal(km_notary notary, const test_snapshot *snapshot, double now, km_instance *instance,
                           const char *words) {
    km_instance before = *instance;
    km_error error;
    require(km_snapshot_read(&notary, snapshot->bytes, snapshot->size, now, instance, &error) != KM_OK);
    assert_contains(error.message, words);
    assert_memory_equal(&instance->player, &before.player, sizeof before.player);
    assert_int_equal(instance->identity, before.identity);
}

TEST(a_snapshot_holds_only_whole_in_time_and_for_its_own_key_user_and_room) {
    km_catalog *catalog = open_demo();
    km_keys keys = keys_of(TEST_KEY), other = keys_of(TEST_KEY "?"), both = keys_of(TEST_KEY "?\n" TEST_KEY);
    km_notary notary = km_notary_create(&keys, LIFETIME, "ada", "hall");
    km_instance *old = km_instance_create(catalog->entries, (km_placement){4}, EPOCH),
                *new = km_instance_create(catalog->entries, (km_placement){0}, EPOCH);
    test_snapshot snapshot = write_down(&notary, old), cut = snapshot;
    for (size_t bit = 0; bit < 8 * snapshot.size; bit++) {
        test_snapshot altered = snapshot;
        altered.bytes[bit / 8] ^= 1 << bit % 8;
        expect_refusal(notary, &altered, EPOCH, new, "altered");
    }
    while (cut.size-- > 0) {
        expect_refusal(notary, &cut, EPOCH, new, "altered");
    }
    expect_refusal(km_notary_create(&other, LIFETIME, "ada", "hall"), &snapshot, EPOCH, new, "another key");
    expect_refusal(km_notary_create(&keys, LIFETIME, "bob", "hall"), &snapshot, EPOCH, new, "user");
    expect_refusal(km_notary_create(&keys, LIFETIME, "ada", ""), &snapshot, EPOCH, new, "room");
    expect_refusal(notary, &snapshot, EPOCH + LIFETIME + 1, new, "expired: it is 301 s old");

    notary = km_notary_create(&both, LIFETIME, "ada", "hall");
    require(km_snapshot_read(&notary, snapshot.bytes, snapshot.size, EPOCH + LIFETIME - 1, new, NULL) ==
            KM_OK);
    km_instance_free(old);
    km_instance_free(new);
    km_catalog_close(catalog);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_resumed_character_is_where_it_would_have_been),
        cmocka_unit_test(a_snapshot_holds_only_whole_in_time_and_for_its_own_key_user_and_room),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
