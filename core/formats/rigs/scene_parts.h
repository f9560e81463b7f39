// The meshes and materials of an assimp scene, as a rig's.
#ifndef KM_FORMATS_RIGS_SCENE_PARTS_H
#define KM_FORMATS_RIGS_SCENE_PARTS_H

#include "formats/rigs/rig.h"

#include <assimp/scene.h>

typedef struct km_scene {
    const char *path;
    const struct aiScene *imported;
    bool is_gltf;
    km_rig *rig; // Its nodes still have assimp's names.
    km_error *error;
} km_scene;

km_status km_scene_add_materials(const km_scene *scene);

// Adds nothing for a mesh of points or lines.
km_status km_scene_add_part(const km_scene *scene, const struct aiMesh *mesh, uint32_t node);

#endif
