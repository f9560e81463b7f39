// The report's bitmaps.
#ifndef KM_REPORT_PICTURES_H
#define KM_REPORT_PICTURES_H

#include "audit/watch.h"
#include "report/html.h"

// The layer at evenly spaced times, side by side, seen from the front left.
km_pixels km_contact_sheet(km_watch *watch, km_layer layer);

// How unlike each phase of `from` (down) is from each of `to` (across), both at their initial parameters. The
// darkest colour is a match, and the lightest is `farthest` metres or more. `nearest` gets the least
// distance.
km_pixels km_heat_map(const km_sections *data, uint32_t from, uint32_t to, float farthest, float *nearest);

#endif
