#include "base/fail.h"
#include "base/parallel.h"
#include "capture/remesh/job.h"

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

typedef struct backlog {
    km_remesh_job *job;
    km_frame_step step;
    uint32_t count, *frames;
} backlog;

static km_status work_on_frame(void *context, size_t index, km_error *error) {
    const backlog *left = context;
    km_remesh_job *job = left->job;
    km_open_frame open;
    KM_TRY(km_job_open_frame(job, left->frames[index], left->step.needs_colour && job->loose->has_colour,
                             &open, error));
    km_status status = left->step.work(job, left->frames[index], &open, error);
    km_job_close_frame(&open);
    km_meter_tick(&job->meter);
    return status;
}

km_status km_job_each_frame(km_remesh_job *job, km_frame_step step, km_error *error) {
    backlog left = {job, step, 0, KM_NEW(uint32_t, job->loose->frame_count)};
    for (uint32_t frame = 0; frame < job->loose->frame_count; frame++) {
        if (!step.is_finished(job, frame)) {
            left.frames[left.count++] = frame;
        }
    }
    km_meter_start(&job->meter, job->loose->progress, step.what, left.count);
    km_status status = km_parallel_try(left.count, work_on_frame, &left, error);
    free(left.frames);
    return status;
}
