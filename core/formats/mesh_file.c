#include "formats/mesh_file.h"

#include "base/fail.h"
#include "formats/bounds.h"
#include "formats/file_kind.h"
#include "formats/obj_materials.h"
#include "formats/text.h"

km_status km_polygons_read(const char *path, km_polygons *polygons, km_error *error) {
    km_polygons_clear(polygons);
    km_file_kind kind = km_file_kind_of(path);
    if (!km_is_mesh_kind(kind)) {
        return !km_path_exists(path) && !strchr(km_file_name(path), '.')
                   ? KM_FAIL(error, KM_ERROR_IO, "%s: no such file or folder", path)
                   : KM_FAIL(error, KM_ERROR_INVALID,
                             "%s: not supported as a mesh, which is an .obj, .ply or .drc file", path);
    }
    km_mapped_file file;
    KM_TRY(km_map_at_most(path, KM_MAX_MESH_BYTES, &file, error));
    km_status status = (kind == KM_FILE_OBJ   ? km_obj_parse
                        : kind == KM_FILE_PLY ? km_ply_parse
                                              : km_draco_parse)(path, file, polygons, error);
    km_file_unmap(&file);
    if (status == KM_OK && polygons->vertex_count == 0) {
        status = KM_FAIL(error, KM_ERROR_FORMAT, "%s: no vertices; the file is empty, cut off or not a mesh",
                         path);
    }
    return status;
}

static km_status read_mesh(const char *path, bool with_materials, const km_progress *progress, km_mesh *mesh,
                           km_error *error) {
    km_polygons polygons = {0};
    km_status status = km_polygons_read(path, &polygons, error);
    *mesh = status == KM_OK ? km_polygons_to_mesh(&polygons) : (km_mesh){0};
    if (status == KM_OK && with_materials) {
        km_obj_load_materials(path, &polygons, progress, mesh);
    }
    km_polygons_free(&polygons);
    return status;
}

km_status km_mesh_read(const char *path, km_mesh *mesh, km_error *error) {
    return read_mesh(path, false, NULL, mesh, error);
}

km_status km_mesh_read_with_materials(const char *path, const km_progress *progress, km_mesh *mesh,
                                      km_error *error) {
    return read_mesh(path, true, progress, mesh, error);
}
