#include "base/fail.h"
#include "capture/remesh/job.h"

#define SLIGHT_GIRTH 0.05f // Of the size. No limb is so thin, so such a handle may be cut anywhere.

// The survey has found that the handles are small. Here they are cut where parts touch, however long that is.
static km_status cut_at_contacts(const km_reference *reference, const km_vec3 *bent, km_shell *shell,
                                 km_original original, km_error *error) {
    if (km_shell_cut(shell, SLIGHT_GIRTH, NULL, NULL) == KM_OK) {
        return KM_OK;
    }
    float *tolls = km_reference_tolls(reference, bent, &shell->mesh, original);
    km_status status = km_shell_cut(shell, INFINITY, tolls, error);
    free(tolls);
    return status;
}

static km_status keep_samples(const km_remesh_job *job, uint32_t frame, const km_shell *shell,
                              km_sphere_match *matches, km_error *error) {
    km_mesh image = job->faces;
    image.positions = KM_NEW(km_vec3, image.vertex_count);
    km_mapping mapping = {shell->hole_count, shell->handle_count,
                          km_resample(&job->grid, &shell->mesh, matches, job->fair_loss, &image),
                          shell->is_wrapped};
    km_status status = km_journal_put(job->journal, KM_RECORD_SAMPLES, frame, image.positions,
                                      image.vertex_count * sizeof(km_vec3), error);
    free(image.positions);
    KM_TRY(status);
    return km_journal_put(job->journal, KM_RECORD_MAPPING, frame, &mapping, sizeof mapping, error);
}

static km_status map_frame(km_remesh_job *job, uint32_t frame, km_open_frame *open, km_error *error) {
    const km_mesh *loose = &open->loose.mesh;
    const km_palette *palette = km_job_palette(job, open);
    km_nearest *nearest =
        palette ? km_nearest_create(loose->positions, loose->triangles, loose->triangle_count) : NULL;
    km_original original = {palette, nearest};
    km_vec3 *bent = KM_NEW(km_vec3, job->reference.mesh.vertex_count);
    km_status status = km_trail_positions(&job->trail, frame, bent, error);
    status = status == KM_OK ? cut_at_contacts(&job->reference, bent, &open->shell, original, error) : status;
    if (status == KM_OK) {
        km_sphere_match *matches = km_reference_match(&job->reference, bent, &open->shell.mesh, original);
        status = keep_samples(job, frame, &open->shell, matches, error);
        free(matches);
    }
    free(bent);
    km_nearest_free(nearest);
    return status;
}

static bool is_mapped(const km_remesh_job *job, uint32_t frame) {
    return km_journal_get(job->journal, KM_RECORD_MAPPING, frame, NULL) &&
           km_journal_get(job->journal, KM_RECORD_SAMPLES, frame, NULL);
}

km_status km_job_map_frames(km_remesh_job *job, km_error *error) {
    KM_TRY(km_job_each_frame(
        job, (km_frame_step){"Mapping frames onto the sphere", is_mapped, map_frame, true}, error));
    job->result->resumed_count = job->loose->frame_count - job->meter.total;
    return KM_OK;
}
