// Allocation for the tools and the server. These functions do not return NULL: when memory runs out they say
// so and end the process with status 1. So check a size that comes from a file or a socket against its limit
// first. Code that is linked into other people's programs (decoders, the client library) calls libc instead.
#ifndef KM_BASE_MEMORY_H
#define KM_BASE_MEMORY_H

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

void km_out_of_memory(size_t count, size_t size) __attribute__((noreturn));

// Zeroed memory, released with free().
void *km_allocate(size_t count, size_t size) __attribute__((returns_nonnull, malloc));

// As realloc(): added memory is not zeroed.
void *km_reallocate(void *memory, size_t count, size_t size) __attribute__((returns_nonnull));

void *km_duplicate(const void *memory, size_t count, size_t size) __attribute__((returns_nonnull));

// A formatted string, released with free().
char *km_format(const char *format, ...) __attribute__((returns_nonnull, format(printf, 1, 2)));

#define KM_NEW(type, count) ((type *)km_allocate((count), sizeof(type)))
#define KM_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define KM_MIN(a, b) ((a) < (b) ? (a) : (b))
#define KM_MAX(a, b) ((a) > (b) ? (a) : (b))

// A growing run of bytes. Start from {0}.
typedef struct km_buffer {
    uint8_t *bytes;
    size_t size;
    size_t capacity;
} km_buffer;

// Adds `size` zero bytes and returns them. The pointer holds until the buffer next grows.
void *km_buffer_grow(km_buffer *buffer, size_t size) __attribute__((returns_nonnull));
void km_buffer_append(km_buffer *buffer, const void *bytes, size_t size);
void km_buffer_free(km_buffer *buffer);

#endif
