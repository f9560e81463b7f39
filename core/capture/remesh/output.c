#include "base/fail.h"
#include "base/file.h"
#include "capture/delivery.h"
#include "capture/remesh/job.h"
#include "formats/mesh_file.h"
#include "formats/new_sequence.h"

#include <jansson.h>

#define VIDEO_FOLDER "geometry-video"

// Texels along a cell of the grid, where the input has no textures to go by.
enum {
    TEXELS_FOR_VERTEX_COLOURS = 2,
    TEXELS_FOR_CAMERAS = 4,
    LEAST_TEXTURE_SIDE = 128,
    MOST_TEXTURE_SIDE = 4096
};

static km_status write_frames(const km_remesh_job *job, const km_loose_clip *clip, const char *kind,
                              km_error *error) {
    char *folder = km_format("%s/" VIDEO_FOLDER "/%s/%s", job->folder, clip->name, kind);
    km_new_sequence files;
    km_buffer png = {0};
    km_status status = km_new_sequence_open(folder, (km_frame_pattern){"", 0, 4, ".png"}, &files, error);
    for (uint32_t i = 0; i < clip->files.count && status == KM_OK; i++) {
        png.size = 0;
        status =
            km_journal_get(job->journal, kind, clip->first + i, &png)
                ? km_new_sequence_add(&files, &png, error)
                : KM_FAIL(error, KM_ERROR_IO,
                          "%s: an image was removed before it was used; run the command again", job->folder);
    }
    status = status == KM_OK ? km_new_sequence_commit(&files, error) : status;
    km_new_sequence_close(&files);
    km_buffer_free(&png);
    free(folder);
    return status;
}

// Each level in the reference frame, for its triangles and UVs. Leaves `positions` in the files' coordinates.
static km_status write_levels(const km_remesh_job *job, km_vec3 *positions, km_error *error) {
    for (uint32_t v = 0; v < job->grid.vertex_count; v++) {
        positions[v] = km_from_world(job->loose->coordinates, positions[v]);
    }
    char *folder = km_format("%s/" VIDEO_FOLDER, job->folder);
    km_new_sequence files;
    km_status status =
        km_new_sequence_open(folder, (km_frame_pattern){"level.", 6, 1, ".obj"}, &files, error);
    for (uint32_t level = 0; level < job->grid.level_count && status == KM_OK; level++) {
        km_mesh mesh = km_grid_mesh(&job->grid, level, positions);
        km_buffer obj = {0};
        km_obj_encode(&mesh, NULL, &obj);
        status = km_new_sequence_add(&files, &obj, error);
        km_buffer_free(&obj);
        km_mesh_free(&mesh);
    }
    status = status == KM_OK ? km_new_sequence_commit(&files, error) : status;
    km_new_sequence_close(&files);
    free(folder);
    return status;
}

static km_status write_index(const km_remesh_job *job, km_error *error) {
    const km_loose *loose = job->loose;
    json_t *levels = json_array(), *clips = json_array();
    for (uint32_t level = 0; level < job->grid.level_count; level++) {
        json_array_append_new(levels, json_pack("{si si}", "size", km_grid_level_side(&job->grid, level),
                                                "vertices", km_grid_level_vertices(&job->grid, level)));
    }
    for (uint32_t c = 0; c < loose->clip_count; c++) {
        km_vec3 low = job->boxes[c].low, high = job->boxes[c].high;
        json_array_append_new(clips, json_pack("{ss si s[fff] s[fff]}", "name", loose->clips[c].name,
                                               "frames", loose->clips[c].files.count, "low", low.x, low.y,
                                               low.z, "high", high.x, high.y, high.z));
    }
    char *units = km_unit_text(loose->coordinates.unit);
    json_t *index = json_pack("{si sf ss ss sb so so}", "size", job->grid.side, "fps", loose->fps, "units",
                              units, "up", km_axis_name(loose->coordinates.up), "colour",
                              job->texels.count > 0, "levels", levels, "clips", clips);
    char *text = json_dumps(index, JSON_INDENT(2) | JSON_REAL_PRECISION(9));
    char *path = km_format("%s/" VIDEO_FOLDER "/video.json", job->folder);
    km_status status = text ? km_file_write(path, text, strlen(text), error)
                            : KM_FAIL(error, KM_ERROR_MEMORY, "%s: out of memory", path);
    free(path);
    free(text);
    free(units);
    json_decref(index);
    return status;
}

static km_status write_video(const km_remesh_job *job, km_vec3 *positions, km_error *error) {
    for (const km_loose_clip *clip = job->loose->clips; clip < job->loose->clips + job->loose->clip_count;
         clip++) {
        KM_TRY(write_frames(job, clip, KM_RECORD_GEOMETRY, error));
        if (job->texels.count > 0) {
            KM_TRY(write_frames(job, clip, KM_RECORD_COLOUR, error));
        }
    }
    KM_TRY(write_levels(job, positions, error));
    return write_index(job, error);
}

typedef struct parcel {
    const km_remesh_job *job;
    km_texels texels; // Of the textures, if they come from the cameras.
} parcel;

// `*positions` is released with free() either way.
static km_status read_positions(const km_remesh_job *job, uint32_t frame, km_vec3 **positions,
                                km_error *error) {
    *positions = KM_NEW(km_vec3, job->grid.vertex_count);
    return km_journal_read(job->journal, KM_RECORD_POSITIONS, frame, *positions,
                           job->grid.vertex_count * sizeof(km_vec3), error);
}

static km_status level_positions(void *context, uint32_t frame, km_vec3 *positions, km_error *error) {
    const km_remesh_job *job = ((const parcel *)context)->job;
    km_vec3 *all;
    km_status status = read_positions(job, frame, &all, error);
    memcpy(positions, all, job->result->vertex_count * sizeof *all);
    free(all);
    return status;
}

static km_status filmed_texture(void *context, uint32_t frame, km_pixels *pixels, km_error *error) {
    const parcel *p = context;
    km_vec3 *positions;
    float seen;
    km_status status = read_positions(p->job, frame, &positions, error);
    if (status == KM_OK) {
        status = km_job_film_colour(p->job, frame, positions, &p->texels, pixels, &seen, error);
    }
    free(positions);
    return status;
}

// 0 for as fine as the input's textures.
static uint32_t texture_side(const km_remesh_job *job) {
    const km_remesh_options *options = job->options;
    if (options->texture_side || (job->loose->image_side && !options->studio)) {
        return options->texture_side;
    }
    uint32_t side = (job->grid.side - 1) * (options->studio ? TEXELS_FOR_CAMERAS : TEXELS_FOR_VERTEX_COLOURS);
    return KM_MIN(KM_MAX(side, LEAST_TEXTURE_SIDE), MOST_TEXTURE_SIDE);
}

static km_status write_clips(const km_remesh_job *job, const km_mesh *mesh, km_error *error) {
    const km_loose *loose = job->loose;
    km_span *spans = KM_NEW(km_span, loose->clip_count);
    for (uint32_t c = 0; c < loose->clip_count; c++) {
        spans[c] = (km_span){loose->clips[c].first, loose->clips[c].files.count};
    }
    parcel p = {job};
    km_delivery delivery = {
        .folder = job->folder,
        .loose = loose,
        .journal = job->journal,
        .mesh = mesh,
        .span_count = loose->clip_count,
        .spans = spans,
        .texture_side = texture_side(job),
        .positions = level_positions,
        .context = &p,
    };
    if (job->options->studio) {
        p.texels = km_texels_create(&job->faces, delivery.texture_side);
        delivery.texture = filmed_texture;
    }
    km_status status = km_deliver(&delivery, error);
    km_texels_free(&p.texels);
    free(spans);
    return status;
}

km_status km_job_write(km_remesh_job *job, km_error *error) {
    km_vec3 *positions;
    km_status status = read_positions(job, job->result->reference, &positions, error);
    km_mesh mesh = km_grid_mesh(&job->grid, job->options->level, positions);
    status = status == KM_OK ? write_video(job, positions, error) : status;
    status = status == KM_OK ? write_clips(job, &mesh, error) : status;
    km_mesh_free(&mesh);
    free(positions);
    return status;
}
