// Files that hold one mesh: OBJ and PLY.
#ifndef KM_FORMATS_MESH_FILE_H
#define KM_FORMATS_MESH_FILE_H

#include "base/file.h"
#include "formats/mtl.h"
#include "formats/polygons.h"

// Chooses the format by the file's name. The result has at least one vertex, but may have no faces.
// On failure there is nothing to free.
km_status km_mesh_read(const char *path, km_mesh *mesh, km_error *error);

// The same, with the materials and images that an OBJ file names. Their faults are only warnings.
km_status km_mesh_read_with_materials(const char *path, const km_progress *progress, km_mesh *mesh,
                                      km_error *error);

// The file's faces, in place of what `polygons` held. The caller frees it either way.
km_status km_polygons_read(const char *path, km_polygons *polygons, km_error *error);

// The parsers add to `polygons`, which the caller frees either way. `path` is for messages.
km_status km_obj_parse(const char *path, km_mapped_file file, km_polygons *polygons, km_error *error);
km_status km_draco_parse(const char *path, km_mapped_file file, km_polygons *polygons, km_error *error);
km_status km_ply_parse(const char *path, km_mapped_file file, km_polygons *polygons, km_error *error);

// The encoders append a whole file to `bytes`. PLY is binary, little-endian. Without `names`, an OBJ has no
// materials.
void km_obj_encode(const km_mesh *mesh, const km_mtl_names *names, km_buffer *bytes);
void km_ply_encode(const km_mesh *mesh, km_buffer *bytes);

#endif
