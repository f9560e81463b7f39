#include "author/library.h"

// A difference in velocity counts as the gap it opens in this time.
static const float VELOCITY_SECONDS = 0.1f;
static const float CONTACT_DISTANCE = 0.04f; // Of the body's height: one foot down against that foot lifted.

km_library km_library_create(const km_draft *drafts, uint32_t motion_count) {
    km_buffer marks = {0};
    uint32_t take_count = 0;
    for (uint32_t m = 0; m < motion_count; m++) {
        take_count += drafts[m].is_take;
        for (uint32_t n = 0; n < drafts[m].motion.node_count; n++) {
            for (uint32_t phase = 0; phase < drafts[m].motion.phase_count; phase++) {
                km_shelf_mark mark = {&drafts[m].nodes[n].reel, m, phase, n < drafts[m].clip_count};
                km_buffer_append(&marks, &mark, sizeof mark);
            }
        }
    }
    return (km_library){drafts, motion_count, take_count, (uint32_t)(marks.size / sizeof(km_shelf_mark)),
                        (km_shelf_mark *)marks.bytes};
}

// Less their mean.
static km_table sketch_all(const km_body *body, const km_library *library) {
    km_table all = km_table_create(library->pose_count, KM_SKETCH_SIZE);
    for (uint32_t pose = 0; pose < library->pose_count;) {
        km_table sketch = km_body_sketch(body, &library->marks[pose].reel->poses);
        memcpy(km_row(all, pose), sketch.values, (size_t)sketch.rows * KM_SKETCH_SIZE * sizeof(float));
        pose += sketch.rows;
        free(sketch.values);
    }
    km_table_centre(all);
    return all;
}

km_descriptor *km_library_describe(const km_stock *stock, const km_library *library) {
    km_table sketches = sketch_all(stock->body, library);
    km_table axes = km_principal_axes(sketches, KM_SHAPE_DIMENSIONS);
    km_table shapes = km_table_product(sketches, false, axes, true);
    km_descriptor *descriptors = KM_NEW(km_descriptor, library->pose_count);
    for (uint32_t pose = 0; pose < library->pose_count; pose++) {
        km_shelf_mark mark = library->marks[pose];
        uint32_t before = km_reel_step(mark.reel, mark.phase, -1),
                 after = km_reel_step(mark.reel, mark.phase, 1);
        const float *from = km_row(shapes, pose - mark.phase + before),
                    *to = km_row(shapes, pose - mark.phase + after);
        float seconds = mark.reel->strides[before].seconds + mark.reel->strides[mark.phase].seconds;
        float *values = descriptors[pose].values,
              *contacts = values + KM_SHAPE_DIMENSIONS + KM_VELOCITY_DIMENSIONS;
        memcpy(values, km_row(shapes, pose), KM_SHAPE_DIMENSIONS * sizeof *values);
        for (int i = 0; i < KM_VELOCITY_DIMENSIONS; i++) {
            values[KM_SHAPE_DIMENSIONS + i] = (to[i] - from[i]) / seconds * VELOCITY_SECONDS;
        }
        for (uint32_t f = 0; f < stock->feet.count; f++) {
            contacts[f % KM_CONTACT_DIMENSIONS] += CONTACT_DISTANCE * stock->body->height *
                                                   km_reel_contact(mark.reel, &stock->feet, mark.phase, f);
        }
    }
    free(sketches.values);
    free(axes.values);
    free(shapes.values);
    return descriptors;
}
