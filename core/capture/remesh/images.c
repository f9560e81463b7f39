#include "base/fail.h"
#include "capture/remesh/camera_colour.h"
#include "capture/remesh/geometry_png.h"
#include "capture/remesh/job.h"
#include "geometry/box.h"

#define SNAP_REACH 0.01f         // Of the size. It allows for simplifying and steadying.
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

// Samples that are further from the original lie on a cap, and stay there.
static void snap(const km_nearest *original, float reach, km_mesh *image) {
    for (uint32_t v = 0; v < image->vertex_count; v++) {
        km_surface_point found;
        if (km_nearest_point(original, image->positions[v], reach, &found)) {
            image->positions[v] = found.position;
        }
    }
}

// Steadying is given up in a frame where it would lose a part.
static km_status settle(km_remesh_job *job, uint32_t frame, const km_shell *shell, const km_nearest *original,
                        km_mesh *image, km_error *error) {
    km_remeshed_frame *figures = &job->result->frames[frame];
    KM_TRY(km_job_steady_samples(job, frame, image->positions, error));
    snap(original, SNAP_REACH * shell->size, image);
    figures->lost = km_gap_from_vertices(&shell->mesh, image);
    if (figures->lost.worst > job->fair_loss) {
        KM_TRY(km_journal_read(job->journal, KM_RECORD_SAMPLES, frame, image->positions,
                               image->vertex_count * sizeof(km_vec3), error));
        snap(original, SNAP_REACH * shell->size, image);
        figures->lost = km_gap_from_vertices(&shell->mesh, image);
    }
    figures->added = km_gap_from_triangles(image, original);
    return KM_OK;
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

static km_status keep_records(const km_remesh_job *job, uint32_t frame, const km_loose_frame *loose,
                              km_vec3 *positions, km_error *error) {
    km_remeshed_frame *figures = &job->result->frames[frame];
    KM_TRY(km_journal_read(job->journal, KM_RECORD_MAPPING, frame, &figures->mapping, sizeof figures->mapping,
                           error));
    if (job->texels.count > 0) {
        KM_TRY(keep_colour(job, frame, loose, positions, error));
    }
    KM_TRY(keep_geometry(job, frame, positions, error));
    return km_journal_put(job->journal, RECORD_FIGURES, frame, figures, sizeof *figures, error);
}

static km_status make_images(km_remesh_job *job, uint32_t frame, km_open_frame *open, km_error *error) {
    const km_mesh *loose = &open->loose.mesh;
    km_nearest *original = km_nearest_create(loose->positions, loose->triangles, loose->triangle_count);
    km_mesh image = job->faces;
    image.positions = KM_NEW(km_vec3, image.vertex_count);
    km_status status = settle(job, frame, &open->shell, original, &image, error);
    km_nearest_free(original);
    status = status == KM_OK ? keep_records(job, frame, &open->loose, image.positions, error) : status;
    free(image.positions);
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
    return km_job_each_frame(job, (km_frame_step){"Making images", is_finished, make_images, true}, error);
}
