// A character's surface, for code that takes a mesh.
#ifndef KM_CHARACTER_BORROWED_MESH_H
#define KM_CHARACTER_BORROWED_MESH_H

#include "geometry/mesh.h"

#include <kinemesh/character.h>

// Has no positions. Its arrays are the character's: neither change nor free them.
static inline km_mesh km_borrow_mesh(const km_character_info *info) {
    return (km_mesh){
        .vertex_count = info->vertex_count,
        .triangle_count = info->triangle_count,
        .uv_count = info->uv_count,
        .triangles = (uint32_t *)info->triangles,
        .colours = (uint8_t *)info->colours,
        .uvs = (float *)info->uvs,
        .uv_triangles = (uint32_t *)info->uv_triangles,
        .material_count = info->material_count,
        .image_count = info->image_count,
        .materials = (km_material *)info->materials,
        .images = (km_image *)info->images,
        .triangle_materials = (uint32_t *)info->triangle_materials,
    };
}

#endif
