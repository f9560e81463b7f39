// A WebSocket to a server, as whole messages and blocking calls. It knows nothing of what they hold.
#ifndef KM_CLIENTS_LINK_H
#define KM_CLIENTS_LINK_H

#include <kinemesh/error.h>

#include <stddef.h>
#include <stdint.h>

typedef struct km_link km_link;

// `timeout_seconds` bounds the connecting, and later each send.
km_status km_link_open(const char *url, double timeout_seconds, km_link **link, km_error *error);

// Harmless on NULL.
void km_link_close(km_link *link);

// Sends one binary message. What arrives meanwhile is kept for km_link_receive().
km_status km_link_send(km_link *link, const uint8_t *bytes, size_t size, km_error *error);

// Waits up to `seconds` for a message, and gives NULL if none came. The bytes hold until the next receive.
// A link that has ended fails only when all its messages have been taken.
km_status km_link_receive(km_link *link, double seconds, const uint8_t **bytes, size_t *size,
                          km_error *error);

#endif
