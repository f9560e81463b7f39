// From a frame of the mesh stream to an engine's buffers.
#ifndef KM_CLIENTS_MESH_SURFACE_H
#define KM_CLIENTS_MESH_SURFACE_H

#include "base/vector.h"
#include "clients/c/replica.h"
#include "clients/c/space.h"

// Memory that the normals of all characters of one model are worked out in.
typedef struct km_mesh_scratch {
    km_vec3 *normals;
    uint32_t *twins; // For each vertex, the first that has its position.
    uint32_t *table;
} km_mesh_scratch;

// False for lack of memory. Close it even then.
bool km_mesh_scratch_open(uint32_t most_vertices, km_mesh_scratch *scratch);
void km_mesh_scratch_close(km_mesh_scratch *scratch);

// Needs a frame, and buffers that hold it.
void km_mesh_surface_write(const km_replica *replica, const km_engine_space *space, km_mesh_scratch *scratch,
                           const km_client_mesh_buffers *buffers);

#endif
