#include "author/resemblance.h"

struct km_resemblance {
    uint32_t take_count;
    km_table *sketches;
};

km_resemblance *km_resemblance_create(const km_source *source, const km_body *body, const km_draft *takes) {
    km_resemblance *made = KM_NEW(km_resemblance, 1);
    *made = (km_resemblance){source->clip_count, KM_NEW(km_table, source->clip_count)};
    for (uint32_t t = 0; t < made->take_count; t++) {
        made->sketches[t] = km_body_sketch(body, &takes[t].nodes->reel.poses);
    }
    return made;
}

void km_resemblance_free(km_resemblance *resemblance) {
    for (uint32_t t = 0; t < resemblance->take_count; t++) {
        free(resemblance->sketches[t].values);
    }
    free(resemblance->sketches);
    free(resemblance);
}

void km_resemblance_compare(const km_resemblance *resemblance, uint32_t a, uint32_t b, km_table gaps) {
    for (uint32_t row = 0; row < gaps.rows; row++) {
        for (uint32_t column = 0; column < gaps.columns; column++) {
            km_row(gaps, row)[column] =
                sqrtf(km_row_distance_squared(km_row(resemblance->sketches[a], row),
                                              km_row(resemblance->sketches[b], column), KM_SKETCH_SIZE));
        }
    }
}
