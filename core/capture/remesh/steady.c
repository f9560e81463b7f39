// Each frame's map is found alone, so a sample shivers along the surface by a few millimetres. Its offset
// from its pin on the bent reference is smoothed over time, which takes that out and leaves the motion as it
// was.
#include "base/fail.h"
#include "capture/remesh/job.h"

enum { RADIUS = 2 };
static const float WEIGHTS[2 * RADIUS + 1] = {1, 3, 4, 3, 1};

#define LONGEST_MOVE 0.01f // Of the size. A greater change is the surface's own, as when two parts meet.

// Adds a frame's share to each sample's sum of offsets. `scratch` has room for the samples.
static km_status add_offsets(km_remesh_job *job, uint32_t frame, float share, km_vec3 *scratch, km_vec3 *sums,
                             km_error *error) {
    const km_mesh *reference = &job->reference.mesh;
    uint32_t count = job->grid.vertex_count;
    KM_TRY(km_journal_read(job->journal, KM_RECORD_SAMPLES, frame, scratch, count * sizeof *scratch, error));
    km_vec3 *bent = KM_NEW(km_vec3, reference->vertex_count);
    km_status status = km_trail_positions(&job->trail, frame, bent, error);
    for (uint32_t v = 0; v < count; v++) {
        const km_surface_point *pin = &job->pins[v];
        km_vec3 pinned = km_interpolate(bent, reference->triangles + 3 * pin->triangle, pin->weights);
        sums[v] = km_add_scaled(sums[v], km_subtract(scratch[v], pinned), share);
    }
    free(bent);
    return status;
}

// From each sample's offset to the mean of its offsets in the frames around. Leaves the frame's own samples.
static km_status find_moves(km_remesh_job *job, uint32_t frame, km_vec3 *samples, km_vec3 *moves,
                            km_error *error) {
    const km_loose_clip *clip = km_loose_clip_of(job->loose, frame);
    uint32_t first = frame - KM_MIN(frame - clip->first, RADIUS);
    uint32_t end = KM_MIN(frame + RADIUS + 1, clip->first + clip->files.count);
    float total = 0;
    for (uint32_t other = first; other < end; other++) {
        total += WEIGHTS[other + RADIUS - frame];
    }
    for (uint32_t other = first; other < end; other++) {
        if (other != frame) {
            KM_TRY(add_offsets(job, other, WEIGHTS[other + RADIUS - frame] / total, samples, moves, error));
        }
    }
    return add_offsets(job, frame, WEIGHTS[RADIUS] / total - 1, samples, moves, error);
}

km_status km_job_steady_samples(km_remesh_job *job, uint32_t frame, km_vec3 *samples, km_error *error) {
    km_vec3 *moves = KM_NEW(km_vec3, job->grid.vertex_count);
    km_status status = find_moves(job, frame, samples, moves, error);
    float longest = LONGEST_MOVE * job->reference.size;
    for (uint32_t v = 0; v < job->grid.vertex_count; v++) {
        samples[v] = km_add_scaled(samples[v], moves[v], longest / fmaxf(km_length(moves[v]), longest));
    }
    free(moves);
    return status;
}
