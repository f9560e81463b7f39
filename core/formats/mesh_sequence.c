#include "formats/mesh_sequence.h"

#include "base/fail.h"
#include "formats/bounds.h"
#include "formats/file_kind.h"
#include "formats/mesh_file.h"
#include "formats/new_sequence.h"

#include <inttypes.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

struct km_mesh_sequence {
    char *path, *folder;
    km_file_kind kind;
    km_new_sequence files;
    uint32_t frame_count;
    km_buffer bytes;
};

static km_status prepare(km_mesh_sequence *sequence, km_error *error) {
    const char *path = sequence->path;
    km_frame_pattern pattern;
    if (sequence->kind != KM_FILE_OBJ && sequence->kind != KM_FILE_PLY) {
        return KM_FAIL(
            error, KM_ERROR_INVALID,
            "%s: the character's topology changes from frame to frame, which %s cannot hold; write "
            "dir/%%04d.obj or dir/%%04d.ply",
            path, km_is_cache_kind(sequence->kind) ? "a point cache" : "this kind of file");
    }
    if (!km_frame_pattern_find(km_file_name(path), &pattern)) {
        return KM_FAIL(
            error, KM_ERROR_INVALID,
            "%s: each frame is a file, so the file's name needs one place for its number, like %%04d", path);
    }
    return km_new_sequence_open(sequence->folder, pattern, &sequence->files, error);
}

km_status km_mesh_sequence_open(const char *path, km_mesh_sequence **sequence, km_error *error) {
    *sequence = KM_NEW(km_mesh_sequence, 1);
    **sequence = (km_mesh_sequence){km_format("%s", path), km_folder_of(path), km_file_kind_of(path)};
    km_status status = prepare(*sequence, error);
    if (status != KM_OK) {
        km_mesh_sequence_close(*sequence);
        *sequence = NULL;
    }
    return status;
}

// The file is named after its content, so frames share it, and so can other sequences in the folder.
static km_status add_companion(km_mesh_sequence *sequence, char **name, const void *bytes, size_t size,
                               km_error *error) {
    char *by_content = km_format("kinemesh-%016" PRIx64 "%s", XXH3_64bits(bytes, size), strrchr(*name, '.'));
    free(*name);
    *name = by_content;
    for (uint32_t i = 0; i < sequence->files.companion_count; i++) {
        if (strcmp(sequence->files.companions[i], by_content) == 0) {
            return KM_OK;
        }
    }
    return km_new_sequence_add_companion(&sequence->files, by_content, bytes, size, error);
}

static km_status add_materials(km_mesh_sequence *sequence, const km_mesh *mesh, km_mtl_names *names,
                               km_error *error) {
    for (uint32_t i = 0; i < mesh->image_count; i++) {
        KM_TRY(
            add_companion(sequence, &names->images[i], mesh->images[i].bytes, mesh->images[i].size, error));
    }
    sequence->bytes.size = 0;
    km_mtl_encode(mesh, names, &sequence->bytes);
    return add_companion(sequence, &names->library, sequence->bytes.bytes, sequence->bytes.size, error);
}

km_status km_mesh_sequence_add(km_mesh_sequence *sequence, const km_mesh *mesh, km_error *error) {
    if (sequence->frame_count++ == KM_MAX_FILE_FRAMES) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "%s: more frames than the limit of %d", sequence->path,
                       KM_MAX_FILE_FRAMES);
    }
    km_mtl_names names = km_mtl_names_create(mesh, "");
    bool is_obj = sequence->kind == KM_FILE_OBJ;
    km_status status =
        is_obj && mesh->material_count > 0 ? add_materials(sequence, mesh, &names, error) : KM_OK;
    sequence->bytes.size = 0;
    is_obj ? km_obj_encode(mesh, &names, &sequence->bytes) : km_ply_encode(mesh, &sequence->bytes);
    km_mtl_names_free(&names);
    return status == KM_OK ? km_new_sequence_add(&sequence->files, &sequence->bytes, error) : status;
}

km_status km_mesh_sequence_commit(km_mesh_sequence *sequence, km_error *error) {
    return sequence->frame_count > 0
               ? km_new_sequence_commit(&sequence->files, error)
               : KM_FAIL(error, KM_ERROR_INVALID, "%s: there are no frames to write", sequence->path);
}

void km_mesh_sequence_close(km_mesh_sequence *sequence) {
    if (sequence) {
        km_new_sequence_close(&sequence->files);
        km_buffer_free(&sequence->bytes);
        free(sequence->folder);
        free(sequence->path);
        free(sequence);
    }
}
