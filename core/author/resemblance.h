// How unlike the poses of aligned takes are, by the measure that the manifest chooses.
#ifndef KM_AUTHOR_RESEMBLANCE_H
#define KM_AUTHOR_RESEMBLANCE_H

#include "author/draft.h"

typedef struct km_resemblance km_resemblance;

// `takes` has one for each of the source's clips.
km_resemblance *km_resemblance_create(const km_source *source, const km_body *body, const km_draft *takes);
void km_resemblance_free(km_resemblance *resemblance);

// Fills in metres for each pose of `a` (rows) and each of `b`. For any thread.
void km_resemblance_compare(const km_resemblance *resemblance, uint32_t a, uint32_t b, km_table gaps);

#endif
