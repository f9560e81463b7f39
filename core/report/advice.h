// What to change in a character's input to make it better.
#ifndef KM_REPORT_ADVICE_H
#define KM_REPORT_ADVICE_H

#include "audit/quality.h"

// Writes a list. `clips` has the quality of each of the character's clip uses.
void km_write_advice(FILE *page, const km_sections *data, const km_quality *clips);

#endif
