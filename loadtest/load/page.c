// The findings as an HTML page.
#include "base/memory.h"
#include "loadtest/load/plot.h"
#include "loadtest/load/report.h"

static const char head[] =
    "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width\">\n<title>Kinemesh load test</title>\n<style>\n"
    "body{font:15px/1.5 system-ui,sans-serif;color:#1d2430;background:#fff;max-width:980px;margin:2em "
    "auto;padding:0 1em}\n"
    "th{text-align:left;padding-right:2em;color:#5b6472;font-weight:400;white-space:nowrap;vertical-align:"
    "top}\n"
    ".holds tr:first-child td{color:#17753a;font-weight:600}.fails tr:first-child "
    "td{color:#b42318;font-weight:600}\n"
    "section{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(400px,100%),1fr));gap:1.5em}\n"
    "figure{margin:0}figcaption{font-weight:600}figcaption span{margin-left:.6em}\n"
    "svg{font-size:12px;fill:#5b6472;text-anchor:middle}.grid{stroke:#e1e5eb}circle{fill:currentColor}\n"
    ".line{fill:none;stroke:currentColor;stroke-width:2;stroke-linecap:round;stroke-linejoin:round}\n"
    ".line0{color:#2563c9}.line1{color:#c2570c}\n"
    "</style>\n<h1>Kinemesh load test</h1>\n";

static void write_escaped(char *text, FILE *page) {
    km_make_utf8(text);
    for (; *text; text++) {
        fprintf(page, strchr("<>&\"'", *text) ? "&#%d;" : "%c", *text);
    }
}

static void write_summary(const km_findings *findings, FILE *page) {
    km_summary_row rows[KM_MOST_ROWS];
    size_t count = km_findings_rows(findings, rows);
    km_error reason;
    fprintf(page, "<table class=\"%s\">\n", km_tally_holds(findings->chosen, &reason) ? "holds" : "fails");
    for (size_t i = 0; i < count; i++) {
        fprintf(page, "<tr><th>%s</th><td>", rows[i].label);
        write_escaped(rows[i].text, page);
        fputs("</td></tr>\n", page);
    }
    fputs("</table>\n", page);
}

enum { X, MISSED, P50, P99, MEGABITS, CORES, COLUMNS };

// `table` holds each column in turn.
static void set_row(double *table, size_t count, size_t row, double x, km_second figures, long seconds) {
    table[X * count + row] = x;
    table[MISSED * count + row] =
        km_ratio(100 * (double)(figures.frames_expected - figures.frames_on_time), figures.frames_expected);
    table[P50 * count + row] = figures.p50_ms;
    table[P99 * count + row] = figures.p99_ms;
    table[MEGABITS * count + row] = (double)figures.bytes * 8e-6 / (double)seconds;
    table[CORES * count + row] = figures.server_cores;
}

static void write_plots(const char *heading, const char *x_label, const double *table, size_t count,
                        FILE *page) {
    const km_plot plots[] = {
        {"Frames late or missing, %", x_label, count, table, {table + MISSED * count}},
        {"Command to frame, ms",
         x_label,
         count,
         table,
         {table + P50 * count, table + P99 * count},
         {"p50", "p99"}},
        {"Received, Mbit/s", x_label, count, table, {table + MEGABITS * count}},
        {"Server CPU, cores", x_label, count, table, {table + CORES * count}},
    };
    fprintf(page, "<h2>%s</h2>\n<section>\n", heading);
    for (size_t i = 0; i < KM_COUNT_OF(plots); i++) {
        km_plot_write(&plots[i], page);
    }
    fputs("</section>\n", page);
}

static void write_seconds(const km_tally *tally, FILE *page) {
    size_t count = (size_t)tally->plan.seconds;
    double *table = KM_NEW(double, count *COLUMNS);
    for (size_t i = 0; i < count; i++) {
        set_row(table, count, i, (double)i + 1, tally->seconds[i], 1);
    }
    write_plots("Second by second", "seconds", table, count, page);
    free(table);
}

static void write_search(const km_findings *findings, FILE *page) {
    size_t count = findings->trial_count;
    double *table = KM_NEW(double, count *COLUMNS);
    for (const km_tally *tally = findings->trials; tally < findings->trials + count; tally++) {
        size_t rank = 0; // No load is tried twice.
        for (size_t i = 0; i < count; i++) {
            rank += findings->trials[i].plan.sessions < tally->plan.sessions;
        }
        km_second whole = {tally->frames_expected,
                           tally->frames_on_time,
                           tally->frame_bytes,
                           km_durations_quantile(&tally->latency, 0.5),
                           km_durations_quantile(&tally->latency, 0.99),
                           tally->server_cores};
        set_row(table, count, rank, (double)tally->plan.sessions, whole, tally->plan.seconds);
    }
    write_plots("The search", "sessions asked for", table, count, page);
    free(table);
}

static void write_distribution(const char *title, const km_durations *times, FILE *page) {
    enum { COUNT = 201 };
    double percents[COUNT], ms[COUNT];
    for (int i = 0; i < COUNT; i++) {
        percents[i] = 100.0 * i / (COUNT - 1);
        ms[i] = km_durations_quantile(times, percents[i] / 100);
    }
    km_plot_write(&(km_plot){title, "percentile", COUNT, percents, {ms}}, page);
}

void km_findings_write_page(const km_findings *findings, FILE *page) {
    fputs(head, page);
    write_summary(findings, page);
    if (findings->trial_count > 1) {
        write_search(findings, page);
    }
    write_seconds(findings->chosen, page);
    fputs("<h2>Distributions</h2>\n<section>\n", page);
    write_distribution("Command to frame, ms", &findings->chosen->latency, page);
    write_distribution("Frame lateness, ms", &findings->chosen->lateness, page);
    fputs("</section>\n</html>\n", page);
}
