#include "base/fail.h"
#include "base/notify.h"
#include "base/parallel.h"
#include "capture/remesh/camera_colour.h"
#include "capture/remesh/geometry_png.h"
#include "capture/remesh/handles.h"
#include "capture/remesh/job.h"

#define RECORD_FIGURES "figures" // A frame's last record, which stands for the others.

km_status km_job_film_colour(const km_remesh_job *job, uint32_t frame, km_vec3 *positions,
                             const km_texels *texels, km_pixels *pixels, float *seen, km_error *error) {
    km_mesh image = job->faces;
    image.positions = positions;
    uint32_t filmed;
    km_painter painter;
    KM_TRY(km_studio_frame_of(job->options->studio, km_loose_path(job->loose, frame), &filmed, error));
    KM_TRY(km_studio_painter(job->options->studio, filmed, &image, &painter, error));
    *pixels = km_camera_colour(&job->grid, &image, &painter, texels, seen);
    km_painter_free(&painter);
    return KM_OK;
}

// The survey has found that the handles are small. Here they are cut where parts touch, however long that is.
static km_status sample_frame(const km_remesh_job *job, uint32_t frame, km_open_frame *open,
                              const km_vec3 *bent, km_vec3 *positions, km_error *error) {
    const km_mesh *loose = &open->loose.mesh;
    km_shell *shell = &open->shell;
    km_nearest *nearest = km_nearest_create(loose->positions, loose->triangles, loose->triangle_count);
    km_original original = {km_job_palette(job, open), nearest};
    float *tolls =
        km_genus(&shell->mesh) ? km_reference_tolls(&job->reference, bent, &shell->mesh, original) : NULL;
    km_status status = km_shell_cut(shell, INFINITY, tolls, error);
    if (status == KM_OK) {
        km_match *matches = km_reference_match(&job->reference, bent, &shell->mesh, original);
        job->result->frames[frame] = (km_remeshed_frame){
            shell->hole_count, shell->handle_count, shell->is_wrapped,
            km_resample(&job->grid, &job->faces, shell, matches, original, job->fair_loss, positions)};
        free(matches);
    }
    free(tolls);
    km_nearest_free(nearest);
    return status;
}

// Frees the file.
static km_status keep_file(const km_remesh_job *job, const char *kind, uint32_t frame, km_buffer *file,
                           km_error *error) {
    km_status status = km_journal_put(job->journal, kind, frame, file->bytes, file->size, error);
    km_buffer_free(file);
    return status;
}

static km_status keep_colour(const km_remesh_job *job, uint32_t frame, const km_loose_frame *loose,
                             km_vec3 *positions, km_error *error) {
    km_pixels pixels;
    if (job->options->studio) {
        float *seen = &job->result->frames[frame].seen;
        KM_TRY(km_job_film_colour(job, frame, positions, &job->texels, &pixels, seen, error));
    } else {
        pixels = km_texels_resample(&job->texels, &job->faces, positions, &loose->palette);
    }
    km_buffer png = {0};
    km_png_encode(&pixels, &png);
    free(pixels.rgba);
    return keep_file(job, KM_RECORD_COLOUR, frame, &png, error);
}

// Leaves `positions` in the files' coordinates.
static km_status keep_geometry(const km_remesh_job *job, uint32_t frame, km_vec3 *positions,
                               km_error *error) {
    uint32_t count = job->grid.vertex_count;
    KM_TRY(km_journal_put(job->journal, KM_RECORD_POSITIONS, frame, positions, count * sizeof *positions,
                          error));
    for (uint32_t v = 0; v < count; v++) {
        positions[v] = km_from_world(job->loose->coordinates, positions[v]);
    }
    km_box box = job->boxes[km_loose_clip_of(job->loose, frame) - job->loose->clips];
    km_buffer png = {0};
    km_geometry_png_encode(&job->grid, positions, box, &png);
    return keep_file(job, KM_RECORD_GEOMETRY, frame, &png, error);
}

static km_status make_records(km_remesh_job *job, uint32_t frame, km_open_frame *open, km_vec3 *bent,
                              km_vec3 *positions, km_error *error) {
    KM_TRY(km_trail_positions(&job->trail, frame, bent, error));
    KM_TRY(sample_frame(job, frame, open, bent, positions, error));
    if (job->texels.count > 0) {
        KM_TRY(keep_colour(job, frame, &open->loose, positions, error));
    }
    KM_TRY(keep_geometry(job, frame, positions, error));
    const km_remeshed_frame *figures = &job->result->frames[frame];
    return km_journal_put(job->journal, RECORD_FIGURES, frame, figures, sizeof *figures, error);
}

typedef struct backlog {
    km_remesh_job *job;
    uint32_t count, *frames;
} backlog;

static km_status make_image(void *context, size_t index, km_error *error) {
    const backlog *left = context;
    km_remesh_job *job = left->job;
    km_open_frame open;
    KM_TRY(km_job_open_frame(job, left->frames[index], job->loose->has_colour, &open, error));
    km_vec3 *bent = KM_NEW(km_vec3, job->reference.mesh.vertex_count);
    km_vec3 *positions = KM_NEW(km_vec3, job->grid.vertex_count);
    km_status status = make_records(job, left->frames[index], &open, bent, positions, error);
    free(positions);
    free(bent);
    km_job_close_frame(&open);
    km_meter_tick(&job->meter);
    return status;
}

static bool is_finished(const km_remesh_job *job, uint32_t frame) {
    km_remeshed_frame *figures = &job->result->frames[frame];
    return km_journal_read(job->journal, RECORD_FIGURES, frame, figures, sizeof *figures, NULL) == KM_OK &&
           km_journal_get(job->journal, KM_RECORD_POSITIONS, frame, NULL) &&
           km_journal_get(job->journal, KM_RECORD_GEOMETRY, frame, NULL) &&
           (job->texels.count == 0 || km_journal_get(job->journal, KM_RECORD_COLOUR, frame, NULL));
}

km_status km_job_make_images(km_remesh_job *job, km_error *error) {
    const km_loose *loose = job->loose;
    backlog left = {job, 0, KM_NEW(uint32_t, loose->frame_count)};
    for (uint32_t frame = 0; frame < loose->frame_count; frame++) {
        if (!is_finished(job, frame)) {
            left.frames[left.count++] = frame;
        }
    }
    job->result->resumed_count = loose->frame_count - left.count;
    if (job->result->resumed_count > 0) {
        km_notify(loose->progress, KM_NOTICE_FACT, "%u of %u frames were finished by an earlier run",
                  job->result->resumed_count, loose->frame_count);
    }
    km_meter_start(&job->meter, loose->progress, "Mapping frames onto the sphere", left.count);
    km_status status = km_parallel_try(left.count, make_image, &left, error);
    free(left.frames);
    return status;
}
