#include "base/memory.h"
#include "tests/rigs/files.h"
#include "tests/support/program.h"

#include <stdio.h>

static km_source source;
static km_error error;

// As "idle(loop): a; jump: b c; ".
static void expect_motions(const char *path, const char *expected) {
    km_source_free(&source);
    assert_ok(km_source_load(path, NULL, &source, &error), error);
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    for (const km_source_motion *m = source.motions; m < source.motions + source.motion_count; m++) {
        fprintf(out, "%s%s:", m->name, m->loops ? "(loop)" : "");
        for (uint32_t i = 0; i < m->clip_count; i++) {
            fprintf(out, " %s", source.clips[m->clips[i]].name);
        }
        fputs("; ", out);
    }
    fclose(out);
    assert_string_equal(text, expected);
    free(text);
}

TEST(arranges_takes_by_their_names_and_never_overwrites) {
    const char *const names[] = {"Walk",       "Run Fwd",        "Run_B",        "Idle",
                                 "Sword Idle", "jump: #1 \"é\"", "walk to stand"};
    for (size_t i = 0; i < KM_COUNT_OF(names); i++) {
        char *name = km_format("takes/bob_%s.bvh", names[i]);
        write_person(name, (person){&mixamo_names, 100});
        free(name);
    }
    test_process run = test_kinemesh("init", test_path("takes"));
    test_expect_status(&run, 0);
    expect_motions(test_path("takes/character.yaml"),
                   "idle(loop): bob_idle; move(loop): bob_run_fwd bob_walk; bob_run_b(loop): bob_run_b; "
                   "bob_sword_idle(loop): bob_sword_idle; bob_jump_1_é: bob_jump_1_é; bob_walk_to_stand: "
                   "bob_walk_to_stand; ");
    test_write_text("takes/character.yaml", "rig: bob_Idle.bvh\nclips: {mine: bob_Idle.bvh}\n");
    run = test_kinemesh("init", test_path("takes"));
    test_expect_status(&run, 1);
    assert_contains(run.err, "it exists");
    expect_motions(test_path("takes"), "mine(loop): mine; ");
}

TEST(finds_sequences_and_caches) {
    const char *const frames[] = {"s [1]/walk_9.obj", "s [1]/walk_10.obj", "s [1]/wave/0.OBJ",
                                  "s [1]/wave/1.OBJ", "c/body.obj"};
    for (size_t i = 0; i < KM_COUNT_OF(frames); i++) {
        test_write_text(frames[i], "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    }
    expect_motions(test_path("s [1]"), "move(loop): walk; wave: wave; ");
    static const struct {
        char mark[12];
        int32_t version, vertices;
        float start, step;
        int32_t frames;
        float positions[9];
    } cache = {"POINTCACHE2", 1, 3, 0, 1, 1, {0, 0, 0, 1, 0, 0, 0, 1, 0}};
    test_write("c/flutter.pc2", &cache, sizeof cache);
    test_write_text("c/a prop.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 1\nf 1 2 3 4\n");
    test_process run = test_kinemesh("init", test_path("c"), "-o", test_path("s [1]/other.yaml"));
    test_expect_status(&run, 0);
    expect_motions(test_path("s [1]/other.yaml"), "flutter(loop): flutter; ");
}

TEST(builds_and_serves_a_path_without_a_manifest) {
    test_process run = test_kinemesh("build", write_arm("arm/a.gltf", NULL), "-o", test_path("a.kmc"));
    test_expect_status(&run, 0);
    assert_contains(run.out, "bend");
    test_server server = test_serve(write_person("walk.bvh", (person){&mixamo_names, 100}));
    run = test_kinemesh("record", server.url, "--character", "walk", "--script",
                        test_write_text("s.txt", "0 motion move\n0.2 end\n"), "-o", test_path("out.pc2"));
    test_expect_status(&run, 0);
    test_server_stop(&server);
}

TEST(finds_the_gaits_of_a_real_rig) {
    expect_motions(test_data_path("rigs/Fox.glb"), "idle(loop): survey; move(loop): walk run; ");
    assert_int_equal(source.mesh.image_count, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arranges_takes_by_their_names_and_never_overwrites),
        cmocka_unit_test(finds_sequences_and_caches),
        cmocka_unit_test(builds_and_serves_a_path_without_a_manifest),
        cmocka_unit_test(finds_the_gaits_of_a_real_rig),

    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
