// Wrapping a request for the wire.
#ifndef KM_CLIENTS_MESSAGE_H
#define KM_CLIENTS_MESSAGE_H

#include <kinemesh.pb-c.h>

// KM_CLIENT_MESSAGE(PING, .ping = &ping)
#define KM_CLIENT_MESSAGE(kind, body)                                                                        \
    ((Kinemesh__ClientMessage){PROTOBUF_C_MESSAGE_INIT(&kinemesh__client_message__descriptor),               \
                               KINEMESH__CLIENT_MESSAGE__BODY_##kind,                                        \
                               {body}})

#endif
