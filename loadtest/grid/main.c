// kinemesh-grid: the planner on the grid of targets of Huang et al. (2009), measured on the vertices that
// come out.
#include "audit/plans.h"
#include "base/statistics.h"
#include "cli/cli.h"

#include <stdio.h>

enum { MOST_METRES = 20, MOST_SECONDS = 40, TARGETS = MOST_METRES * MOST_SECONDS, MOST_PAIRS = 16 };

// What a person can be asked for.
static bool is_fair(int metres, int seconds) {
    return seconds >= 6 && 10 * metres >= 3 * seconds && 10 * metres <= 25 * seconds;
}

typedef struct tally {
    size_t count, proven;
    double metre_squares, second_squares, worst_metres, worst_seconds, costs, bounds, slips;
    float jolt, shrink;
    float milliseconds[MOST_PAIRS * TARGETS];
} tally;

static void add(tally *t, const km_plan_request *request, const km_plan *plan, km_plan_audit audit) {
    double metres = fabs(audit.metres - request->metres), seconds = fabs(audit.seconds - request->seconds);
    t->milliseconds[t->count++] = (float)(1e3 * plan->solve_seconds);
    t->proven += plan->optimal;
    t->metre_squares += metres * metres;
    t->second_squares += seconds * seconds;
    t->worst_metres = fmax(t->worst_metres, metres);
    t->worst_seconds = fmax(t->worst_seconds, seconds);
    t->costs += plan->cost;
    t->bounds += plan->bound;
    t->slips += audit.quality.slip;
    t->jolt = fmaxf(t->jolt, audit.quality.jolt);
    t->shrink = fmaxf(t->shrink, audit.quality.shrink);
}

static void print_row(const km_key_frame *keys, const char *targets, tally *t) {
    double count = (double)t->count;
    keys ? printf("| %s:%u to %s:%u ", keys[0].clip, keys[0].frame, keys[1].clip, keys[1].frame)
         : printf("| All ");
    printf("| %zu %s | %.3f, %.2f | %.3f, %.2f | %.0f, %.0f | %.2f, %.2f | %zu | %.1f | %.1f | %.1f |\n",
           t->count, targets, sqrt(t->metre_squares / count), t->worst_metres,
           sqrt(t->second_squares / count), t->worst_seconds, km_quantile(t->milliseconds, t->count, 0.5f),
           km_quantile(t->milliseconds, t->count, 0.95f), t->costs / count, t->bounds / count, t->proven,
           t->jolt, 100 * t->slips / count, 100 * t->shrink);
    fflush(stdout);
}

// `totals` are of the fair targets, and of all.
static km_status try_pair(km_watch *watch, km_gauge *gauge, const km_key_frame *keys, double deadline,
                          tally totals[2], km_error *error) {
    tally *own = KM_NEW(tally, 2);
    km_status status = KM_OK;
    for (int i = 0; i < TARGETS && status == KM_OK; i++) {
        int metres = 1 + i / MOST_SECONDS, seconds = 1 + i % MOST_SECONDS;
        km_plan_request request = {keys, 2, metres, seconds, deadline};
        km_plan plan;
        status = km_plan_find(watch->character, &request, &plan, error);
        km_plan_audit audit = km_audit_plan(watch, gauge, &plan);
        for (int whole = !is_fair(metres, seconds); whole < 2; whole++) {
            add(&own[whole], &request, &plan, audit);
            add(&totals[whole], &request, &plan, audit);
        }
        km_plan_free(&plan);
    }
    for (int whole = 0; whole < 2 && status == KM_OK; whole++) {
        print_row(keys, whole ? "whole" : "fair", &own[whole]);
    }
    free(own);
    return status;
}

static km_status try_pairs(const km_character *character, const km_key_frame *keys, int count,
                           double deadline, km_error *error) {
    km_watch watch = km_watch_create(character);
    km_gauge *gauge = km_gauge_create(&watch);
    km_quality takes = km_audit_takes(&watch, gauge);
    printf("The takes: peak jolt %.1f m/s2, slip %.1f cm/s, peak shrink %.1f%%\n\n", takes.jolt,
           100 * takes.slip, 100 * takes.shrink);
    puts("| Key frames | Targets | Metres off: RMS, worst | Seconds off: RMS, worst | ms: median, 95% | Mean "
         "cost, bound | Proven | Peak jolt | Slip | Peak shrink |\n"
         "|---|---|---|---|---|---|---|---|---|---|");
    tally *totals = KM_NEW(tally, 2);
    km_status status = KM_OK;
    for (int i = 0; i < count && status == KM_OK; i += 2) {
        status = try_pair(&watch, gauge, keys + i, deadline, totals, error);
    }
    for (int whole = 0; whole < 2 && status == KM_OK; whole++) {
        print_row(NULL, whole ? "whole" : "fair", &totals[whole]);
    }
    free(totals);
    km_gauge_free(gauge);
    km_watch_free(&watch);
    return status;
}

static int run(const km_arguments *arguments) {
    km_key_frame keys[2 * MOST_PAIRS];
    int count = arguments->operand_count - 1;
    double deadline = KM_USUAL_DEADLINE;
    for (int i = 0; i < count; i++) {
        if (count % 2 != 0 || !km_key_frame_parse(arguments->operands[1 + i], &keys[i])) {
            return km_usage_error(arguments->verb, "key frames come in pairs, each as CLIP:FRAME");
        }
    }
    if (!km_option_number(arguments, "--deadline", 0.001, 3600, &deadline)) {
        return KM_EXIT_USAGE;
    }
    km_character *character;
    km_error error;
    km_status status = km_character_open(arguments->operands[0], &character, &error);
    status = status == KM_OK ? try_pairs(character, keys, count, deadline, &error) : status;
    km_character_close(character);
    return km_exit_status(status, &error);
}

static const km_verb grid = {
    .name = "-grid",
    .operands = "X.kmc FROM TO [FROM TO...]",
    .summary = "Plan for 1 to 20 m in 1 to 40 s between each pair of key frames, and measure the output",
    .example = "kinemesh-grid hero.kmc idle:0 walk:12",
    .least_operands = 3,
    .most_operands = 1 + 2 * MOST_PAIRS,
    .options = {{"--deadline", NULL, "S", "seconds for each plan (0.08)", false}},
    .run = run,
};

int main(int argc, char **argv) {
    return km_program_run(&grid, argc, argv);
}
