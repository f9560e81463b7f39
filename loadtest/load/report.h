// The findings, as text, JSON and a page.
#ifndef KM_LOAD_REPORT_H
#define KM_LOAD_REPORT_H

#include "loadtest/load/tally.h"
#include "loadtest/load/target.h"

#include <jansson.h>
#include <stdio.h>

typedef struct km_findings {
    const km_target *target;
    km_tally *trials; // In the order they were run: one, unless this was a search.
    size_t trial_count;
    const km_tally *chosen; // The largest load that held, or else the last.
} km_findings;

typedef struct km_summary_row {
    const char *label;
    char text[KM_ERROR_LENGTH + 64]; // Printable, but not escaped.
} km_summary_row;

#define KM_MOST_ROWS 20

// The summary that the text and the page share. Returns how many rows it has.
size_t km_findings_rows(const km_findings *findings, km_summary_row rows[KM_MOST_ROWS]);

json_t *km_findings_json(const km_findings *findings);

// The page needs no other file and no script.
void km_findings_write_page(const km_findings *findings, FILE *page);

#endif
