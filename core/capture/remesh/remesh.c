#include "base/fail.h"
#include "base/notify.h"
#include "capture/delivery.h"
#include "capture/remesh/job.h"
#include "geometry/box.h"

#define LEAST_SEEN 0.25f // A studio that sees less of a frame is likely not the one that filmed it.
enum { MOST_WARNINGS = 5 };

km_remesh_options km_remesh_defaults(void) {
    // The girth is that of a hand on a hip, and less than that of the gap inside the arm.
    return (km_remesh_options){.side = 257, .girth = 0.25f};
}

// The level and the textures' size change only what is written from the records.
static uint64_t fingerprint_of(const km_loose *loose, const km_remesh_options *options) {
    uint64_t studio = options->studio ? km_studio_fingerprint(options->studio) : 0;
    uint64_t fingerprint =
        km_fingerprint(loose->fingerprint, "remesh " KM_VERSION, sizeof "remesh " KM_VERSION);
    fingerprint = km_fingerprint(fingerprint, &options->side, sizeof options->side);
    fingerprint = km_fingerprint(fingerprint, &options->girth, sizeof options->girth);
    return km_fingerprint(fingerprint, &studio, sizeof studio);
}

static km_status check_request(const km_remesh_job *job, km_error *error) {
    if (job->options->level >= job->grid.level_count) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "there is no level %u: images of %u pixels have levels 0 to %u", job->options->level,
                       job->grid.side, job->grid.level_count - 1);
    }
    for (uint32_t frame = 0, filmed; job->options->studio && frame < job->loose->frame_count; frame++) {
        KM_TRY(km_studio_frame_of(job->options->studio, km_loose_path(job->loose, frame), &filmed, error));
    }
    return km_delivery_check(job->folder, job->loose, error);
}

static void warn_of_poor_frames(const km_remesh_job *job) {
    const km_progress *progress = job->loose->progress;
    for (uint32_t frame = 0, lossy = 0, unseen = 0; frame < job->loose->frame_count; frame++) {
        const km_remeshed_frame *figures = &job->result->frames[frame];
        const char *path = km_loose_path(job->loose, frame);
        if (figures->lost.worst > job->fair_loss && lossy++ < MOST_WARNINGS) {
            km_notify(progress, KM_NOTICE_WARNING,
                      "%s: its image misses a part by %.0f mm; a larger --size keeps more", path,
                      1000 * figures->lost.worst);
        }
        if (job->options->studio && figures->seen < LEAST_SEEN && unseen++ < MOST_WARNINGS) {
            km_notify(progress, KM_NOTICE_WARNING,
                      "%s: the cameras see only %.0f%% of it; is it in the coordinates of %s?", path,
                      100 * figures->seen, job->options->studio->path);
        }
    }
}

static km_status run_steps(km_remesh_job *job, km_error *error) {
    KM_TRY(check_request(job, error));
    job->result->level_count = job->grid.level_count;
    job->result->vertex_count = km_grid_level_vertices(&job->grid, job->options->level);
    KM_TRY(km_journal_open(job->folder, fingerprint_of(job->loose, job->options), &job->journal, error));
    KM_TRY(km_job_survey(job, error));
    KM_TRY(km_job_follow(job, error));
    KM_TRY(km_job_map_frames(job, error));
    KM_TRY(km_job_make_images(job, error));
    warn_of_poor_frames(job);
    return km_job_write(job, error);
}

km_status km_remesh(const km_loose *loose, const km_remesh_options *options, const char *folder,
                    km_remeshed *remeshed, km_error *error) {
    *remeshed = (km_remeshed){.frames = KM_NEW(km_remeshed_frame, loose->frame_count)};
    km_remesh_job job = {
        .loose = loose,
        .options = options,
        .folder = folder,
        .grid = km_grid_create(options->side),
        .boxes = KM_NEW(km_box, loose->clip_count),
        .result = remeshed,
    };
    job.faces = km_grid_mesh(&job.grid, 0, job.grid.directions);
    if (loose->has_colour || options->studio) {
        job.texels = km_texels_create(&job.faces, options->side);
    }
    km_status status = run_steps(&job, error);
    km_journal_close(job.journal, status == KM_OK);
    km_trail_free(&job.trail);
    km_reference_free(&job.reference);
    km_texels_free(&job.texels);
    km_mesh_free(&job.faces);
    km_grid_free(&job.grid);
    free(job.pins);
    free(job.boxes);
    if (status != KM_OK) {
        free(remeshed->frames);
        *remeshed = (km_remeshed){0};
    }
    return status;
}
