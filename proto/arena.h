// Memory to unpack one message in. The messages that come with every tick fit, so they need no malloc();
// larger ones spill to the heap.
#ifndef KM_PROTO_ARENA_H
#define KM_PROTO_ARENA_H

#include <protobuf-c/protobuf-c.h>

typedef struct km_arena {
    _Alignas(max_align_t) uint8_t bytes[8192];
    size_t used;
} km_arena;

// Empties the arena. Free the unpacked message as usual, with the same allocator.
ProtobufCAllocator km_arena_start(km_arena *arena);

#endif
