// The whole animation need not fit in memory. Axes are added a few at a time, from a sample of the frames
// that the axes so far do not reproduce.
#include "formats/morphs.h"

#include "base/memory.h"
#include "base/random.h"
#include "geometry/normals.h"

enum {
    MOST_AXES = KM_MAX_MORPH_TARGETS - 1, // One more target brings the weights into their range.
    BLOCK_FRAMES = 64,
    SAMPLE_FRAMES = 256,
    AXES_AT_ONCE = 16,
    FRAMES_FOR_AN_AXIS = 4,
    NORMAL_FRAMES = 1536,
};
static const float FITTED_SHARE = 0.9f; // Of the tolerance; the rest is for rounding the weights.
static const float NORMAL_DAMPING = 1e-5f;

typedef struct fitter {
    const km_animation *animation;
    float tolerance;
    uint32_t *point_vertices; // A vertex at each point.
    km_vec3 *origin;          // The first frame's points.
    km_table axes;            // Orthonormal.
    uint32_t *order;          // The frames, shuffled, since neighbours teach little about each other.
    uint32_t cursor;
    bool *passed; // By frame: it was within the tolerance when last tried.
} fitter;

static uint32_t frame_count(const fitter *f) {
    return f->animation->frames.frame_count;
}

static void local_points(const fitter *f, uint32_t frame, km_vec3 *points) {
    km_placement place = f->animation->placements[frame];
    km_yaw back = km_yaw_of(-place.heading * KM_RADIANS_PER_DEGREE);
    const km_vec3 *positions = km_frame(&f->animation->frames, frame);
    for (uint32_t p = 0; p < f->animation->point_count; p++) {
        km_vec3 world = positions[f->point_vertices[p]];
        points[p] = km_turn(back, (km_vec3){(float)(world.x - place.x), world.y, (float)(world.z - place.z)});
    }
}

// Each row is a frame less the first.
static km_table load_moves(const fitter *f, const uint32_t *frames, uint32_t count) {
    km_table moves = km_table_create(count, f->axes.columns);
    for (uint32_t i = 0; i < count; i++) {
        km_vec3 *points = (km_vec3 *)km_row(moves, i);
        local_points(f, frames[i], points);
        for (uint32_t p = 0; p < f->animation->point_count; p++) {
            points[p] = km_subtract(points[p], f->origin[p]);
        }
    }
    return moves;
}

static void subtract_product(km_table from, km_table shares, km_table rows) {
    km_table product = km_table_product(shares, false, rows, false);
    for (size_t i = 0; i < (size_t)from.rows * from.columns; i++) {
        from.values[i] -= product.values[i];
    }
    free(product.values);
}

// Leaves in `rows` what the axes cannot reproduce, and returns the coordinates along them.
static km_table project(km_table rows, km_table axes) {
    if (axes.rows == 0) {
        return km_table_create(rows.rows, 0);
    }
    km_table coordinates = km_table_product(rows, false, axes, true);
    subtract_product(rows, coordinates, axes);
    return coordinates;
}

static float furthest(km_table residuals, uint32_t row) {
    const km_vec3 *points = (const km_vec3 *)km_row(residuals, row);
    float most = 0;
    for (uint32_t p = 0; p < residuals.columns / 3; p++) {
        most = KM_MAX(most, km_dot(points[p], points[p]));
    }
    return sqrtf(most);
}

// Goes on round the frames that have not passed, and gathers the residuals of those that still fail.
static km_table sample_failures(fitter *f) {
    km_table sample = km_table_create(SAMPLE_FRAMES + BLOCK_FRAMES, f->axes.columns);
    sample.rows = 0;
    for (uint32_t seen = 0; seen < frame_count(f) && sample.rows < SAMPLE_FRAMES;) {
        uint32_t frames[BLOCK_FRAMES] = {0}, count = 0;
        for (; seen < frame_count(f) && count < BLOCK_FRAMES; seen++) {
            frames[count] = f->order[f->cursor];
            count += !f->passed[frames[count]];
            f->cursor = (f->cursor + 1) % frame_count(f);
        }
        km_table residuals = load_moves(f, frames, count);
        free(project(residuals, f->axes).values);
        for (uint32_t i = 0; i < count; i++) {
            f->passed[frames[i]] = furthest(residuals, i) <= f->tolerance;
            if (!f->passed[frames[i]]) {
                memcpy(km_row(sample, sample.rows++), km_row(residuals, i), sample.columns * sizeof(float));
            }
        }
        free(residuals.values);
    }
    return sample;
}

// Residuals are small beside their frames, so rounding leaves their axes a little askew of the earlier ones.
static void add_axis(fitter *f, km_table axis) {
    free(project(axis, f->axes).values);
    double square = 0;
    for (uint32_t i = 0; i < axis.columns; i++) {
        square += (double)axis.values[i] * axis.values[i];
    }
    if (square < 0.5) {
        return;
    }
    f->axes.values = km_reallocate(f->axes.values, f->axes.rows + 1, axis.columns * sizeof(float));
    float *row = km_row(f->axes, f->axes.rows++), scale = (float)(1 / sqrt(square));
    for (uint32_t i = 0; i < axis.columns; i++) {
        row[i] = axis.values[i] * scale;
    }
}

// False when no frame fails, or no axis can be added.
static bool add_axes(fitter *f) {
    uint32_t before = f->axes.rows;
    if (before == MOST_AXES) {
        return false;
    }
    km_table sample = sample_failures(f);
    if (sample.rows > 0) {
        uint32_t count = KM_MIN((sample.rows + FRAMES_FOR_AN_AXIS - 1) / FRAMES_FOR_AN_AXIS,
                                KM_MIN(AXES_AT_ONCE, MOST_AXES - before));
        km_table found = km_principal_axes(sample, count);
        for (uint32_t i = 0; i < count; i++) {
            add_axis(f, (km_table){1, found.columns, km_row(found, i)});
        }
        free(found.values);
    }
    free(sample.values);
    return f->axes.rows > before;
}

// Every frame's coordinates. A later axis can move a vertex of a frame that had passed, so all are tried
// again.
static km_table measure(fitter *f, float *error) {
    km_table all = km_table_create(frame_count(f), f->axes.rows);
    *error = 0;
    for (uint32_t first = 0; first < frame_count(f); first += BLOCK_FRAMES) {
        uint32_t frames[BLOCK_FRAMES], count = KM_MIN(BLOCK_FRAMES, frame_count(f) - first);
        for (uint32_t i = 0; i < count; i++) {
            frames[i] = first + i;
        }
        km_table residuals = load_moves(f, frames, count), coordinates = project(residuals, f->axes);
        memcpy(km_row(all, first), coordinates.values, (size_t)count * all.columns * sizeof(float));
        for (uint32_t i = 0; i < count; i++) {
            float distance = furthest(residuals, i);
            f->passed[first + i] = distance <= f->tolerance;
            *error = KM_MAX(*error, distance);
        }
        free(coordinates.values);
        free(residuals.values);
    }
    return all;
}

static km_table find_axes(fitter *f, float *error) {
    for (uint32_t before = UINT32_MAX;; before = f->axes.rows) {
        while (add_axes(f)) {
        }
        km_table coordinates = measure(f, error);
        if (*error <= f->tolerance || f->axes.rows == MOST_AXES || f->axes.rows == before) {
            return coordinates;
        }
        free(coordinates.values);
    }
}

// What each axis does to the normals, by least squares over a sample of the frames.
static km_table fit_normals(const fitter *f, km_table coordinates, const km_vec3 *first_normals) {
    const km_animation *a = f->animation;
    uint32_t count = KM_MIN(frame_count(f), NORMAL_FRAMES), vertex_count = a->mesh->vertex_count;
    km_table design = km_table_create(count, coordinates.columns), identity = km_table_create(count, count);
    for (uint32_t i = 0; i < count; i++) {
        memcpy(km_row(design, i), km_row(coordinates, f->order[i]), design.columns * sizeof(float));
        km_row(identity, i)[i] = 1;
    }
    km_table inverse = km_least_squares(design, identity, NORMAL_DAMPING);
    km_table effects = km_table_create(design.columns, 3 * vertex_count);
    km_vec3 *points = KM_NEW(km_vec3, a->point_count);
    for (uint32_t first = 0; first < count; first += SAMPLE_FRAMES) {
        km_table losses = km_table_create(KM_MIN(SAMPLE_FRAMES, count - first), effects.columns);
        km_table shares = km_table_create(inverse.rows, losses.rows);
        for (uint32_t i = 0; i < losses.rows; i++) {
            km_vec3 *normals = (km_vec3 *)km_row(losses, i);
            local_points(f, f->order[first + i], points);
            km_smooth_normals(a->mesh, a->vertex_points, points, a->point_count, normals);
            for (uint32_t v = 0; v < vertex_count; v++) {
                normals[v] = km_subtract(first_normals[v], normals[v]);
            }
        }
        for (uint32_t k = 0; k < shares.rows; k++) {
            memcpy(km_row(shares, k), km_row(inverse, k) + first, shares.columns * sizeof(float));
        }
        subtract_product(effects, shares, losses);
        free(shares.values);
        free(losses.values);
    }
    free(points);
    free(inverse.values);
    free(identity.values);
    free(design.values);
    return effects;
}

typedef struct span {
    float low, length;
} span;

// Scales each column to span 1. Returns the lengths that they had, and the low ends that they now have.
static span *scale_to_unit(km_table coordinates) {
    span *spans = KM_NEW(span, coordinates.columns);
    for (uint32_t k = 0; k < coordinates.columns; k++) {
        float low = 0, high = 0;
        for (uint32_t frame = 0; frame < coordinates.rows; frame++) {
            low = KM_MIN(low, km_row(coordinates, frame)[k]);
            high = KM_MAX(high, km_row(coordinates, frame)[k]);
        }
        float length = high > low ? high - low : 1;
        spans[k] = (span){low / length, length};
        for (uint32_t frame = 0; frame < coordinates.rows; frame++) {
            km_row(coordinates, frame)[k] /= length;
        }
    }
    return spans;
}

// Target 0 always has the weight 1, and takes every axis to its low end. So the weights run from 0 to 1, and
// the mesh without any is still the first frame.
static void fill_targets(km_table targets, km_table axes, const span *spans, bool scaled) {
    float *anchor = km_row(targets, 1);
    for (uint32_t k = 0; k < axes.rows; k++) {
        float *target = km_row(targets, 2 + k);
        for (uint32_t i = 0; i < axes.columns; i++) {
            target[i] = km_row(axes, k)[i] * (scaled ? spans[k].length : 1);
            anchor[i] += target[i] * spans[k].low;
        }
    }
}

static uint16_t *round_weights(km_table coordinates, const span *spans) {
    uint16_t *weights = KM_NEW(uint16_t, (size_t)coordinates.rows * (coordinates.columns + 1)),
             *next = weights;
    for (uint32_t frame = 0; frame < coordinates.rows; frame++) {
        *next++ = UINT16_MAX;
        for (uint32_t k = 0; k < coordinates.columns; k++) {
            *next++ =
                (uint16_t)lrintf(UINT16_MAX * km_clamp(km_row(coordinates, frame)[k] - spans[k].low, 0, 1));
        }
    }
    return weights;
}

static fitter fitter_create(const km_animation *a, float tolerance) {
    fitter f = {.animation = a,
                .tolerance = FITTED_SHARE * tolerance,
                .point_vertices = KM_NEW(uint32_t, a->point_count),
                .origin = KM_NEW(km_vec3, a->point_count),
                .axes = km_table_create(0, 3 * a->point_count),
                .order = KM_NEW(uint32_t, a->frames.frame_count),
                .passed = KM_NEW(bool, a->frames.frame_count)};
    for (uint32_t v = 0; v < a->mesh->vertex_count; v++) {
        f.point_vertices[a->vertex_points[v]] = v;
    }
    local_points(&f, 0, f.origin);
    km_random random = {1};
    for (uint32_t i = 0; i < frame_count(&f); i++) {
        uint32_t other = km_random_below(&random, i + 1);
        f.order[i] = f.order[other];
        f.order[other] = i;
    }
    return f;
}

km_morphs km_morphs_fit(const km_animation *animation, float tolerance) {
    fitter f = fitter_create(animation, tolerance);
    km_morphs morphs = {0};
    km_table coordinates = find_axes(&f, &morphs.error);
    morphs.target_count = f.axes.rows + (f.axes.rows > 0);
    morphs.points = km_table_create(1 + morphs.target_count, f.axes.columns);
    morphs.normals = km_table_create(1 + morphs.target_count, 3 * animation->mesh->vertex_count);
    km_vec3 *first_normals = (km_vec3 *)morphs.normals.values;
    memcpy(morphs.points.values, f.origin, animation->point_count * sizeof *f.origin);
    km_smooth_normals(animation->mesh, animation->vertex_points, f.origin, animation->point_count,
                      first_normals);
    if (morphs.target_count > 0) {
        span *spans = scale_to_unit(coordinates);
        km_table effects = fit_normals(&f, coordinates, first_normals);
        fill_targets(morphs.points, f.axes, spans, true);
        fill_targets(morphs.normals, effects, spans, false);
        morphs.weights = round_weights(coordinates, spans);
        free(effects.values);
        free(spans);
    }
    free(coordinates.values);
    free(f.passed);
    free(f.order);
    free(f.axes.values);
    free(f.origin);
    free(f.point_vertices);
    return morphs;
}

void km_morphs_free(km_morphs *morphs) {
    free(morphs->points.values);
    free(morphs->normals.values);
    free(morphs->weights);
    *morphs = (km_morphs){0};
}
