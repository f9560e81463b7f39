// What each release stored or said is still accepted. The folders beside this file are never written again.
//
// For a new release:  releases_promises_test tests/releases/VERSION
#include "base/file.h"
#include "formats/cache.h"
#include "server/snapshot.h"
#include "tests/puppet/puppet.h"
#include "tests/releases/conversation.h"
#include "tests/server/guest.h"

#include <glob.h>

#define SNAPSHOT_TIME 1.8e9
static const km_vec3 goal = {2, 0,
                             3}; // The snapshot's character is on its way there, and so is the script's.

static const char *folder;

static const char *kept(const char *name) {
    static char paths[4][4096];
    static unsigned turn;
    char *path = paths[turn++ % KM_COUNT_OF(paths)];
    snprintf(path, sizeof *paths, "%s/%s", folder, name);
    return path;
}

static float frame_gap(const char *a, const char *b, uint32_t frame) {
    km_vec3 positions[2][PUPPET_MOST_VERTICES];
    uint32_t count = 0;
    for (int i = 0; i < 2; i++) {
        km_cache cache;
        km_error error;
        assert_ok(km_cache_open(i ? b : a, &cache, &error), error);
        require(frame < cache.frame_count && (count = cache.vertex_count) <= PUPPET_MOST_VERTICES);
        assert_ok(km_cache_read(&cache, frame, positions[i], &error), error);
        km_cache_close(&cache);
    }
    // Neither changes with the place or the heading.
    float worst = 0;
    for (uint32_t v = 0; v < count; v++) {
        worst = fmaxf(worst, fabsf(positions[0][v].y - positions[1][v].y) +
                                 fabsf(km_distance(positions[0][v], positions[0][0]) -
                                       km_distance(positions[1][v], positions[1][0])));
    }
    return worst;
}

static void expect_whole(const char *character) {
    test_succeed(test_kinemesh("synth", character, "--from", "slow:0", "--to", "slow:9", "--time", "0.3333",
                               "-o", test_path("out.pc2")));
    assert_between(frame_gap(test_path("out.pc2"), kept("slow.pc2"), 7), 0, 1e-3);
    test_succeed(test_kinemesh("play", character, "--script", kept("script.txt"), "-o", test_path("out.pc2"),
                               "--trace", test_path("trace.csv")));
    test_process last = test_run(TEST_WORDS("tail", "-n", "1", test_path("trace.csv")));
    char *at = strstr(last.out, "idle,");
    require(at);
    float x = strtof(at + strlen("idle,"), &at), z = strtof(at + 1, NULL);
    assert_between(hypotf(x - goal.x, z - goal.z), 0, 0.15);
}

TEST(its_character_file_plays) {
    expect_whole(kept("puppet.kmc"));
}

TEST(its_manifest_builds) {
    test_succeed(test_kinemesh("build", kept("character.yaml"), "-o", test_path("new.kmc")));
    expect_whole(test_path("new.kmc"));
}

typedef struct signer {
    km_keys keys;
    km_notary notary;
    km_catalog *catalog;
    km_instance *instance;
} signer;

static void signer_open(signer *s) {
    km_error error;
    assert_ok(km_keys_parse(TEST_KEY, strlen(TEST_KEY), "the key", &s->keys, &error), error);
    s->notary = km_notary_create(&s->keys, 300, "ada", "lobby");
    assert_ok(km_catalog_open(TEST_WORDS(kept("puppet.kmc")), 1, NULL, &s->catalog, &error), error);
    s->instance = km_instance_create(s->catalog->entries, (km_placement){0}, SNAPSHOT_TIME);
}

static void signer_close(signer *s) {
    km_instance_free(s->instance);
    km_catalog_close(s->catalog);
}

static km_placement play(const signer *s, int frames) {
    km_step step = {0};
    for (int i = 0; i < frames; i++) {
        km_player_step(&s->instance->player, s->catalog->entries->character, 1.0f / PUPPET_FPS, &step);
    }
    return step.pose.placement;
}

TEST(its_snapshot_resumes) {
    signer s = {0};
    signer_open(&s);
    km_mapped_file file;
    km_error error;
    assert_ok(km_file_map(kept("snapshot.bin"), &file, &error), error);
    assert_ok(km_snapshot_read(&s.notary, file.bytes, file.size, SNAPSHOT_TIME + 1, s.instance, &error),
              error);
    km_file_unmap(&file);
    km_placement end = play(&s, 10 * PUPPET_FPS);
    assert_between(hypot(end.x - goal.x, end.z - goal.z), 0, 0.15);
    signer_close(&s);
}

TEST(its_client_is_answered_as_it_was) {
    test_server server = test_serve("--max-load", "1000", kept("puppet.kmc"));
    assert_between(conversation_replay(&server, kept("conversation.bin")), 20, 1000);
    test_websocket newer = test_websocket_open(&server);
    test_send_message(&newer, TEST_HELLO(.version = KINEMESH__VERSION__VERSION_CURRENT + 1));
    test_expect_error(&newer, KINEMESH__CLOSE_CODE__CLOSE_CODE_VERSION, "Upgrade the server");
    test_server_stop(&server);
}

static void record_snapshot(void) {
    signer s = {0};
    signer_open(&s);
    km_error error;
    km_command command = {KM_COMMAND_GO_TO, .target = {goal.x, 0, goal.z}};
    assert_ok(km_player_command(&s.instance->player, s.catalog->entries->character, &command,
                                &(km_outcome){0}, &error),
              error);
    play(&s, 20);
    uint8_t bytes[KM_SNAPSHOT_BOUND];
    assert_ok(
        km_file_write(kept("snapshot.bin"), bytes, km_snapshot_write(&s.notary, s.instance, bytes), &error),
        error);
    signer_close(&s);
}

TEST(record) {
    static const puppet_clip clips[] = {
        {"idle", 0.1f}, {"slow", 0.7f, 1, 0.5f}, {"fast", 0.5f, 2, 0.4f}, {"hop", 0.2f, .point = {0, 0, 1}}};
    puppet_write("puppet", 2, clips, KM_COUNT_OF(clips),
                 "fps: 30\nforward: +z\ntolerance: 1\nstart: idle\n"
                 "motions:\n  idle: {loop: true, clips: [idle]}\n  hop: {clips: [hop]}\n"
                 "  move: {loop: true, parameters: [speed, turn], clips: [slow, fast]}\n"
                 "transitions: [{from: hop, to: move, allow: false}]\n"
                 "graph: {similarity: vertices, transitions: 2, remove: [{from: fast, to: hop}]}\n"
                 "drive: {constraints: [120-125, 162-167]}\n" PUPPET_JOINTS);
    test_write_text(
        "puppet/script.txt",
        "0 motion move speed=1\n0.5 set turn=10\n1 head heading=20\n1.5 path 0,2 1,2\n2 goto 2,3\n9 end\n");
    test_succeed(test_run(TEST_WORDS("mkdir", folder)));
    test_succeed(test_run(TEST_WORDS("cp", "-R", test_path("puppet/."), folder)));
    test_succeed(test_kinemesh("build", kept("character.yaml"), "-o", kept("puppet.kmc")));
    record_snapshot();
    test_server server = test_serve("--max-load", "1000", kept("puppet.kmc"));
    conversation_record(&server, kept("conversation.bin"));
    test_server_stop(&server);
}

int main(int count, char **words) {
    if (count > 1) {
        folder = words[1];
        return cmocka_run_group_tests((const struct CMUnitTest[]){cmocka_unit_test(record)}, NULL, NULL);
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(its_character_file_plays),
        cmocka_unit_test(its_manifest_builds),
        cmocka_unit_test(its_snapshot_resumes),
        cmocka_unit_test(its_client_is_answered_as_it_was),
    };
    glob_t releases;
    int failures = glob(KM_SOURCE_FOLDER "/tests/releases/[0-9]*", GLOB_ONLYDIR, NULL, &releases) != 0;
    for (size_t i = 0; i < releases.gl_pathc; i++) {
        folder = releases.gl_pathv[i];
        failures += cmocka_run_group_tests_name(folder, tests, NULL, NULL);
    }
    globfree(&releases);
    return failures > 0;
}
