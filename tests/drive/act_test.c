// Mocap on a live character.
#include "base/random.h"
#include "drive/act.h"
#include "tests/drive/troupe.h"

static const jogger jog = {2.5f};

typedef struct scene {
    km_player player;
    km_act *act;
    km_step step;
    float period;
    bool is_shaped;
    km_vec3 *before; // In the world.
    float fastest;   // Metres a second, of any vertex.
    int steps, told[KM_EVENT_DRIVE_UNLIKE + 1], when[KM_EVENT_DRIVE_UNLIKE + 1];
} scene;

static scene scene_open(float fps, bool is_shaped) {
    scene s = {.period = 1 / fps, .is_shaped = is_shaped};
    km_player_start_at(&s.player, demo, (km_placement){3, 4, 90});
    return s;
}

static void scene_close(scene *s) {
    km_act_free(s->act);
    free(s->before);
}

static void begin(scene *s, jogger style, km_cue cue) {
    km_physique performer = troupe_size_up(style);
    km_act *act =
        km_act_create(repertoire, km_follower_create(repertoire, &performer, cue, KM_LIVE_LOOKAHEAD));
    km_act_succeed(act, s->act, &s->player);
    s->act = act;
}

static void begin_take(scene *s, jogger style, uint32_t count) {
    km_skeleton *frames = KM_NEW(km_skeleton, count);
    for (uint32_t f = 0; f < count; f++) {
        frames[f] = jogger_at(style, (float)f / 30);
    }
    begin(s, style, km_cue_of_take((km_mocap){frames, count, 0, 30}));
}

static void shape(scene *s) {
    int16_t *points = KM_NEW(int16_t, 3 * (size_t)demo->info.point_stride);
    km_vec3 *now = KM_NEW(km_vec3, demo->info.vertex_count);
    s->act ? km_act_blend(s->act, &s->step, points) : km_pose_blend(demo, &s->step.pose, points);
    km_pose_place(demo, s->step.pose.placement, points, &now->x);
    for (uint32_t v = 0; s->before && v < demo->info.vertex_count; v++) {
        s->fastest = fmaxf(s->fastest, km_distance(now[v], s->before[v]) / s->period);
    }
    free(s->before);
    free(points);
    s->before = now;
}

static void advance(scene *s, int count) {
    for (int i = 0; i < count; i++, s->steps++) {
        s->act ? km_act_step(s->act, &s->player, s->period, &s->step)
               : km_player_step(&s->player, demo, s->period, &s->step);
        for (uint32_t e = 0; e < s->step.event_count; e++) {
            s->told[s->step.events[e].kind]++;
            s->when[s->step.events[e].kind] = s->steps;
        }
        if (s->is_shaped) {
            shape(s);
        }
        if (s->act && km_act_is_over(s->act)) {
            km_act_free(s->act);
            s->act = NULL;
        }
    }
}

static void head_for(scene *s, float heading, float speed) {
    km_command command = {
        .kind = KM_COMMAND_HEAD, .value_count = 2, .values = {{"heading", heading}, {"speed", speed}}};
    if (s->act) {
        km_act_end(s->act, &s->player);
    }
    km_outcome outcome;
    km_error error;
    assert_ok(km_player_command(&s->player, demo, &command, &outcome, &error), error);
}

TEST(a_take_goes_on_from_where_the_character_is_and_leaves_it_standing) {
    for (int fps = 30; fps <= 50; fps += 20) {
        scene s = scene_open((float)fps, false);
        advance(&s, 5);
        begin_take(&s, jog, 91);
        advance(&s, 5 * fps);
        require(!s.act && s.told[KM_EVENT_DRIVE_STARTED] == 1 && s.told[KM_EVENT_DRIVE_FINISHED] == 1);
        assert_int_equal(s.told[KM_EVENT_DRIVE_UNLIKE], 0);
        assert_near((double)(s.when[KM_EVENT_DRIVE_FINISHED] - s.when[KM_EVENT_DRIVE_STARTED]) / fps, 3.4,
                    0.08);
        // What it loses by speeding up, it gains by slowing down.
        assert_near(s.step.pose.placement.x,
                    3 + 3 * jog.speed * repertoire->anatomy.physique.leg / JOGGER_LEG, 0.25);
        assert_near(s.step.pose.placement.z, 4, 0.1);
        assert_int_equal(s.step.motion, demo->info.start_motion);
        scene_close(&s);
    }
}

// The raised hand is 1.2 m from where it hangs, so a cut would move it at 36 m/s.
TEST(no_vertex_jumps_when_it_starts_ends_or_is_interrupted) {
    const jogger wave = {1, 160};
    for (int cut = 2; cut < 40; cut += 7) {
        scene s = scene_open(30, true);
        head_for(&s, 90, 1.3f);
        advance(&s, 20);
        begin_take(&s, wave, 30);
        advance(&s, cut);
        cut % 2 ? begin_take(&s, (jogger){1}, 8) : head_for(&s, 90, 1);
        advance(&s, 24);
        require(!s.act && s.told[KM_EVENT_DRIVE_FINISHED] == 1);
        assert_between(s.fastest, 1, 10);
        scene_close(&s);
    }
}

static km_status send(scene *s, double seconds, km_error *error) {
    return km_cue_add(km_act_cue(s->act),
                      &(km_timed_skeleton){1000 + seconds, jogger_at(jog, (float)seconds)}, 1, error);
}

static double seconds_shown(const scene *s) {
    const km_follower *follower = km_act_follower(s->act);
    return ((double)follower->count - 2 + follower->share) / 30;
}

TEST(live_joints_at_any_rate_are_shown_a_lookahead_later_even_after_a_stall) {
    scene s = scene_open(30, false);
    begin(&s, jog, km_cue_for_joints(30));
    for (int tick = 0, sent = 0; tick < 300; tick++) {
        for (bool is_stalled = tick > 60 && tick < 90; !is_stalled && sent <= tick * 72 / 30; sent++) {
            require(send(&s, sent / 72.0, NULL) == KM_OK);
        }
        advance(&s, 1);
        if (tick == 59 || tick == 299) {
            assert_between(tick / 30.0 - seconds_shown(&s), 0.29, tick < 60 ? 0.35 : 0.48);
        }
    }
    advance(&s, 30 * KM_LONGEST_SILENCE);
    assert_int_equal(s.told[KM_EVENT_DRIVE_FINISHED], 0);
    advance(&s, 45);
    assert_int_equal(s.told[KM_EVENT_DRIVE_FINISHED], 1);
    scene_close(&s);
}

TEST(joints_out_of_time_are_refused_and_leave_no_trace) {
    scene s = scene_open(30, false);
    begin(&s, jog, km_cue_for_joints(30));
    km_error error;
    require(send(&s, NAN, &error) != KM_OK);
    for (int seconds = 0; seconds <= KM_LONGEST_BACKLOG; seconds += 2) {
        assert_ok(send(&s, seconds, &error), error);
    }
    static const struct {
        double seconds;
        const char *words;
    } cases[] = {{10, "must rise"}, {14, "at most 3 seconds"}, {11, "ahead of the character"}};
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        require(send(&s, cases[i].seconds, &error) != KM_OK);
        assert_contains(error.message, cases[i].words);
    }
    advance(&s, 61);
    assert_near(seconds_shown(&s), 2, 1e-3);
    assert_ok(send(&s, 11, &error), error);
    scene_close(&s);
}

TEST(a_cartwheel_is_told_of_once_a_turn) {
    scene s = scene_open(30, false);
    begin_take(&s, (jogger){1, .cartwheel = 180}, 120);
    advance(&s, 140);
    assert_int_equal(s.told[KM_EVENT_DRIVE_UNLIKE], 2);
    scene_close(&s);
}

TEST(whatever_is_asked_the_place_never_leaps) {
    km_random random = {3};
    scene s = scene_open(30, false);
    advance(&s, 1);
    for (int step = 0; step < 2500; step++) {
        float chance = km_random_between(&random, 0, 1);
        if (chance < 0.05f) {
            begin_take(&s, (jogger){km_random_between(&random, 0, 3)},
                       1 + (uint32_t)km_random_between(&random, 0, 40));
        } else if (chance < 0.08f) {
            head_for(&s, km_random_between(&random, -180, 180), km_random_between(&random, 0, 3));
        }
        km_placement before = s.step.pose.placement;
        advance(&s, 1);
        assert_between(30 * hypot(s.step.pose.placement.x - before.x, s.step.pose.placement.z - before.z), 0,
                       6);
        assert_between(30 * remainderf(s.step.pose.placement.heading - before.heading, 360), -500, 500);
    }
    scene_close(&s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_take_goes_on_from_where_the_character_is_and_leaves_it_standing),
        cmocka_unit_test(no_vertex_jumps_when_it_starts_ends_or_is_interrupted),
        cmocka_unit_test(live_joints_at_any_rate_are_shown_a_lookahead_later_even_after_a_stall),
        cmocka_unit_test(joints_out_of_time_are_refused_and_leave_no_trace),
        cmocka_unit_test(a_cartwheel_is_told_of_once_a_turn),
        cmocka_unit_test(whatever_is_asked_the_place_never_leaps),
    };
    return cmocka_run_group_tests(tests, troupe_open, troupe_close);
}
