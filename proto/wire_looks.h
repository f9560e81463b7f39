// A frame's looks, to and from the protocol.
#ifndef KM_PROTO_WIRE_LOOKS_H
#define KM_PROTO_WIRE_LOOKS_H

#include "proto/wire.h"

#include <kinemesh/looks.h>

enum { KM_WIRE_BLOB_PART = 16384 }; // Bytes in one answer to FetchBlob.

// Room for what a Frame points to.
typedef struct km_wire_looks {
    uint32_t numbers[KM_MAX_MIXED_LOOKS], weights[KM_MAX_MIXED_LOOKS];
} km_wire_looks;

void km_looks_to_wire(const km_looks *looks, km_wire_looks *room, Kinemesh__Frame *frame);

// Safe on any frame. It leaves the numbers to be checked against the Appearance.
km_status km_looks_from_wire(const Kinemesh__Frame *frame, km_looks *looks, km_error *error);

#endif
