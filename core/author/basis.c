#include "author/basis.h"

#include "base/parallel.h"
#include "codec/basis.h"
#include "codec/vertex_fit.h"
#include "geometry/components.h"

#include <assert.h>
#include <zstd.h>

// Metres RMS: for the components left out, for rounding coefficients, and for rounding the components.
// Together they come to a little under 1 mm, since a motion is not equally easy all over its space.
static const float TRUNCATION_ERROR = 0.82e-3f, COEFFICIENT_ERROR = 0.4e-3f, COMPONENT_ERROR = 0.2e-3f;
// The RMS weight, in play, of a frame that moves a foot in a gait that slides, and of one that corrects a
// fade.
static const float FOOT_WEIGHT = 0.45f, CORRECTION_WEIGHT = 0.08f;
enum { SAMPLED_POSES = 1100, PROJECTED_TOGETHER = 32, COMPRESSION_LEVEL = 9 };

typedef struct fit {
    const km_library *library;
    const km_summary *summary;
    const int16_t *frames;
    uint32_t frame_count, frame_size;
    uint32_t pose_samples, *samples; // Frames: some poses, and then all the offsets.
    int16_t *mean;
    km_table axes, coefficients;
    float strengths[KM_MAX_COMPONENTS];
    double *energies; // Each frame's squared length, less the mean if it is a pose.
} fit;

static float usual_weight(const km_summary *summary, uint32_t frame) {
    return frame < summary->pose_count + 3 * summary->foot_count ? FOOT_WEIGHT : CORRECTION_WEIGHT;
}

// A large space gets more samples than a single clip, but not in proportion. The takes count as one. Returns
// how many there are in all.
static uint32_t choose_samples(fit *f) {
    uint32_t poses = f->summary->pose_count;
    float *shares = KM_NEW(float, poses), total = 0;
    for (uint32_t pose = 0; pose < poses; pose++) {
        const km_draft *draft = &f->library->drafts[f->library->marks[pose].motion];
        total += shares[pose] =
            1 / sqrtf((float)(draft->is_take ? f->library->take_count : draft->motion.node_count));
    }
    for (uint32_t pose = 0; pose < poses; pose++) {
        shares[pose] /= total;
    }
    f->pose_samples = KM_MIN(poses, SAMPLED_POSES);
    f->samples = KM_NEW(uint32_t, f->pose_samples + f->frame_count - poses);
    km_sample_by_share(shares, poses, f->samples, f->pose_samples);
    uint32_t count = poses <= SAMPLED_POSES ? 0 : f->pose_samples;
    for (uint32_t frame = poses <= SAMPLED_POSES ? 0 : poses; frame < f->frame_count; frame++) {
        f->samples[count++] = frame;
    }
    free(shares);
    return count;
}

static void find_mean(fit *f) {
    int32_t *sums = KM_NEW(int32_t, f->frame_size);
    for (uint32_t row = 0; row < f->pose_samples; row++) {
        for (size_t i = 0; i < f->frame_size; i++) {
            sums[i] += f->frames[(size_t)f->samples[row] * f->frame_size + i];
        }
    }
    f->mean = KM_NEW(int16_t, f->frame_size);
    for (size_t i = 0; i < f->frame_size; i++) {
        f->mean[i] = (int16_t)lround((double)sums[i] / f->pose_samples);
    }
    free(sums);
}

// An offset can come with any pose, so it counts as if it came with each of them.
static void read_sample(const void *context, uint32_t row, uint32_t first, uint32_t count, double *values) {
    const fit *f = context;
    const int16_t *frame = f->frames + (size_t)f->samples[row] * f->frame_size + first;
    bool is_pose = row < f->pose_samples;
    double weight = usual_weight(f->summary, f->samples[row]) * sqrt(f->pose_samples);
    for (size_t i = 0; i < count; i++) {
        values[i] = is_pose ? frame[i] - f->mean[first + i] : weight * frame[i];
    }
}

static void project_frames(void *context, size_t batch) {
    const fit *f = context;
    uint32_t first = (uint32_t)batch * PROJECTED_TOGETHER;
    km_table rows = km_table_create(KM_MIN(PROJECTED_TOGETHER, f->frame_count - first), f->frame_size);
    for (uint32_t r = 0; r < rows.rows; r++) {
        const int16_t *frame = f->frames + (size_t)(first + r) * f->frame_size;
        int is_pose = first + r < f->summary->pose_count;
        int64_t energy = 0;
        for (size_t i = 0; i < f->frame_size; i++) {
            int32_t value = frame[i] - is_pose * f->mean[i];
            km_row(rows, r)[i] = (float)value;
            energy += (int64_t)value * value;
        }
        f->energies[first + r] = (double)energy;
    }
    km_table products = km_table_product(rows, false, f->axes, true);
    memcpy(km_row(f->coefficients, first), products.values,
           (size_t)products.rows * products.columns * sizeof(float));
    free(products.values);
    free(rows.values);
}

// Metres RMS, in the motion that the first `count` components suit worst. The takes count as one.
static float truncation_error(const fit *f, uint32_t count) {
    double *sums = KM_NEW(double, f->library->motion_count), offsets = 0, worst = 0;
    for (uint32_t frame = 0; frame < f->frame_count; frame++) {
        double left = f->energies[frame];
        for (uint32_t k = 0; k < count; k++) {
            left -= (double)km_row(f->coefficients, frame)[k] * km_row(f->coefficients, frame)[k];
        }
        if (frame < f->summary->pose_count) {
            uint32_t m = f->library->marks[frame].motion;
            const km_draft *draft = &f->library->drafts[m];
            uint32_t nodes = draft->is_take ? f->library->take_count : draft->motion.node_count;
            sums[draft->is_take ? f->library->motion_count - 1 : m] +=
                left / ((double)nodes * draft->motion.phase_count);
        } else {
            offsets += left * pow(usual_weight(f->summary, frame), 2);
        }
    }
    for (uint32_t m = 0; m < f->library->motion_count; m++) {
        worst = fmax(worst, sums[m]);
    }
    free(sums);
    return (float)sqrt(fmax(worst + offsets, 0) / f->summary->point_count) * f->summary->point_unit;
}

static void append_shape(const km_summary *summary, const int16_t *values, km_buffer *content) {
    size_t count = summary->point_count, stride = km_point_stride(summary->point_count);
    uint8_t *low = km_buffer_grow(content, 6 * count);
    for (size_t i = 0; i < 3 * count; i++) {
        int value = values[i / count * stride + i % count];
        unsigned folded = (unsigned)value << 1 ^ (unsigned)(value >> 15);
        low[i] = (uint8_t)folded;
        low[3 * count + i] = (uint8_t)(folded >> 8);
    }
}

// A weak component is rounded coarsely, as its coefficient is small. Returns the size of its steps.
static float round_component(const fit *f, uint32_t k, float error, int16_t *values) {
    const float *axis = km_row(f->axes, k);
    float largest = 0;
    for (size_t i = 0; i < f->frame_size; i++) {
        largest = KM_MAX(largest, fabsf(axis[i]));
    }
    float coarsest = 0.25f / sqrtf(3 * (float)f->summary->point_count);
    float step = fmaxf(fminf(2 * error / fmaxf(f->strengths[k], 1e-9f), coarsest), largest / INT16_MAX);
    for (size_t i = 0; i < f->frame_size; i++) {
        values[i] = (int16_t)lrintf(axis[i] / step);
    }
    return step;
}

// Errors are in point units here. `step` is that of a coefficient.
static void write_basis(const fit *f, float step, float rounding_error, km_buffer *basis) {
    uint32_t count = f->summary->component_count;
    km_buffer content = {0};
    km_buffer_append(&content, KM_BASIS_MAGIC, 4);
    km_buffer_append(&content, (uint32_t[]){f->summary->point_count, count}, 2 * sizeof(uint32_t));
    size_t scales_at = content.size;
    km_buffer_grow(&content, count * sizeof(float));
    append_shape(f->summary, f->mean, &content);
    int16_t *values = KM_NEW(int16_t, f->frame_size);
    for (uint32_t k = 0; k < count; k++) {
        float scale = step * round_component(f, k, rounding_error / sqrtf((float)count), values);
        memcpy(content.bytes + scales_at + k * sizeof scale, &scale, sizeof scale);
        append_shape(f->summary, values, &content);
    }
    size_t bound = ZSTD_compressBound(content.size);
    basis->size =
        ZSTD_compress(km_buffer_grow(basis, bound), bound, content.bytes, content.size, COMPRESSION_LEVEL);
    assert(!ZSTD_isError(basis->size));
    free(values);
    km_buffer_free(&content);
}

void km_basis_fit(const km_library *library, const int16_t *frames, km_summary *summary, km_buffer *basis,
                  km_buffer *coefficients) {
    fit f = {library, summary, frames, km_frame_count(summary), 3 * km_point_stride(summary->point_count)};
    uint32_t sample_count = choose_samples(&f);
    find_mean(&f);
    f.axes = km_sample_axes(
        (km_samples){sample_count, f.frame_size, read_sample, &f},
        KM_MIN((sample_count + KM_COMPONENT_GROUP - 1) / KM_COMPONENT_GROUP * KM_COMPONENT_GROUP,
               KM_MAX_COMPONENTS),
        f.strengths);
    f.coefficients = km_table_create(f.frame_count, f.axes.rows);
    f.energies = KM_NEW(double, f.frame_count);
    km_parallel_for((f.frame_count + PROJECTED_TOGETHER - 1) / PROJECTED_TOGETHER, project_frames, &f);

    float scale = km_vertex_error_scale(summary->height);
    uint32_t count = KM_COMPONENT_GROUP;
    while (count < f.axes.rows && truncation_error(&f, count) > scale * TRUNCATION_ERROR) {
        count += KM_COMPONENT_GROUP;
    }
    summary->component_count = count;
    summary->basis_error =
        hypotf(truncation_error(&f, count), scale * hypotf(COEFFICIENT_ERROR, COMPONENT_ERROR));
    float step = scale * COEFFICIENT_ERROR / summary->point_unit *
                 sqrtf(12 * (float)summary->point_count / (float)count);
    write_basis(&f, step, scale * COMPONENT_ERROR / summary->point_unit, basis);
    float *rows = km_buffer_grow(coefficients, (size_t)f.frame_count * count * sizeof *rows);
    for (size_t i = 0; i < (size_t)f.frame_count * count; i++) {
        rows[i] = km_row(f.coefficients, (uint32_t)(i / count))[i % count] / step;
    }
    free(f.samples);
    free(f.mean);
    free(f.axes.values);
    free(f.coefficients.values);
    free(f.energies);
}
