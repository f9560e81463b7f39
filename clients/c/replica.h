// The client's copy of one instance of a character: its decoders and its latest two frames.
#ifndef KM_CLIENTS_REPLICA_H
#define KM_CLIENTS_REPLICA_H

#include "clients/c/asset.h"
#include "clients/c/shown_mesh.h"
#include "codec/coefficients.h"
#include "codec/vertex_decoder.h"

#include <kinemesh/client.h>
#include <kinemesh/looks.h>

// One frame, on any stream. Of the mesh stream it holds only the placement.
typedef struct km_shape {
    km_placement placement;
    bool basis;
    const Kinemesh__Level *level; // NULL if it holds all points.
    int16_t *points;              // Laid out as by km_pose_blend(). Allocated by its first vertex frame.
    float coefficients[KM_MAX_COMPONENTS];
} km_shape;

// Start from {.asset = ...}.
typedef struct km_replica {
    const km_asset *asset;
    km_vertex_decoder *decoder;
    km_coefficient_state coefficients;
    bool awaits_key;

    uint64_t frame_count; // That have been decoded.
    km_shape shapes[2];
    km_shown_mesh mesh;
    km_client_view view;
    uint32_t motion;
    float parameters[KM_MAX_PARAMETERS];
    km_looks looks;
} km_replica;

// Harmless on a zeroed replica.
void km_replica_close(km_replica *replica);

// False for a frame that builds on one which was lost.
bool km_replica_can_use(const km_replica *replica, const km_piece_store *store, const Kinemesh__Frame *frame);

// Safe on any frame. After a failure the shapes are as they were, and it awaits a key frame. Only the mesh
// stream uses `store`.
km_status km_replica_apply(km_replica *replica, const km_piece_store *store, const Kinemesh__Frame *frame,
                           km_error *error);

// These two need a frame. After only one, it is also the previous. So it is on the mesh stream.
static inline const km_shape *km_replica_latest(const km_replica *replica) {
    return &replica->shapes[(replica->frame_count - 1) % 2];
}

static inline const km_shape *km_replica_previous(const km_replica *replica) {
    return replica->frame_count > 1 && !replica->asset->mesh_decoder
               ? &replica->shapes[replica->frame_count % 2]
               : km_replica_latest(replica);
}

#endif
