// Each texture here is one colour: its red tells the frame, and its green the clip.
#include "drive/act.h"
#include "tests/puppet/costume.h"
#include "tests/puppet/jogger.h"
#include "tests/puppet/stage.h"
#include "tests/support/test.h"

#include <kinemesh/build.h>
#include <kinemesh/plan.h>

#include <stdio.h>

enum { IDLE, SLOW, FAST, CLIP_COUNT };
static const puppet_clip clips[] = {{"idle", 2.4f, .swing = 6},
                                    {"slow", 2.5f, 0.8f, 1, .swing = 15},
                                    {"fast", 2, 2, 0.6f, .raise = 50, .swing = 30}};
#define MOTIONS                                                                                              \
    "motions:\n  idle: {loop: true, clips: [idle]}\n"                                                        \
    "  move: {loop: true, parameters: [speed], clips: [slow, fast]}\n"

static km_vec3 label(uint32_t clip, uint32_t frame, float u, float v) {
    (void)u, (void)v;
    return (km_vec3){(float)frame * 3 / 255, (float)clip * 100 / 255, 0};
}

static const costume labelled = {label, 8};

// The frame in x, and the clip in y.
static km_vec3 label_of(const km_character *character, km_looks looks) {
    km_vec3 sum = {0};
    assert_between(looks.count, 1, KM_MAX_MIXED_LOOKS);
    for (uint32_t i = 0; i < looks.count; i++) {
        km_blob blob =
            km_character_blob(character, km_character_look(character, looks.numbers[i])->first_texture);
        sum = km_add_scaled(sum, costume_mean(blob.bytes, blob.size), looks.weights[i]);
    }
    return (km_vec3){sum.x * 255 / 3, sum.y * 255 / 100, sum.z};
}

static km_vec3 label_of_look(const km_character *character, uint32_t look) {
    return label_of(character, (km_looks){1, {look}, {1}});
}

static km_character *walker;

static int build_walker(void **state) {
    (void)state;
    walker =
        test_build(costume_write("walker", labelled, clips, CLIP_COUNT, MOTIONS PUPPET_JOINTS), "walker.kmc");
    return 0;
}

static int close_walker(void **state) {
    (void)state;
    km_character_close(walker);
    return 0;
}

TEST(a_loop_plays_its_textures_in_order_and_spreads_its_seam) {
    stage s = stage_open(walker);
    float cycle = km_character_motion(walker, 0).seconds * 30, before = label_of(walker, s.step.looks).x;
    int forwards = 0, backwards = 0;
    for (int f = 0; f < 2 * (int)cycle; f++) {
        stage_step(&s);
        float now = label_of(walker, s.step.looks).x;
        assert_between(now - before, -cycle / 8, 1.1);
        forwards += fabsf(now - before - 1) < 0.1f;
        backwards += now < before;
        before = now;
    }
    assert_between(forwards, 2 * (cycle - 14), 2 * cycle);
    assert_between(backwards, 16, 28);
}

TEST(following_next_goes_round_the_loop) {
    stage s = stage_open(walker);
    stage_wait(&s, 0.3f);
    uint32_t start = s.step.looks.numbers[0], look = start;
    for (long f = 0; f < lroundf(km_character_motion(walker, 0).seconds * 30); f++) {
        stage_step(&s);
        look = km_character_look(walker, look)->next;
        assert_int_equal(look, s.step.looks.numbers[0]);
    }
    assert_int_equal(look, start);
}

TEST(a_parameter_blends_the_textures_of_its_clips) {
    stage s = stage_open(walker);
    const char *lines[] = {"motion move speed=0.8", "set speed=1.4", "set speed=2"};
    const float least[] = {SLOW - 0.03f, SLOW + 0.35f, FAST - 0.03f},
                most[] = {SLOW + 0.03f, FAST - 0.25f, FAST + 0.03f};
    for (size_t i = 0; i < KM_COUNT_OF(lines); i++) {
        stage_do(&s, lines[i]);
        stage_wait(&s, 4);
        for (int f = 0; f < 30; f++) {
            stage_step(&s);
            assert_between(label_of(walker, s.step.looks).y, least[i], most[i]);
        }
    }
}

TEST(a_transition_fades_the_texture) {
    stage s = stage_open(walker);
    stage_do(&s, "motion move speed=0.8");
    float before = IDLE;
    for (int f = 0; f < 90; f++) {
        stage_step(&s);
        float now = label_of(walker, s.step.looks).y;
        assert_between(now - before, -0.05, 0.35);
        before = now;
    }
    assert_near(before, SLOW, 0.03);
}

TEST(a_plan_shows_each_captured_frame_in_its_own_texture) {
    km_plan_request request = {.key_count = 2,
                               .keys = (km_key_frame[]){{"slow", 40}, {"slow", 10}},
                               .metres = 0,
                               .seconds = 0,
                               .deadline = 600};
    km_plan plan;
    km_error error;
    assert_ok(km_plan_find(walker, &request, &plan, &error), error);
    km_plan_playback playback = {0};
    uint32_t frame = 0, checked = 0;
    for (km_step step; km_plan_step(walker, &plan, &playback, &step); frame++) {
        for (const km_segment *part = plan.segments; part != plan.segments + plan.segment_count; part++) {
            if (frame - part->start <= part->last_frame - part->first_frame) {
                km_vec3 shown = label_of(walker, step.looks);
                assert_near(shown.x, part->first_frame + frame - part->start, 0.1);
                assert_near(shown.y, part->take, 0.03);
                checked++;
            }
        }
    }
    require(plan.segment_count > 1 && checked > 1);
    km_plan_free(&plan);
}

TEST(mocap_shows_the_textures_of_what_it_retrieves_and_fades_to_them) {
    enum { FRAMES = 60 };
    km_skeleton *frames = KM_NEW(km_skeleton, FRAMES);
    for (uint32_t f = 0; f < FRAMES; f++) {
        frames[f] = jogger_at((jogger){2.5f}, (float)f / 30);
    }
    km_repertoire *repertoire = km_repertoire_create(walker, KM_MODEL_PARTS);
    km_physique performer;
    km_error error;
    assert_ok(km_anatomy_size_up(&repertoire->anatomy, frames, FRAMES, &performer, &error), error);
    km_act *act = km_act_create(
        repertoire, km_follower_create(repertoire, &performer,
                                       km_cue_of_take((km_mocap){frames, FRAMES, 0, 30}), KM_LIVE_LOOKAHEAD));
    stage s = stage_open(walker);
    float before = IDLE;
    int alike = 0;
    while (!km_act_is_over(act)) {
        km_act_step(act, &s.player, 1.0f / 30, &s.step);
        km_vec3 shown = label_of(walker, s.step.looks);
        const km_follower *follower = km_act_follower(act);
        alike += follower && follower->frame.take != IDLE &&
                 fabsf(shown.y - (float)follower->frame.take) < 0.03f &&
                 fabsf(shown.x - (float)follower->frame.pose) < 0.1f;
        assert_near(shown.y, before, 0.45);
        before = shown.y;
    }
    assert_between(alike, 10, FRAMES);
    assert_near(before, IDLE, 0.03);
    km_act_free(act);
    km_repertoire_free(repertoire);
}

TEST(range_and_rate_choose_among_the_textures) {
    const struct {
        const char *keys;
        uint32_t count, stride;
    } cases[] = {{", range: [10, 50]", 41, 1},
                 {", range: [10, 50], fps: 60", 21, 2},
                 {", range: [10, 50], fps: 15", 41, 1}};
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        const char *manifest = costume_write("ranged", (costume){label, 8, cases[i].keys}, clips, 1, "");
        km_character *character = test_build(manifest, "ranged.kmc");
        assert_int_equal(km_character_describe(character)->looks.count, cases[i].count);
        for (uint32_t k = 0; k < cases[i].count; k++) {
            assert_near(label_of_look(character, k).x, 10 + k * cases[i].stride, 0.1);
        }
        km_character_close(character);
    }
}

static km_vec3 speckled(uint32_t clip, uint32_t frame, float u, float v) {
    return km_add(label(clip, frame, u, v), (km_vec3){0, 0, u < 0.5f});
}

static bool is_plain(const km_character *character, uint32_t look) {
    km_blob blob = km_character_blob(character, km_character_look(character, look)->first_texture);
    km_pixels pixels;
    require(km_image_decode("", blob.bytes, blob.size, &pixels, NULL) == KM_OK);
    bool plain = memcmp(pixels.rgba, km_pixel(&pixels, pixels.width - 1, 0), 4) == 0;
    free(pixels.rgba);
    return plain;
}

TEST(a_missing_or_damaged_texture_is_a_warning_and_a_plain_frame) {
    const char *manifest = costume_write("torn", (costume){speckled, 8}, clips, 1, "");
    require(remove(test_path("torn/idle/0000.png")) == 0 && remove(test_path("torn/idle/0007.png")) == 0);
    test_write_text("torn/idle/0020.png", "\x89PNG, but no more");
    km_character *character = test_build(manifest, "torn.kmc");
    assert_contains(puppet_warnings(), "has no texture for frame 0 of \"idle\" (2 missing in all)");
    assert_contains(puppet_warnings(), "0020.png: not a PNG");
    for (uint32_t k = 0; k < km_character_describe(character)->looks.count; k++) {
        assert_int_equal(is_plain(character, k), k == 0 || k == 7 || k == 20);
        require(is_plain(character, k) || fabsf(label_of_look(character, k).x - (float)k) < 0.1f);
    }
    km_character_close(character);
}

TEST(a_clip_without_textures_keeps_the_still_one_and_a_lost_folder_is_plain) {
    costume_write("mixed", (costume){speckled, 8}, clips, 2, "");
    test_write_text("mixed/still.mtl", "newmtl cloth\nmap_Kd slow/0030.png\n");
    FILE *mesh = fopen(test_path("mixed/mesh.obj"), "r");
    static char text[1 << 16] = "mtllib still.mtl\nusemtl cloth\n";
    require(mesh && fread(text + strlen(text), 1, sizeof text / 2, mesh) > 0 && feof(mesh) &&
            fclose(mesh) == 0);
    test_write_text("mixed/mesh.obj", text);
    km_character *character = test_build(
        test_write_text(
            "mixed/m.yaml",
            "mesh: mesh.obj\nclips:\n  a: slow.pc2\n  b: {source: idle.pc2, textures: nowhere/}\n"),
        "mixed.kmc");
    assert_contains(puppet_warnings(), "\"b\" gets a plain surface");
    stage s = stage_open(character);
    assert_near(label_of(character, s.step.looks).x, 30, 0.1);
    stage_do(&s, "motion b");
    stage_wait(&s, 3);
    require(is_plain(character, s.step.looks.numbers[0]));
    km_character_close(character);
}

TEST(textures_need_uvs) {
    puppet_write("bare", 2, clips, 1, "");
    km_build_options options = km_build_defaults();
    km_error error;
    const char *manifest =
        test_write_text("bare/m.yaml", "mesh: mesh.obj\nclips:\n  a: {source: idle.pc2, textures: t}\n");
    assert_int_equal(km_build(manifest, test_path("bare.kmc"), &options, &error), KM_ERROR_INVALID);
    assert_contains(error.message, "m.yaml:3: \"textures\" needs a mesh with UVs");
}

TEST(floor_lowers_aligned_clips) {
    km_character *characters[] = {puppet_build("level", 2, clips, 1, ""),
                                  puppet_build("raised", 2, clips, 1, "floor: -0.5\n")};
    stage level = stage_open(characters[0]), raised = stage_open(characters[1]);
    assert_near(raised.positions[PUPPET_SHOULDER].y, level.positions[PUPPET_SHOULDER].y + 0.5, 0.01);
    assert_int_equal(level.step.looks.count, 0);
    km_character_close(characters[0]);
    km_character_close(characters[1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loop_plays_its_textures_in_order_and_spreads_its_seam),
        cmocka_unit_test(following_next_goes_round_the_loop),
        cmocka_unit_test(a_parameter_blends_the_textures_of_its_clips),
        cmocka_unit_test(a_transition_fades_the_texture),
        cmocka_unit_test(a_plan_shows_each_captured_frame_in_its_own_texture),
        cmocka_unit_test(mocap_shows_the_textures_of_what_it_retrieves_and_fades_to_them),
        cmocka_unit_test(range_and_rate_choose_among_the_textures),
        cmocka_unit_test(a_missing_or_damaged_texture_is_a_warning_and_a_plain_frame),
        cmocka_unit_test(a_clip_without_textures_keeps_the_still_one_and_a_lost_folder_is_plain),
        cmocka_unit_test(textures_need_uvs),
        cmocka_unit_test(floor_lowers_aligned_clips),
    };
    return cmocka_run_group_tests(tests, build_walker, close_walker);
}
