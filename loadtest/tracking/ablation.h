// What each of the three matching terms of Blache 2014 is worth.
#ifndef KM_TRACKING_ABLATION_H
#define KM_TRACKING_ABLATION_H

#include "loadtest/tracking/truth.h"

#include <jansson.h>

// The mean distance, in metres, between a surface voxel's flow and the true motion there: with all the terms,
// with each left out, and with no flow at all.
json_t *km_flow_errors(const km_truth *truth);

#endif
