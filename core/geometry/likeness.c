#include "geometry/likeness.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "geometry/colour_histogram.h"
#include "geometry/voxelise.h"

#include <assert.h>

enum {
    VOXELS_PER_HEIGHT = 128, // A person's wrist is four across.
    TILE = 8,                // Rows that stay in the cache while the columns pass by.
};

// The shape distance between poses whose vertices are near, over their RMS distance in heights. Walking,
// jogging and jumping mostly give 0.40 to 0.61.
#define SHAPE_PER_HEIGHT 0.5f

struct km_likeness {
    float height;
    float elevation; // Of the centre of mass, in heights.
    km_histogram *shape;
    km_slices *colour; // Or NULL.
};

km_likeness *km_likeness_create(const km_likeness_frame *frame, float height) {
    assert(height > 0);
    km_voxels voxels =
        km_voxelise(frame->positions, frame->triangles, frame->triangle_count, height / VOXELS_PER_HEIGHT);
    km_solid solid = km_solid_of(&voxels);
    km_likeness *likeness = KM_NEW(km_likeness, 1);
    likeness->height = height;
    likeness->elevation = solid.centre.y / height;
    likeness->shape = km_histogram_create(&solid, height);
    if (frame->colours || frame->colour_at) {
        uint32_t count;
        km_lump *lumps = km_colour_histogram(frame, &voxels, &solid, height, &count);
        likeness->colour = km_slices_create(lumps, count);
        free(lumps);
    }
    km_solid_free(&solid);
    km_voxels_free(&voxels);
    return likeness;
}

void km_likeness_free(km_likeness *likeness) {
    if (likeness) {
        free(likeness->shape);
        free(likeness->colour);
        free(likeness);
    }
}

typedef struct matrix {
    km_likeness_measure measure;
    km_likeness *const *rows, *const *columns;
    size_t row_count, column_count;
    int limit; // Degrees.
    float *distances, *yaws;
} matrix;

// The histograms are centred on the body, so alone they would join the top of a jump to a like pose on the
// floor. The rise between the centres is added as it adds to an RMS distance of vertices.
static km_match match(const matrix *m, const km_likeness *a, const km_likeness *b) {
    assert(a->height == b->height);
    float rise = a->elevation - b->elevation;
    if (m->measure == KM_LIKENESS_SHAPE) {
        km_match best = km_histogram_match(a->shape, b->shape, m->limit);
        return (km_match){hypotf(best.distance, SHAPE_PER_HEIGHT * rise), best.degrees};
    }
    assert(a->colour && b->colour);
    km_match best = km_slices_match(a->colour, b->colour, m->limit);
    return (km_match){hypotf(best.distance, rise) * a->height, best.degrees};
}

static void store(const matrix *m, size_t row, size_t column, float distance, int degrees) {
    m->distances[row * m->column_count + column] = distance;
    if (m->yaws) {
        m->yaws[row * m->column_count + column] = (float)degrees / 180 * KM_PI;
    }
}

static void fill_tile(void *context, size_t tile) {
    const matrix *m = context;
    bool mirrored = m->rows == m->columns && m->row_count == m->column_count;
    size_t first = tile * TILE, end = KM_MIN(first + TILE, m->row_count);
    for (size_t c = 0; c < m->column_count; c++) {
        for (size_t r = first; r < end && !(mirrored && r > c); r++) {
            km_match best = match(m, m->rows[r], m->columns[c]);
            if (mirrored) {
                store(m, c, r, best.distance, -best.degrees);
            }
            store(m, r, c, best.distance, best.degrees);
        }
    }
}

void km_likeness_matrix(km_likeness_measure measure, km_likeness *const *rows, size_t row_count,
                        km_likeness *const *columns, size_t column_count, float yaw_limit, float *distances,
                        float *yaws) {
    // The allowance keeps a whole number of degrees from being rounded down.
    int limit = yaw_limit > 0 ? (int)KM_MIN(yaw_limit / KM_RADIANS_PER_DEGREE + 1e-3f, 180) : 0;
    matrix m = {measure, rows, columns, row_count, column_count, limit, distances, yaws};
    km_parallel_for((row_count + TILE - 1) / TILE, fill_tile, &m);
}
