// The report's SVG drawings.
#ifndef KM_REPORT_DIAGRAMS_H
#define KM_REPORT_DIAGRAMS_H

#include "character/layout.h"
#include "report/html.h"

// The named motions in a ring, with a line for each allowed transition.
void km_draw_graph(FILE *page, const km_sections *data);

// The motion's clips, stored blends and simplices: one plot, or two views if it has three parameters.
void km_draw_space(FILE *page, const km_sections *data, uint32_t motion);

#endif
