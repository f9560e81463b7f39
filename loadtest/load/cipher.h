// TLS between two buffers, so that the channel keeps its socket to itself.
#ifndef KM_LOAD_CIPHER_H
#define KM_LOAD_CIPHER_H

#include "base/memory.h"
#include "clients/c/socket/trust.h"

// Release it with SSL_free(). NULL for lack of memory.
SSL *km_cipher_create(const km_trust *trust);

// Takes bytes from the wire, if there are any, goes on with the handshake, and appends what they say to
// `plain`. False once the connection cannot go on.
bool km_cipher_read(SSL *cipher, const uint8_t *bytes, size_t size, km_buffer *plain);

// Only after the handshake.
bool km_cipher_write(SSL *cipher, const uint8_t *bytes, size_t size);

// Takes the next bytes for the wire, and returns how many there are.
size_t km_cipher_output(SSL *cipher, uint8_t *bytes, size_t capacity);

#endif
