#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>

void km_out_of_memory(size_t count, size_t size) {
    fprintf(stderr, "kinemesh: out of memory (asked for %.1f MB)\n", (double)count * (double)size / 1e6);
    exit(1);
}

void *km_allocate(size_t count, size_t size) {
    void *memory = calloc(KM_MAX(count, 1), KM_MAX(size, 1));
    if (!memory) {
        km_out_of_memory(count, size);
    }
    return memory;
}

void *km_reallocate(void *memory, size_t count, size_t size) {
    void *moved = reallocarray(memory, KM_MAX(count, 1), KM_MAX(size, 1));
    if (!moved) {
        km_out_of_memory(count, size);
    }
    return moved;
}

void *km_duplicate(const void *memory, size_t count, size_t size) {
    void *copy = km_reallocate(NULL, count, size);
    if (count > 0) {
        memcpy(copy, memory, count * size);
    }
    return copy;
}

char *km_format(const char *format, ...) {
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0) {
        km_out_of_memory(strlen(format), 1);
    }
    return text;
}

static uint8_t *extend(km_buffer *buffer, size_t size) {
    if (!buffer->bytes || size > buffer->capacity - buffer->size) {
        buffer->capacity = KM_MAX(buffer->size + size, 2 * buffer->capacity);
        buffer->bytes = km_reallocate(buffer->bytes, buffer->capacity, 1);
    }
    buffer->size += size;
    return buffer->bytes + buffer->size - size;
}

void *km_buffer_grow(km_buffer *buffer, size_t size) {
    return memset(extend(buffer, size), 0, size);
}

void km_buffer_append(km_buffer *buffer, const void *bytes, size_t size) {
    if (size > 0) {
        memcpy(extend(buffer, size), bytes, size);
    }
}

void km_buffer_free(km_buffer *buffer) {
    free(buffer->bytes);
    *buffer = (km_buffer){0};
}
