// The compressed meshes and images of the mesh stream that a connection has been told to keep.
#ifndef KM_CLIENTS_PIECES_H
#define KM_CLIENTS_PIECES_H

#include <kinemesh/error.h>

#include <kinemesh.pb-c.h>

#define KM_PIECE_BUCKETS 1024

// Shared by the store and by the characters that show it.
typedef struct km_held_piece {
    struct km_held_piece *in_bucket, *older, *newer;
    uint64_t key; // Its id, under the number of its connection.
    uint32_t holders, size;
    uint8_t bytes[];
} km_held_piece;

// Start from {.limit = Hello.mesh_store}.
typedef struct km_piece_store {
    uint32_t limit;
    uint32_t connection, count;
    uint64_t size;
    km_held_piece *oldest, *newest;
    km_held_piece *buckets[KM_PIECE_BUCKETS];
} km_piece_store;

// For when the connection has ended. Pieces that others hold stay good, but no later id finds them.
void km_pieces_clear(km_piece_store *store);

// Stores those that are to be kept. Every Frame's mesh must come here, even if it is not shown.
km_status km_pieces_keep(km_piece_store *store, const Kinemesh__Mesh *mesh, km_error *error);

static inline uint64_t km_piece_key(const km_piece_store *store, const Kinemesh__Piece *piece) {
    return (uint64_t)store->connection << 32 | piece->id;
}

// NULL if it is not there.
km_held_piece *km_pieces_find(const km_piece_store *store, uint64_t key);

// A copy with one holder; NULL for lack of memory.
km_held_piece *km_piece_copy(uint64_t key, ProtobufCBinaryData data);

// Harmless on NULL.
void km_piece_release(km_held_piece *piece);

#endif
