#include "base/fail.h"
#include "base/parallel.h"
#include "capture/remesh/job.h"
#include "capture/remesh/stitch.h"

#define RECORD_FINDING "finding"

// Against the root of the area. A frame that touches itself has lost area, and has needed cuts.
#define CUT_WEIGHT 0.1f

typedef struct finding {
    km_box box;
    float openness;
} finding;

static km_status name_frame(const km_loose *loose, uint32_t frame, km_status status, km_error *error) {
    if (status != KM_OK) {
        const km_loose_clip *clip = km_loose_clip_of(loose, frame);
        km_error_prefix(error, "%s (frame %u of %s)", km_loose_path(loose, frame), frame - clip->first,
                        clip->name);
    }
    return status;
}

km_status km_job_open_frame(const km_remesh_job *job, uint32_t frame, bool with_colour, km_open_frame *open,
                            km_error *error) {
    KM_TRY(km_loose_read(job->loose, frame, with_colour, &open->loose, error));
    km_status status = km_shell_close(&open->loose.mesh, &open->shell, error);
    if (status != KM_OK) {
        km_loose_frame_free(&open->loose);
    }
    return name_frame(job->loose, frame, status, error);
}

void km_job_close_frame(km_open_frame *open) {
    km_mesh_free(&open->shell.mesh);
    km_loose_frame_free(&open->loose);
}

km_status km_job_cut_frame(const km_remesh_job *job, uint32_t frame, km_shell *shell, km_error *error) {
    return name_frame(job->loose, frame, km_shell_cut(shell, job->options->girth, NULL, error), error);
}

static km_box box_of_both(km_box a, km_box b) {
    return km_box_around((km_vec3[]){a.low, a.high, b.low, b.high}, 4);
}

static km_status survey_frame(void *context, size_t frame, km_error *error) {
    km_remesh_job *job = context;
    km_status status = KM_OK;
    if (!km_journal_get(job->journal, RECORD_FINDING, frame, NULL)) {
        km_open_frame open;
        KM_TRY(km_job_open_frame(job, frame, false, &open, error));
        const km_mesh *loose = &open.loose.mesh, *shell = &open.shell.mesh;
        finding found = {box_of_both(km_box_around(loose->positions, loose->vertex_count),
                                     km_box_around(shell->positions, shell->vertex_count)),
                         sqrtf(km_mesh_area(shell))};
        status = km_job_cut_frame(job, frame, &open.shell, error);
        found.openness -= CUT_WEIGHT * open.shell.cut_length;
        km_job_close_frame(&open);
        KM_TRY(status);
        status = km_journal_put(job->journal, RECORD_FINDING, frame, &found, sizeof found, error);
    }
    km_meter_tick(&job->meter);
    return status;
}

km_status km_job_survey(km_remesh_job *job, km_error *error) {
    const km_loose *loose = job->loose;
    km_meter_start(&job->meter, loose->progress, "Closing holes and handles", loose->frame_count);
    KM_TRY(km_parallel_try(loose->frame_count, survey_frame, job, error));
    float most_open = -INFINITY;
    for (uint32_t frame = 0; frame < loose->frame_count; frame++) {
        finding found;
        KM_TRY(km_journal_read(job->journal, RECORD_FINDING, frame, &found, sizeof found, error));
        const km_loose_clip *clip = km_loose_clip_of(loose, frame);
        km_box *box = &job->boxes[clip - loose->clips];
        km_box own = {km_from_world(loose->coordinates, found.box.low),
                      km_from_world(loose->coordinates, found.box.high)};
        *box = box_of_both(own, frame == clip->first ? own : *box);
        if (found.openness > most_open) {
            most_open = found.openness;
            job->result->reference = frame;
        }
    }
    return KM_OK;
}
