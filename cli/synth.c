#include "base/fail.h"
#include "base/notify.h"
#include "character/private.h"
#include "cli/cli.h"
#include "cli/performer.h"
#include "cli/scripted.h"

#include <kinemesh/plan.h>

// A plan that is further off than this is warned of.
static const double NEAR_METRES = 0.3, NEAR_SECONDS = 0.3;

typedef struct synthesis {
    km_key_frame keys[KM_MAX_KEY_FRAMES];  // As they were given, and
    km_key_frame found[KM_MAX_KEY_FRAMES]; // as frames of clips.
    km_plan_request request;
    km_character *character;
    km_plan plan;
    km_recorder recorder;
} synthesis;

static bool add_key(const km_arguments *arguments, const char *option, const char *text, synthesis *s) {
    if (s->request.key_count == KM_MAX_KEY_FRAMES) {
        km_usage_error(arguments->verb, "there are more than %d key frames", KM_MAX_KEY_FRAMES);
        return false;
    }
    char *copy = km_format("%s", text);
    if (!km_key_frame_parse(copy, &s->keys[s->request.key_count])) {
        km_usage_error(arguments->verb, "%s takes CLIP:FRAME, such as walk:12, not \"%s\"", option, text);
        free(copy);
        return false;
    }
    s->request.key_count++;
    return true;
}

static bool read_request(const km_arguments *arguments, synthesis *s) {
    s->request = (km_plan_request){s->found, 0, NAN, NAN, KM_USUAL_DEADLINE};
    bool good = add_key(arguments, "--from", km_option_text(arguments, "--from"), s);
    for (size_t i = 0; good && km_option_each(arguments, "--via", i); i++) {
        good = add_key(arguments, "--via", km_option_each(arguments, "--via", i), s);
    }
    return good && add_key(arguments, "--to", km_option_text(arguments, "--to"), s) &&
           km_option_number(arguments, "--distance", 0, KM_MAX_PLAN_METRES, &s->request.metres) &&
           km_option_number(arguments, "--time", 0, KM_MAX_PLAN_SECONDS, &s->request.seconds) &&
           km_option_number(arguments, "--deadline", 0.001, 3600, &s->request.deadline);
}

static km_status write_frames(synthesis *s, km_error *error) {
    km_plan_playback playback = {0};
    for (km_step step; km_plan_step(s->character, &s->plan, &playback, &step);) {
        KM_TRY(km_recorder_add(&s->recorder, &step, error));
    }
    return km_recorder_commit(&s->recorder, error);
}

static json_t *segment_facts(const km_character *character, const km_plan *plan, uint32_t index) {
    const km_segment *segment = &plan->segments[index];
    json_t *facts =
        json_pack("{so sI sI sI}", "clip", km_json_name(km_character_take(character, segment->take).name),
                  "first_frame", (json_int_t)segment->first_frame, "last_frame",
                  (json_int_t)segment->last_frame, "start", (json_int_t)segment->start);
    if (index + 1 < plan->segment_count) {
        const km_bridge *bridge = &character->data.bridges[segment->bridge];
        json_object_set_new(facts, "transition",
                            json_pack("{sI sf}", "frames", (json_int_t)bridge->frames, "cost", bridge->cost));
    }
    return facts;
}

static json_t *plan_facts(const synthesis *s) {
    const km_plan *plan = &s->plan;
    json_t *segments = json_array(), *keys = json_array();
    for (uint32_t i = 0; i < plan->segment_count; i++) {
        json_array_append_new(segments, segment_facts(s->character, plan, i));
    }
    for (uint32_t k = 0; k < plan->key_count; k++) {
        json_array_append_new(keys, json_integer(plan->key_starts[k]));
    }
    // A target that was not given has no error: json_real() gives NULL for NaN.
    return json_pack("{sf sf sI so? so? sf sf sf sb sf so so}", "distance", plan->metres, "time",
                     plan->seconds, "frames", (json_int_t)plan->frame_count, "distance_error",
                     json_real(plan->metres - s->request.metres), "time_error",
                     json_real(plan->seconds - s->request.seconds), "cost", plan->cost, "transition_cost",
                     plan->bridge_cost, "bound", plan->bound, "optimal", plan->optimal, "solve_ms",
                     1e3 * plan->solve_seconds, "key_frames", keys, "segments", segments);
}

static void print_plan(const synthesis *s) {
    const km_plan *plan = &s->plan;
    printf("%.2f m in %.2f s (%u frames), found in %.0f ms. It costs %.2f, ", plan->metres, plan->seconds,
           plan->frame_count, 1e3 * plan->solve_seconds, plan->cost);
    plan->optimal ? puts("which is proven the least.")
                  : printf("and no plan costs under %.2f.\n", plan->bound);
    for (const km_segment *segment = plan->segments; segment != plan->segments + plan->segment_count;
         segment++) {
        char name[KM_NAME_SIZE];
        snprintf(name, sizeof name, "%s", km_character_take(s->character, segment->take).name);
        km_make_printable(name);
        printf("  %6.2f s  %-22s frames %3u to %3u\n", (float)segment->start / s->character->info.fps, name,
               segment->first_frame, segment->last_frame);
    }
}

static void warn_of_miss(double got, double target, double near, const char *unit) {
    if (target > 0 && fabs(got - target) > near) {
        km_notify(&km_console_progress, KM_NOTICE_WARNING,
                  "the nearest plan that was found is %.2f %s %s the %g %s asked for", fabs(got - target),
                  unit, got > target ? "over" : "under", target, unit);
    }
}

static km_status synthesise(const km_arguments *arguments, synthesis *s, km_error *error) {
    const char *output = km_option_text(arguments, "--output");
    KM_TRY(km_character_open(arguments->operands[0], &s->character, error));
    for (uint32_t k = 0; k < s->request.key_count; k++) {
        KM_TRY(km_find_skeletal_key(arguments, s->character, s->keys[k], &s->found[k], error));
    }
    KM_TRY(km_plan_find(s->character, &s->request, &s->plan, error));
    if (output) {
        KM_TRY(km_recorder_open(output, s->character, &s->recorder, error));
        KM_TRY(write_frames(s, error));
    }
    warn_of_miss(s->plan.metres, s->request.metres, NEAR_METRES, "m");
    warn_of_miss(s->plan.seconds, s->request.seconds, NEAR_SECONDS, "s");
    km_option_text(arguments, "--json") ? km_print_json(plan_facts(s)) : print_plan(s);
    return KM_OK;
}

static int run(const km_arguments *arguments) {
    synthesis s = {0};
    km_error error;
    int status = read_request(arguments, &s) ? km_exit_status(synthesise(arguments, &s, &error), &error)
                                             : KM_EXIT_USAGE;
    km_recorder_close(&s.recorder);
    km_plan_free(&s.plan);
    km_character_close(s.character);
    for (uint32_t k = 0; k < s.request.key_count; k++) {
        free((void *)s.keys[k].clip);
    }
    return status;
}

const km_verb km_synth_verb = {
    .name = "synth",
    .operands = "X.kmc",
    .summary = "Find the best way through the captured frames from one key frame to another",
    .example = "kinemesh synth hero.kmc --from idle:0 --to walk:12 --distance 10 --time 8 -o shot.glb",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        {
            {"--from", NULL, "CLIP:FRAME", "the first frame; any key frame may be TAKE.bvh:FRAME", true},
            {"--via", NULL, "CLIP:FRAME", "a frame to pass through; give it again for each", false},
            {"--to", NULL, "CLIP:FRAME", "the last frame", true},
            {"--distance", NULL, "M", "metres to cover; 0 for the least", false},
            {"--time", NULL, "S", "seconds to take; 0 for the least", false},
            {"--deadline", NULL, "S", "seconds to search for at most (0.08)", false},
            KM_JOINT_OPTION,
            {"--output", "-o", "OUT", "a.pc2, a.mdd, a.glb, dir/%04d.obj or dir/%04d.ply", false},
            {"--json", NULL, NULL, "print the plan as JSON", false},
        },
    .run = run,
};
