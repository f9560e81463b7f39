// Wrapping a request for the wire.
#ifndef KM_CLIENTS_MESSAGE_H
#define KM_CLIENTS_MESSAGE_H

#include <kinemesh/client.h>

#include <kinemesh.pb-c.h>

// KM_CLIENT_MESSAGE(PING, .ping = &ping)
#define KM_CLIENT_MESSAGE(kind, body)                                                                        \
    ((Kinemesh__ClientMessage){PROTOBUF_C_MESSAGE_INIT(&kinemesh__client_message__descriptor),               \
                               KINEMESH__CLIENT_MESSAGE__BODY_##kind,                                        \
                               {body}})

static inline Kinemesh__View km_view_message(km_client_view view) {
    Kinemesh__View wire = KINEMESH__VIEW__INIT;
    wire.stream = view.basis ? KINEMESH__STREAM__STREAM_BASIS : KINEMESH__STREAM__STREAM_VERTEX;
    wire.level = view.level;
    wire.precision = view.precision;
    wire.interval = view.interval;
    wire.hidden = view.hidden != 0;
    return wire;
}

#endif
