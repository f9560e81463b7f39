// A character's latest frame of the mesh stream, decoded.
#ifndef KM_CLIENTS_SHOWN_MESH_H
#define KM_CLIENTS_SHOWN_MESH_H

#include "clients/c/asset.h"
#include "clients/c/pieces.h"

#include <kinemesh/client.h>

// Start from {0}.
typedef struct km_shown_mesh {
    km_client_mesh offered;
    km_mesh_frame frame;     // Its arrays are its own, and of the model's full size.
    struct km_mesh_lot *lot; // Its pieces and sections.
} km_shown_mesh;

// Harmless on a zeroed one.
void km_shown_mesh_close(km_shown_mesh *shown);

// Whether each piece of `mesh` comes with its bytes, or is at hand.
bool km_shown_mesh_can_take(const km_shown_mesh *shown, const km_piece_store *store,
                            const Kinemesh__Mesh *mesh);

// Safe on any mesh. After a failure it is as it was.
km_status km_shown_mesh_take(km_shown_mesh *shown, const km_asset *asset, const km_piece_store *store,
                             const Kinemesh__Mesh *mesh, km_error *error);

#endif
