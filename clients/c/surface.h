// From a replica's frames to positions and normals in an engine's buffers.
#ifndef KM_CLIENTS_SURFACE_H
#define KM_CLIENTS_SURFACE_H

#include "base/vector.h"
#include "clients/c/model.h"
#include "clients/c/replica.h"

// Memory that all characters of one model are worked out in.
typedef struct km_surface_scratch {
    int16_t *expanded;
    km_vec3 *points, *normals;
} km_surface_scratch;

// False for lack of memory. Close it even then.
bool km_surface_scratch_open(const km_character_info *info, km_surface_scratch *scratch);
void km_surface_scratch_close(km_surface_scratch *scratch);

// These need a frame. `lag` is from 0 to 1.
km_placement km_surface_placement(const km_replica *replica, float lag);
void km_surface_write(const km_replica *replica, const km_model *model, const km_engine_space *space,
                      km_surface_scratch *scratch, const km_client_buffers *buffers);

#endif
