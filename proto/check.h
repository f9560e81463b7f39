// ServerMessage.check: the last five bytes of a message, by which a client knows that it came whole.
#ifndef KM_PROTO_CHECK_H
#define KM_PROTO_CHECK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define KM_CHECK_SIZE 5

// Writes the check after a packed message of `size` bytes, and returns the new size.
size_t km_check_append(uint8_t *message, size_t size);

bool km_check_holds(const uint8_t *message, size_t size);

#endif
