#include "formats/stature.h"

#include "base/memory.h"
#include "base/statistics.h"
#include "geometry/box.h"

// A flat thing, such as a cloth, counts as at least this tall for its size.
static const float LEAST_HEIGHT_SHARE = 0.25f, LEAST_HEIGHT = 1e-3f;

// Quantiles, so that neither crouches nor jumps nor raised arms count.
km_stature km_unaligned_stature(const km_source *source) {
    km_buffer lows = {0}, spans = {0}, sizes = {0};
    for (const km_source_clip *clip = source->clips; clip != source->clips + source->clip_count; clip++) {
        for (const km_mesh *mesh = clip->meshes; mesh != clip->meshes + clip->mesh_count; mesh++) {
            km_box box = km_box_around(mesh->positions, mesh->vertex_count);
            km_vec3 sides = km_subtract(box.high, box.low);
            km_buffer_append(&lows, &box.low.y, sizeof(float));
            km_buffer_append(&spans, &sides.y, sizeof(float));
            km_buffer_append(&sizes, &(float){fmaxf(sides.x, fmaxf(sides.y, sides.z))}, sizeof(float));
        }
    }
    size_t count = lows.size / sizeof(float);
    km_stature stature = {km_quantile((float *)lows.bytes, count, 0.25f),
                          km_quantile((float *)spans.bytes, count, 0.6f),
                          fmaxf(km_quantile((float *)sizes.bytes, count, 0.6f), LEAST_HEIGHT)};
    stature.height = fmaxf(stature.height, fmaxf(LEAST_HEIGHT_SHARE * stature.size, LEAST_HEIGHT));
    km_buffer_free(&lows);
    km_buffer_free(&spans);
    km_buffer_free(&sizes);
    return stature;
}
