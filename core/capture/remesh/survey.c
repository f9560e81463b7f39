#include "base/fail.h"
#include "capture/remesh/job.h"
#include "geometry/box.h"
#include "geometry/normals.h"

#define RECORD_FINDING "finding"

// Against the root of the area. A frame that touches itself has lost area, and has needed cuts.
#define CUT_WEIGHT 0.1f

typedef struct finding {
    km_box box;
    float openness;
} finding;

static bool is_surveyed(const km_remesh_job *job, uint32_t frame) {
    return km_journal_get(job->journal, RECORD_FINDING, frame, NULL);
}

static km_status survey_frame(km_remesh_job *job, uint32_t frame, km_open_frame *open, km_error *error) {
    const km_mesh *loose = &open->loose.mesh, *shell = &open->shell.mesh;
    finding found = {km_box_of_both(km_box_around(loose->positions, loose->vertex_count),
                                    km_box_around(shell->positions, shell->vertex_count)),
                     sqrtf(km_mesh_area(shell))};
    KM_TRY(km_job_cut_frame(job, frame, &open->shell, error));
    found.openness -= CUT_WEIGHT * open->shell.cut_length;
    return km_journal_put(job->journal, RECORD_FINDING, frame, &found, sizeof found, error);
}

km_status km_job_survey(km_remesh_job *job, km_error *error) {
    const km_loose *loose = job->loose;
    KM_TRY(km_job_each_frame(job, (km_frame_step){"Closing holes and handles", is_surveyed, survey_frame},
                             error));
    float most_open = -INFINITY;
    for (uint32_t frame = 0; frame < loose->frame_count; frame++) {
        finding found;
        KM_TRY(km_journal_read(job->journal, RECORD_FINDING, frame, &found, sizeof found, error));
        const km_loose_clip *clip = km_loose_clip_of(loose, frame);
        km_box *box = &job->boxes[clip - loose->clips];
        km_box own = {km_from_world(loose->coordinates, found.box.low),
                      km_from_world(loose->coordinates, found.box.high)};
        *box = km_box_of_both(own, frame == clip->first ? own : *box);
        if (found.openness > most_open) {
            most_open = found.openness;
            job->result->reference = frame;
        }
    }
    return KM_OK;
}
