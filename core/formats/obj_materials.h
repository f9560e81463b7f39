// Finds the MTL files and images that an OBJ file names, and gives its mesh the materials that it uses.
#ifndef KM_FORMATS_OBJ_MATERIALS_H
#define KM_FORMATS_OBJ_MATERIALS_H

#include "formats/polygons.h"

#include <kinemesh/progress.h>

// `mesh` was made from `polygons`, which were read from `path`. What is missing or damaged is left out, with
// a warning. If no material is found, the mesh gets none.
void km_obj_load_materials(const char *path, const km_polygons *polygons, const km_progress *progress,
                           km_mesh *mesh);

#endif
