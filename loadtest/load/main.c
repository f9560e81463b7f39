// kinemesh-load: how a server bears many steered characters.
#include "base/clock.h"
#include "base/fail.h"
#include "base/file.h"
#include "base/memory.h"
#include "cli/cli.h"
#include "loadtest/load/report.h"
#include "loadtest/load/search.h"
#include "loadtest/load/trial.h"

#include <math.h>
#include <signal.h>

enum { MOST_SESSIONS = 60000, MOST_CHARACTERS = 65536, MOST_SECONDS = 86400 };
enum { REST_SECONDS = 1 }; // Between trials, for the server to let go of the last one's sessions.

typedef struct request {
    km_load_plan plan;
    km_client_view view;
    long search_limit;
} request;

static bool read_view(const km_arguments *arguments, km_client_view *view) {
    static const char *const streams[] = {"vertex", "basis", NULL};
    long basis = 0, level = 0, precision = 0;
    bool valid = km_option_choice(arguments, "--stream", streams, &basis) &&
                 km_option_integer(arguments, "--level", 0, UINT8_MAX, &level) &&
                 km_option_integer(arguments, "--precision", 1, UINT8_MAX, &precision);
    *view = (km_client_view){basis, (uint32_t)level, (uint32_t)precision};
    return valid;
}

static bool read_request(const km_arguments *arguments, request *wanted) {
    km_load_plan *plan = &wanted->plan;
    *plan = (km_load_plan){.characters = 1,
                           .ramp_seconds = NAN,
                           .seed = 1,
                           .ack_every = 8,
                           .decoded = 4,
                           .least_on_time = 99.9,
                           .most_p99_ms = INFINITY,
                           .snapshots = km_option_text(arguments, "--snapshots"),
                           .quiet = km_option_text(arguments, "--quiet"),
                           .searching = km_option_text(arguments, "--search")};
    return km_option_integer(arguments, "--sessions", 1, MOST_SESSIONS, &plan->sessions) &&
           km_option_integer(arguments, "--characters", 1, MOST_CHARACTERS, &plan->characters) &&
           km_option_integer(arguments, "--seconds", 1, MOST_SECONDS, &plan->seconds) &&
           km_option_integer(arguments, "--seed", 0, INT32_MAX, &plan->seed) &&
           km_option_integer(arguments, "--ack-every", 1, 32, &plan->ack_every) &&
           km_option_integer(arguments, "--decode", 0, MOST_SESSIONS, &plan->decoded) &&
           km_option_integer(arguments, "--mesh-store", 0, UINT32_MAX >> 20, &plan->mesh_store_mib) &&
           km_option_integer(arguments, "--max-refusals", 0, INT32_MAX, &plan->most_refusals) &&
           km_option_integer(arguments, "--search", plan->sessions, MOST_SESSIONS, &wanted->search_limit) &&
           km_option_number(arguments, "--ramp", 0, MOST_SECONDS, &plan->ramp_seconds) &&
           km_option_number(arguments, "--min-on-time", 0, 100, &plan->least_on_time) &&
           km_option_number(arguments, "--max-p99", 0, 1e5, &plan->most_p99_ms) &&
           read_view(arguments, &wanted->view);
}

static km_status run_trials(const request *wanted, km_findings *findings, km_error *error) {
    km_search search = {wanted->search_limit};
    size_t chosen = 0;
    for (km_load_plan plan = wanted->plan; plan.sessions > 0;) {
        if (findings->trial_count > 0) {
            km_sleep(REST_SECONDS);
        }
        findings->trials = km_reallocate(findings->trials, findings->trial_count + 1, sizeof(km_tally));
        km_tally *tally = &findings->trials[findings->trial_count];
        KM_TRY(km_trial_run(findings->target, &plan, tally, error));
        km_error reason;
        bool held = km_tally_holds(tally, &reason);
        chosen = held || search.held == 0 ? findings->trial_count : chosen;
        findings->trial_count++;
        if (plan.searching && !plan.quiet) {
            fprintf(stderr, "%ld sessions %s%s\n", plan.sessions,
                    held ? "hold" : "do not hold: ", reason.message);
        }
        plan.sessions = plan.searching ? km_search_next(&search, plan.sessions, held) : 0;
    }
    findings->chosen = &findings->trials[chosen];
    return KM_OK;
}

static void print_findings(const km_findings *findings, bool as_json) {
    if (as_json) {
        km_print_json(km_findings_json(findings));
        return;
    }
    km_summary_row rows[KM_MOST_ROWS];
    size_t count = km_findings_rows(findings, rows);
    for (size_t i = 0; i < count; i++) {
        printf("%-17s %s\n", rows[i].label, rows[i].text);
    }
}

static km_status test_server(const km_arguments *arguments, const request *wanted, km_target *target,
                             km_findings *findings, km_new_file *page, km_error *error) {
    const char *url = arguments->operands[0], *page_path = km_option_text(arguments, "--html");
    if (page_path) { // First, so that a bad path does not waste a long run.
        KM_TRY(km_new_file_open(page_path, page, error));
    }
    km_destination server = km_destination_of(url, km_option_text(arguments, "--ca-file"));
    km_status status =
        km_target_open(&server, km_option_text(arguments, "--character"), wanted->view, target, error);
    if (status != KM_OK) {
        km_error_prefix(error, "%s", url);
        return status;
    }
    KM_TRY(run_trials(wanted, findings, error));
    print_findings(findings, km_option_text(arguments, "--json"));
    fflush(stdout);
    if (page_path) {
        km_findings_write_page(findings, page->stream);
        KM_TRY(km_new_file_commit(page, error));
    }
    return km_tally_holds(findings->chosen, error) ? KM_OK : error->status;
}

static int run(const km_arguments *arguments) {
    request wanted = {0};
    if (!read_request(arguments, &wanted)) {
        return KM_EXIT_USAGE;
    }
    km_target target = {0};
    km_findings findings = {&target};
    km_new_file page = {0};
    km_error error;
    km_status status = test_server(arguments, &wanted, &target, &findings, &page, &error);
    km_new_file_abandon(&page);
    for (size_t i = 0; i < findings.trial_count; i++) {
        free(findings.trials[i].seconds);
    }
    free(findings.trials);
    km_target_close(&target);
    return km_exit_status(status, &error);
}

static const km_verb load_verb = {
    .name = "-load",
    .operands = "URL",
    .summary = "Load a server, at ws[s]://HOST:PORT/stream, with steered characters. Exits with 1 if the "
               "load does not hold. A token comes from KINEMESH_TOKEN",
    .example = "kinemesh-load ws://127.0.0.1:8080/stream --character demo --sessions 100 --seconds 10",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        {
            {"--character", NULL, "NAME", "one of the server's characters", true},
            {"--sessions", NULL, "N", "how many clients", true},
            {"--seconds", NULL, "S", "how long to measure, after the ramp", true},
            {"--characters", NULL, "M", "characters in each session (1)", false},
            {"--stream", NULL, "KIND", "vertex (the default) or basis", false},
            {"--level", NULL, "L", "level of detail of the vertex stream (0)", false},
            {"--precision", NULL, "P", "the error allowed, in sixteenths of the usual (16)", false},
            {"--mesh-store", NULL, "MIB", "of the mesh stream that each session is not sent twice (0)",
             false},
            {"--snapshots", NULL, NULL, "ask for snapshots, as a client that can resume does", false},
            {"--ca-file", NULL, "PEM", "for wss: the authorities to trust, in place of the system's", false},
            {"--ramp", NULL, "S", "seconds over which sessions join (to suit the load)", false},
            {"--seed", NULL, "N", "of the random commands (1)", false},
            {"--ack-every", NULL, "N", "ticks for each acknowledgement (8)", false},
            {"--decode", NULL, "N", "decode one character in each of this many sessions (4)", false},
            {"--min-on-time", NULL, "PERCENT", "threshold for frames on time (99.9)", false},
            {"--max-p99", NULL, "MS", "threshold for the latency from command to frame (none)", false},
            {"--max-refusals", NULL, "N", "threshold for refused sessions, spawns and commands (0)", false},
            {"--search", NULL, "MOST", "find the most sessions that hold, from N up to MOST", false},
            {"--json", NULL, NULL, "print JSON instead of text", false},
            {"--html", NULL, "FILE", "also write a page with plots", false},
            {"--quiet", "-q", NULL, "show no progress", false},
        },
    .run = run,
};

int main(int argc, char **argv) {
    signal(SIGPIPE, SIG_IGN);
    return km_program_run(&load_verb, argc, argv);
}
