// Frames wait in a nameless file beside the output until they are all there. So memory stays small, headers
// can state the count, and a run that is interrupted leaves nothing behind.
#include "formats/output.h"

#include "base/fail.h"
#include "base/notify.h"
#include "formats/bounds.h"
#include "formats/cache.h"
#include "formats/glb.h"
#include "formats/mesh_file.h"
#include "formats/new_sequence.h"
#include "formats/painted_frame.h"

#include <errno.h>
#include <fcntl.h>
#include <strings.h>
#include <sys/mman.h>
#include <unistd.h>

static const float USUAL_TOLERANCE = 1e-3f;

struct km_output {
    char *path, *folder;
    km_file_kind kind;
    bool is_glb;
    km_output_hints hints;
    km_output_painter painter;
    km_buffer placements;
    km_frame_pattern pattern; // Of a sequence.
    km_new_file file;         // Of a cache or a GLB.
    km_mesh mesh;             // The caller's, but for `positions`, which holds one frame.
    km_mtl_names names;       // Of an OBJ sequence with materials.
    float fps;
    FILE *spool;
    uint32_t frame_count;
    km_buffer bytes;
};

static km_status cannot_write(const km_output *output, km_error *error) {
    return KM_FAIL(error, KM_ERROR_IO, "%s: cannot write it: %s", output->path, strerror(errno));
}

static km_status check_name(km_output *output, km_error *error) {
    const char *path = output->path;
    if (output->is_glb && output->mesh.triangle_count == 0) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%s: the mesh has no triangles; write a.pc2 or a.mdd", path);
    }
    if (!output->is_glb && !km_is_cache_kind(output->kind) && output->kind != KM_FILE_OBJ &&
        output->kind != KM_FILE_PLY) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "%s: not supported as an output; name it like a.pc2, a.mdd, a.glb, dir/%%04d.obj or "
                       "dir/%%04d.ply",
                       path);
    }
    if (km_is_mesh_kind(output->kind) && !km_frame_pattern_find(km_file_name(path), &output->pattern)) {
        return KM_FAIL(
            error, KM_ERROR_INVALID,
            "%s: each frame is a file, so the file's name needs one place for its number, like %%04d", path);
    }
    return KM_OK;
}

static km_status open_spool(km_output *output, km_error *error) {
    char *existing = km_existing_part(output->folder);
    char *path = km_format("%s/.kinemesh-XXXXXX", existing);
    int descriptor = mkostemp(path, O_CLOEXEC);
    output->spool = descriptor < 0 ? NULL : fdopen(descriptor, "w+b");
    km_status status = output->spool ? KM_OK : cannot_write(output, error);
    if (descriptor >= 0) {
        unlink(path);
    }
    if (descriptor >= 0 && !output->spool) {
        close(descriptor);
    }
    free(path);
    free(existing);
    return status;
}

static km_status prepare(km_output *output, km_error *error) {
    KM_TRY(check_name(output, error));
    if (!km_is_mesh_kind(output->kind)) {
        KM_TRY(km_new_file_open(output->path, &output->file, error));
    }
    return open_spool(output, error);
}

km_status km_output_open(const char *path, const km_mesh *mesh, float fps, km_output **output,
                         km_error *error) {
    const char *extension = strrchr(path, '.');
    km_output *opened = KM_NEW(km_output, 1);
    *opened = (km_output){.path = km_format("%s", path),
                          .folder = km_folder_of(path),
                          .kind = km_file_kind_of(path),
                          .is_glb = extension && strcasecmp(extension, ".glb") == 0,
                          .mesh = *mesh,
                          .fps = fps};
    opened->mesh.positions = KM_NEW(km_vec3, mesh->vertex_count);
    km_status status = prepare(opened, error);
    if (status != KM_OK) {
        km_output_abandon(opened);
        opened = NULL;
    }
    *output = opened;
    return status;
}

void km_output_hint(km_output *output, km_output_hints hints) {
    output->hints = hints;
}

void km_output_paint(km_output *output, km_output_painter painter) {
    output->painter = painter;
}

km_status km_output_add_frame(km_output *output, const km_vec3 *positions, km_error *error) {
    return km_output_add_placed_frame(output, (km_placement){0}, positions, error);
}

km_status km_output_add_placed_frame(km_output *output, km_placement placement, const km_vec3 *positions,
                                     km_error *error) {
    if (output->frame_count == KM_MAX_FILE_FRAMES) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "%s: more frames than the limit of %d", output->path,
                       KM_MAX_FILE_FRAMES);
    }
    uint32_t count = output->mesh.vertex_count;
    for (uint32_t v = 0; v < count; v++) {
        if (!km_is_usable_position(positions[v])) {
            return KM_FAIL(error, KM_ERROR_INVALID, "%s: frame %u: vertex %u %s", output->path,
                           output->frame_count, v, km_position_fault(positions[v]));
        }
    }
    if (fwrite(positions, sizeof *positions, count, output->spool) != count) {
        return cannot_write(output, error);
    }
    km_buffer_append(&output->placements, &placement, sizeof placement);
    output->frame_count++;
    return KM_OK;
}

// Puts the spool's next frame in the mesh, and empties `bytes`.
static km_status read_next_frame(km_output *output, km_error *error) {
    size_t count = output->mesh.vertex_count;
    output->bytes.size = 0;
    return fread(output->mesh.positions, sizeof(km_vec3), count, output->spool) == count
               ? KM_OK
               : cannot_write(output, error);
}

// Puts it in `bytes` too, in the output's format.
static km_status encode_next_frame(km_output *output, km_error *error) {
    km_mesh *mesh = &output->mesh;
    KM_TRY(read_next_frame(output, error));
    if (km_is_cache_kind(output->kind)) {
        km_cache_encode_frame(output->kind, mesh->positions, mesh->vertex_count, &output->bytes);
    } else if (output->kind == KM_FILE_OBJ) {
        km_obj_encode(mesh, &output->names, &output->bytes);
    } else {
        km_ply_encode(mesh, &output->bytes);
    }
    return KM_OK;
}

static km_status write_cache(km_output *output, km_error *error) {
    FILE *stream = output->file.stream;
    km_cache_encode_header(output->kind, output->frame_count, output->mesh.vertex_count, output->fps,
                           &output->bytes);
    fwrite(output->bytes.bytes, 1, output->bytes.size, stream);
    for (uint32_t f = 0; f < output->frame_count && !ferror(stream); f++) {
        KM_TRY(encode_next_frame(output, error));
        fwrite(output->bytes.bytes, 1, output->bytes.size, stream);
    }
    return km_new_file_commit(&output->file, error);
}

static km_status write_morphs(km_output *output, const km_animation *animation, km_error *error) {
    const km_output_hints *hints = &output->hints;
    float tolerance = hints->tolerance > 0 ? hints->tolerance : USUAL_TOLERANCE;
    km_morphs morphs = km_morphs_fit(animation, tolerance);
    if (morphs.error > tolerance) {
        km_notify(hints->progress, KM_NOTICE_WARNING,
                  "%s: with %u morph targets a vertex is still up to %.1f mm from its place; a shorter "
                  "script, a PC2 or an MDD would be closer",
                  output->path, morphs.target_count, morphs.error * 1000);
    }
    bool fits =
        km_glb_write(hints->name ? hints->name : "animation", animation, &morphs, output->file.stream);
    km_morphs_free(&morphs);
    if (!fits) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "%s: over the 4 GiB that a GLB can hold; write a.pc2 or a.mdd",
                       output->path);
    }
    return km_new_file_commit(&output->file, error);
}

static km_status write_glb(km_output *output, km_error *error) {
    uint32_t count = output->mesh.vertex_count;
    size_t size = (size_t)output->frame_count * count * sizeof(km_vec3);
    km_vec3 *positions = mmap(NULL, size, PROT_READ, MAP_SHARED, fileno(output->spool), 0);
    if (positions == MAP_FAILED) {
        return cannot_write(output, error);
    }
    uint32_t *own_points = KM_NEW(uint32_t, count);
    for (uint32_t v = 0; v < count; v++) {
        own_points[v] = v;
    }
    const uint32_t *shared = output->hints.vertex_points;
    km_animation animation = {.mesh = &output->mesh,
                              .vertex_points = shared ? shared : own_points,
                              .point_count = shared ? output->hints.point_count : count,
                              .frames = {output->frame_count, count, positions},
                              .placements = (const km_placement *)output->placements.bytes,
                              .fps = output->fps};
    km_status status = write_morphs(output, &animation, error);
    free(own_points);
    munmap(positions, size);
    return status;
}

static km_status write_materials(km_output *output, km_new_sequence *sequence, km_error *error) {
    const km_mesh *mesh = &output->mesh;
    km_frame_pattern pattern = output->pattern;
    char *prefix = km_format("%.*s%.*s", pattern.before_length, pattern.before,
                             (int)(strlen(pattern.after) - strlen(".obj")), pattern.after);
    output->names = km_mtl_names_create(mesh, prefix);
    free(prefix);
    km_mtl_encode(mesh, &output->names, &output->bytes);
    KM_TRY(km_new_sequence_add_companion(sequence, output->names.library, output->bytes.bytes,
                                         output->bytes.size, error));
    for (uint32_t i = 0; i < mesh->image_count; i++) {
        KM_TRY(km_new_sequence_add_companion(sequence, output->names.images[i], mesh->images[i].bytes,
                                             mesh->images[i].size, error));
    }
    return KM_OK;
}

static km_status write_sequence(km_output *output, km_new_sequence *sequence, km_error *error) {
    KM_TRY(km_new_sequence_open(output->folder, output->pattern, sequence, error));
    if (output->kind == KM_FILE_OBJ && output->mesh.material_count > 0) {
        KM_TRY(write_materials(output, sequence, error));
    }
    for (uint32_t f = 0; f < output->frame_count; f++) {
        KM_TRY(encode_next_frame(output, error));
        KM_TRY(km_new_sequence_add(sequence, &output->bytes, error));
    }
    return km_new_sequence_commit(sequence, error);
}

static km_status write_painted(km_output *output, km_mesh_sequence **sequence, km_error *error) {
    KM_TRY(km_mesh_sequence_open(output->path, sequence, error));
    for (uint32_t f = 0; f < output->frame_count; f++) {
        KM_TRY(read_next_frame(output, error));
        KM_TRY(output->painter.paint(output->painter.context, f, &output->bytes, error));
        KM_TRY(km_mesh_sequence_add_painted(*sequence, &output->mesh, &output->bytes,
                                            output->kind == KM_FILE_PLY, error));
    }
    return km_mesh_sequence_commit(*sequence, error);
}

static km_status write_frames(km_output *output, km_error *error) {
    if (output->frame_count == 0) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%s: there are no frames to write", output->path);
    }
    if (ferror(output->spool) || fflush(output->spool) != 0 || fseek(output->spool, 0, SEEK_SET) != 0) {
        return cannot_write(output, error);
    }
    if (km_is_cache_kind(output->kind)) {
        return write_cache(output, error);
    }
    if (output->is_glb) {
        return write_glb(output, error);
    }
    if (output->painter.paint) {
        km_mesh_sequence *painted = NULL;
        km_status status = write_painted(output, &painted, error);
        km_mesh_sequence_close(painted);
        return status;
    }
    km_new_sequence sequence;
    km_status status = write_sequence(output, &sequence, error);
    km_new_sequence_close(&sequence);
    return status;
}

km_status km_output_commit(km_output *output, km_error *error) {
    km_status status = write_frames(output, error);
    km_output_abandon(output);
    return status;
}

void km_output_abandon(km_output *output) {
    if (!output) {
        return;
    }
    if (output->spool) {
        fclose(output->spool);
    }
    km_new_file_abandon(&output->file);
    km_buffer_free(&output->bytes);
    km_buffer_free(&output->placements);
    km_mtl_names_free(&output->names);
    free(output->mesh.positions);
    free(output->folder);
    free(output->path);
    free(output);
}
