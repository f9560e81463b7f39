#include "tests/plan/planning.h"

const char *test_write_trio(const char *graph) {
    static const puppet_clip clips[] = {
        {"idle", 2.4f, .swing = 6},
        {"slow", 3.5f, 0.8f, 1.0f, .heading = 40, .swing = 15},
        {"fast", 2.5f, 2.0f, 0.6f, .heading = -150, .raise = 50, .swing = 30}};
    char *rest = km_format("motions:\n  idle: {loop: true, clips: [idle]}\n  move: {loop: true, parameters: "
                           "[speed], clips: [slow, fast]}\ngraph: %s\n",
                           graph);
    const char *path = puppet_write("trio", 2, clips, KM_COUNT_OF(clips), rest);
    free(rest);
    return path;
}

km_plan test_plan(const km_character *character, const km_key_frame *keys, size_t count, double metres,
                  double seconds) {
    km_plan plan;
    km_error error;
    assert_ok(km_plan_find(character,
                           &(km_plan_request){keys, (uint32_t)count, metres, seconds, KM_USUAL_DEADLINE},
                           &plan, &error),
              error);
    return plan;
}

void test_no_plan(const km_character *character, km_key_frame from, km_key_frame to, const char *words) {
    km_plan plan;
    km_error error;
    assert_int_equal(
        km_plan_find(character, &(km_plan_request){TEST_KEYS(from, to), NAN, NAN, 1}, &plan, &error),
        KM_ERROR_INVALID);
    assert_contains(error.message, words);
}

km_key_frame test_random_key(const km_character *character, km_random *random) {
    km_take_info take = {0};
    while (take.connected_count == 0) {
        take = km_character_take(character, km_random_below(random, character->info.take_count));
    }
    return (km_key_frame){take.name, take.first_connected + km_random_below(random, take.connected_count)};
}

float test_key_miss(km_watch *watch, km_key_frame key) {
    km_pose pose;
    km_error error;
    assert_ok(km_key_frame_pose(watch->character, key, &pose, &error), error);
    pose.placement = watch->step.pose.placement;
    uint32_t count = watch->character->info.vertex_count;
    km_vec3 *wanted = KM_NEW(km_vec3, count);
    km_watch_show(watch, &pose);
    memcpy(wanted, watch->positions, count * sizeof *wanted);
    km_watch_show(watch, &watch->step.pose);
    float miss = 0;
    for (uint32_t v = 0; v < count; v++) {
        miss = fmaxf(miss, km_distance(wanted[v], watch->positions[v]));
    }
    free(wanted);
    return miss;
}
