// Compressing each frame of an unaligned character, and gathering its materials and images.
#ifndef KM_AUTHOR_MESH_PACK_H
#define KM_AUTHOR_MESH_PACK_H

#include "author/album.h"
#include "base/memory.h"

// Sections of the character file, under their names there.
typedef struct km_mesh_tables {
    km_buffer meshes, mesh_parts, pieces, piece_bytes, materials;
    float point_unit;
} km_mesh_tables;

// Start from {0}, and free the tables whatever happens.
km_status km_meshes_pack(const km_album *album, km_mesh_tables *tables, km_error *error);
void km_mesh_tables_free(km_mesh_tables *tables);

#endif
