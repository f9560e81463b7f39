#include "base/fail.h"
#include "base/notify.h"
#include "capture/remesh/job.h"

// The reference carries only where things are. Detail comes from each frame's own surface.
enum { SAMPLES_A_VERTEX = 8, LEAST_VERTICES = 2000, MOST_VERTICES = 6000 };

// A loss is fair up to the greater of these: a multiple of the reference's, which had no matches to heed, and
// a share of the size.
#define FAIR_FACTOR 1.7f
#define FAIR_SHARE 0.0125f

static float fair_loss_of(const km_remesh_job *job, const km_sphere_map *map, float size) {
    km_mesh image = job->faces;
    image.positions = KM_NEW(km_vec3, job->grid.vertex_count);
    float loss = km_sample_map(&job->grid, map, &image);
    free(image.positions);
    return fmaxf(FAIR_FACTOR * loss, FAIR_SHARE * size);
}

static km_status map_reference(km_remesh_job *job, km_open_frame *open, km_error *error) {
    KM_TRY(km_job_cut_frame(job, job->result->reference, &open->shell, error));
    const km_mesh *loose = &open->loose.mesh;
    km_nearest *nearest = km_nearest_create(loose->positions, loose->triangles, loose->triangle_count);
    uint32_t most = KM_MIN(KM_MAX(job->grid.vertex_count / SAMPLES_A_VERTEX, LEAST_VERTICES), MOST_VERTICES);
    km_sphere_map map = km_sphere_map_create(&open->shell.mesh, NULL, most);
    job->fair_loss = fair_loss_of(job, &map, open->shell.size);
    job->pins = km_sphere_map_locate(&map, job->grid.directions, job->grid.vertex_count);
    job->reference = km_reference_create(map, (km_original){km_job_palette(job, open), nearest});
    km_nearest_free(nearest);
    return KM_OK;
}

km_status km_job_follow(km_remesh_job *job, km_error *error) {
    const km_loose *loose = job->loose;
    uint32_t frame = job->result->reference;
    km_notify(loose->progress, KM_NOTICE_FACT, "Matching every frame with %s, which touches itself least",
              km_loose_path(loose, frame));
    km_open_frame open;
    KM_TRY(km_job_open_frame(job, frame, loose->has_colour, &open, error));
    km_status status = map_reference(job, &open, error);
    km_job_close_frame(&open);
    KM_TRY(status);
    return km_pursue_everywhere(loose, job->journal, &job->reference.mesh, frame, &job->trail, error);
}
