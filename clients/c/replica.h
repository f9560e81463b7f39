// The client's copy of one instance of a character: its decoders and its latest frame.
#ifndef KM_CLIENTS_REPLICA_H
#define KM_CLIENTS_REPLICA_H

#include "clients/c/asset.h"
#include "codec/coefficients.h"
#include "codec/vertex_decoder.h"

// Start from {.asset = ...}. What a stream needs is allocated by its first frame. It must not move after
// that.
typedef struct km_replica {
    const km_asset *asset;
    km_vertex_decoder *decoder;
    km_coefficient_state coefficients;
    int16_t *expanded;            // The points of the basis stream.
    const Kinemesh__Level *level; // Of the latest frame; NULL if it held all points.
    km_client_frame frame;
    km_event events[KM_WIRE_MAX_EVENTS];
} km_replica;

// Harmless on a zeroed replica.
void km_replica_close(km_replica *replica);

// Brings replica->frame up to date. Safe on any frame.
km_status km_replica_apply(km_replica *replica, uint64_t number, const Kinemesh__Frame *frame,
                           km_error *error);

// All zeros before the first frame.
void km_replica_positions(const km_replica *replica, float *positions);

#endif
