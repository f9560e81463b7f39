// The client's copy of one character: its description, checked, and its latest frame.
#ifndef KM_CLIENTS_REPLICA_H
#define KM_CLIENTS_REPLICA_H

#include "codec/vertex_decoder.h"
#include "proto/wire.h"

#include <kinemesh/client.h>

typedef struct km_replica {
    const Kinemesh__Description *description;
    km_character_info info;
    km_material *materials;
    km_image *images;
    km_vertex_model *model;
    km_vertex_decoder *decoder;
    km_client_frame frame;
    km_event events[KM_WIRE_MAX_EVENTS];
} km_replica;

// Safe on any description, which must outlive the replica. Close the replica even if this fails.
km_status km_replica_open(const Kinemesh__Description *description, km_replica *replica, km_error *error);

// Harmless on a zeroed replica.
void km_replica_close(km_replica *replica);

km_motion_info km_replica_motion(const km_replica *replica, uint32_t motion);

// Checks that a motion exists and has `count` parameters, and copies their values.
km_status km_replica_read_parameters(const km_replica *replica, uint32_t motion, const float *values,
                                     size_t count, float parameters[KM_MAX_PARAMETERS], km_error *error);

// Brings replica->frame up to date.
km_status km_replica_apply(km_replica *replica, uint64_t number, const Kinemesh__Frame *frame,
                           km_error *error);

void km_replica_positions(const km_replica *replica, float *positions);

#endif
