// The mesh stream's side of a Frame: which pieces a client has, and the Mesh that brings it the others.
#ifndef KM_SERVER_MESH_PARCEL_H
#define KM_SERVER_MESH_PARCEL_H

#include "server/catalog.h"

#include <kinemesh/pose.h>

#include <kinemesh.pb-c.h>

// What one client has been told to keep.
typedef struct km_store {
    uint32_t size, used; // Bytes.
    uint32_t piece_count;
    bool *holds; // [piece of the catalog]
} km_store;

km_store km_store_create(const km_catalog *catalog, uint32_t size);
void km_store_empty(km_store *store);
void km_store_free(km_store *store);

// A Mesh, with room for all that it points to but the pieces' bytes, which stay the character's.
typedef struct km_mesh_parcel {
    Kinemesh__Mesh message;
    Kinemesh__Piece geometry, images[KM_MAX_MESH_PARTS];
    Kinemesh__MeshPart parts[KM_MAX_MESH_PARTS], *part_list[KM_MAX_MESH_PARTS];
} km_mesh_parcel;

// Leaves out the data that is in `store` or in `last`, the mesh sent before, which has no parts if there was
// none. Counts what fits into the store. Allocates nothing.
void km_mesh_parcel_fill(km_mesh_parcel *parcel, const km_catalog_entry *entry, km_pose_mesh mesh,
                         km_pose_mesh last, km_store *store);

// Whether the client has all that the mesh is made of.
bool km_mesh_is_held(const km_catalog_entry *entry, km_pose_mesh mesh, km_pose_mesh last,
                     const km_store *store);

// No Mesh of the character packs to more bytes.
size_t km_mesh_parcel_bound(const km_meshes_info *meshes);

#endif
