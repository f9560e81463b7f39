// Jolt is the RMS acceleration of the vertices, in the world. No bridge may have more than the takes
// themselves.
#ifndef KM_AUTHOR_JOLTS_H
#define KM_AUTHOR_JOLTS_H

#include "author/draft.h"
#include "author/footage.h"

typedef struct km_jolt_gauge {
    const km_footage *footage;
    uint32_t take_count;
    km_frames *samples; // For each take: some of its vertices.
} km_jolt_gauge;

// `takes` and `footage` have one for each of the source's clips. Only the second must outlive the gauge.
km_jolt_gauge km_jolt_gauge_create(const km_source *source, const km_body *body, const km_draft *takes,
                                   const km_footage *footage);
void km_jolt_gauge_free(km_jolt_gauge *gauge);

// The highest, in metres a square frame.
float km_jolt_of_takes(const km_jolt_gauge *gauge);

// Is overstated by the share `margin` in the middle of the blend, and by less at its ends.
float km_jolt_of_bridge(const km_jolt_gauge *gauge, const km_bridge *bridge, float margin);

#endif
