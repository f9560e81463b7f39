// Measuring how well a character plays, on the vertices that it puts out. All of it is seeded and repeats,
// except the time that a search takes. A figure that does not apply to the character is NaN.
#ifndef KM_AUDIT_AUDIT_H
#define KM_AUDIT_AUDIT_H

#include "audit/quality.h"

// Each clip on its own: what the builder was given.
km_quality km_audit_clip(km_watch *watch, km_gauge *gauge, const km_clip_use *use);

// The slower third of the first gait's range, straight and turning.
km_quality km_audit_stroll(km_watch *watch, km_gauge *gauge);

// Every motion in turn, at random parameters, for about `seconds`.
km_quality km_audit_tour(km_watch *watch, km_gauge *gauge, float seconds);

// The worst miss over random requests across a motion's space, for each parameter: a share for speed, else in
// its unit. x, y and z each get the whole distance from the target.
void km_audit_accuracy(km_watch *watch, uint32_t motion, float *misses);

typedef enum km_course { KM_COURSE_CIRCLE, KM_COURSE_EIGHT } km_course;

typedef struct km_tracking {
    float radius;        // 3 m, for a body of about a person's size. The eight is 4 radii long and 2 wide.
    float mean_distance; // Of the centroid from the true curve.
    float end_distance;
} km_tracking;

km_tracking km_audit_path(km_watch *watch, km_course course);

typedef struct km_response {
    float mean_seconds, worst_seconds; // From a request on the ground until its motion has half the weight.
    float search_seconds;              // The mean for a search of the trellis.
} km_response;

km_response km_audit_response(km_watch *watch);

// The distance between two blended poses as the search sees it, against their true RMS distance. Metres.
typedef struct km_similarity {
    float mean_distance, mean_error, worst_error;
} km_similarity;

km_similarity km_audit_similarity(km_watch *watch);

#endif
