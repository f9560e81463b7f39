// Measuring plans on the vertices that they put out.
#ifndef KM_AUDIT_PLANS_H
#define KM_AUDIT_PLANS_H

#include "audit/quality.h"

#include <kinemesh/plan.h>

typedef struct km_plan_audit {
    double metres,
        seconds; // The length of the centroid's path over the floor, and the number of frames over the rate.
    km_quality quality;
} km_plan_audit;

km_plan_audit km_audit_plan(km_watch *watch, km_gauge *gauge, const km_plan *plan);

// All the takes as they were captured: the peaks of any, and the means of all.
km_quality km_audit_takes(km_watch *watch, km_gauge *gauge);

#endif
