// The gauge against faults of known size, and then characters against the gauge.
#include "audit/audit.h"
#include "base/memory.h"
#include "formats/script.h"
#include "formats/source.h"
#include "tests/puppet/puppet.h"
#include "tests/support/program.h"

typedef struct bench {
    km_character *character;
    km_watch watch;
    km_gauge *gauge;
} bench;

static bench bench_open(km_character *character) {
    bench b = {character, km_watch_create(character), NULL};
    b.gauge = km_gauge_create(&b.watch);
    km_watch_restart(&b.watch);
    return b;
}

static void bench_close(bench *b) {
    km_gauge_free(b->gauge);
    km_watch_free(&b->watch);
    km_character_close(b->character);
}

TEST(the_gauge_reads_a_slide_a_cut_a_hover_and_a_shrinking) {
    bench b = bench_open(puppet_build("still", 2, &(puppet_clip){"stand", 0.2f}, 1, ""));
    km_vec3 moved[PUPPET_MOST_VERTICES];
    for (int f = 0; f <= 20; f++) {
        for (uint32_t v = 0; v < b.character->info.vertex_count; v++) {
            moved[v] = km_add(b.watch.positions[v], (km_vec3){0.01f * (float)f, f > 15 ? 0.1f : 0, 0});
        }
        km_gauge_add(b.gauge, moved);
    }
    km_quality quality = km_gauge_read(b.gauge);
    assert_near(quality.slip, 0.01 * PUPPET_FPS, 1e-3);
    assert_near(quality.jolt, 0.1 * PUPPET_FPS * PUPPET_FPS, 0.1);
    assert_near(quality.contact, 0.75, 1e-6);
    assert_near(quality.shrink, 0, 0.005);
    for (uint32_t v = 0; v < b.character->info.vertex_count; v++) {
        moved[v] = km_scale(b.watch.positions[v], 0.9f);
    }
    km_gauge_add(b.gauge, moved);
    assert_near(km_gauge_read(b.gauge).shrink, 0.1, 0.005);
    bench_close(&b);
}

static void expect_quality(km_quality quality, float slip, float jolt, float contact, float shrink) {
    assert_between(quality.slip, 0, slip);
    assert_between(quality.jolt, 0, jolt);
    assert_between(quality.contact, contact, 1);
    assert_between(quality.shrink, 0, shrink);
}

static void expect_control(bench *b) {
    static const float limits[KM_PARAMETER_KIND_COUNT] = {0.03f, 3, 0.02f, 0.05f, 0.02f, 0.02f, 0.02f};
    for (uint32_t m = 0; m < b->character->info.motion_count; m++) {
        const km_motion *motion = &b->character->data.motions[m];
        float misses[KM_MAX_PARAMETERS];
        km_audit_accuracy(&b->watch, m, misses);
        for (uint32_t a = 0; a < motion->axis_count; a++) {
            assert_between(misses[a], 0, limits[motion->axes[a].kind]);
        }
    }
    for (km_course course = KM_COURSE_CIRCLE; course <= KM_COURSE_EIGHT; course++) {
        km_tracking tracking = km_audit_path(&b->watch, course);
        assert_between(tracking.mean_distance, 0, 0.06);
        assert_between(tracking.end_distance, 0, 0.1);
    }
    assert_between(km_audit_response(&b->watch).mean_seconds, 0.1, 0.45);
    km_similarity similarity = km_audit_similarity(&b->watch);
    assert_between(similarity.mean_error / similarity.mean_distance, 0, 0.03);
}

static km_quality play_script(bench *b, const char *path) {
    km_script script;
    km_error error;
    float fps = b->character->info.fps;
    assert_ok(km_script_read(path, &script, &error), error);
    km_player_start(&b->watch.player, b->character);
    for (uint64_t frame = 0, line = 0; frame < km_frame_at_time(script.end_seconds, fps); frame++) {
        for (; line < script.line_count && km_frame_at_time(script.lines[line].seconds, fps) <= frame;
             line++) {
            assert_ok(
                km_player_command(&b->watch.player, b->character, &script.lines[line].command, NULL, &error),
                error);
        }
        km_watch_step(&b->watch, 1 / fps);
        km_gauge_add(b->gauge, b->watch.positions);
    }
    km_script_free(&script);
    return km_gauge_read(b->gauge);
}

TEST(the_demo_plays_well) {
    km_character *demo;
    km_error error;
    assert_ok(km_character_open(test_demo, &demo, &error), error);
    bench b = bench_open(demo);
    expect_quality(km_audit_stroll(&b.watch, b.gauge), 0.09f, 35, 0.97f, 0.04f);
    expect_quality(km_audit_tour(&b.watch, b.gauge, 60), 0.18f, 80, 0.8f, 0.08f);
    expect_control(&b);
    bench_close(&b);
}

TEST(the_walker_plays_well) {
    bench b = bench_open(test_capture("walker"));
    expect_quality(play_script(&b, test_data_path("walker/stroll.txt")), 0.09f, 35, 0.97f, 0.04f);
    expect_quality(play_script(&b, test_data_path("walker/tour.txt")), 0.18f, 80, 0.8f, 0.08f);
    expect_control(&b);
    bench_close(&b);
}

TEST(the_actor_goes_between_its_takes_for_ten_minutes_without_a_pop) {
    const char *manifest = test_data_path("actor/character.yaml");
    bench b = bench_open(test_capture("actor"));
    km_source source;
    km_error error;
    assert_ok(km_source_load(manifest, NULL, &source, &error), error);
    float peak = 0;
    for (const km_source_clip *clip = source.clips; clip != source.clips + source.clip_count; clip++) {
        for (uint32_t f = 0; f < clip->frames.frame_count; f++) {
            km_gauge_add(b.gauge, km_frame(&clip->frames, f));
        }
        peak = fmaxf(peak, km_gauge_read(b.gauge).jolt);
    }
    km_source_free(&source);
    float played = km_audit_tour(&b.watch, b.gauge, 600).jolt;
    print_message("peak jolt: %.1f in the takes, %.1f in play\n", peak, played);
    assert_between(played, 0, 1.25 * peak);
    bench_close(&b);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_gauge_reads_a_slide_a_cut_a_hover_and_a_shrinking),
        cmocka_unit_test(the_demo_plays_well),
        cmocka_unit_test(the_walker_plays_well),
        cmocka_unit_test(the_actor_goes_between_its_takes_for_ten_minutes_without_a_pop),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
