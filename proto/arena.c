#include "proto/arena.h"

#include <stdlib.h>

static void *allocate(void *context, size_t size) {
    km_arena *arena = context;
    size_t rounded = (size / sizeof(max_align_t) + 1) * sizeof(max_align_t);
    if (rounded > sizeof arena->bytes - arena->used) {
        return malloc(rounded);
    }
    arena->used += rounded;
    return arena->bytes + arena->used - rounded;
}

static void release(void *context, void *memory) {
    km_arena *arena = context;
    if ((uintptr_t)memory - (uintptr_t)arena->bytes >= sizeof arena->bytes) {
        free(memory);
    }
}

ProtobufCAllocator km_arena_start(km_arena *arena) {
    arena->used = 0;
    return (ProtobufCAllocator){allocate, release, arena};
}
