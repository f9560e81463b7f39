#include "clients/c/pieces.h"

#include "base/fail.h"

#include <stdlib.h>
#include <string.h>

// Over half an hour of frames with images. It bounds what tiny pieces cost beyond their bytes.
#define MOST_PIECES (1 << 17)

km_held_piece *km_piece_copy(uint64_t key, ProtobufCBinaryData data) {
    km_held_piece *piece = malloc(sizeof *piece + data.len);
    if (piece) {
        *piece = (km_held_piece){.key = key, .holders = 1, .size = (uint32_t)data.len};
        memcpy(piece->bytes, data.data, data.len);
    }
    return piece;
}

void km_piece_release(km_held_piece *piece) {
    if (piece && --piece->holders == 0) {
        free(piece);
    }
}

km_held_piece *km_pieces_find(const km_piece_store *store, uint64_t key) {
    km_held_piece *piece = store->buckets[key % KM_PIECE_BUCKETS];
    while (piece && piece->key != key) {
        piece = piece->in_bucket;
    }
    return piece;
}

static void drop(km_piece_store *store, km_held_piece *piece) {
    km_held_piece **place = &store->buckets[piece->key % KM_PIECE_BUCKETS];
    while (*place != piece) {
        place = &(*place)->in_bucket;
    }
    *place = piece->in_bucket;
    *(piece == store->oldest ? &store->oldest : &piece->older->newer) = piece->newer;
    *(piece == store->newest ? &store->newest : &piece->newer->older) = piece->older;
    store->size -= piece->size;
    store->count--;
    km_piece_release(piece);
}

void km_pieces_clear(km_piece_store *store) {
    for (km_held_piece *piece = store->oldest, *newer; piece; piece = newer) {
        newer = piece->newer;
        km_piece_release(piece);
    }
    *store = (km_piece_store){store->limit, store->connection + 1};
}

// After a Resync the server starts counting anew, at a moment that the client cannot see. What it counts is
// always the newest that it has sent, so dropping the oldest is safe, and ticks on their way stay readable.
static km_status keep(km_piece_store *store, const Kinemesh__Piece *wire, km_error *error) {
    if (!wire || !wire->keep || wire->data.len == 0 || wire->data.len > store->limit) {
        return KM_OK;
    }
    km_held_piece *piece = km_piece_copy(km_piece_key(store, wire), wire->data);
    if (!piece) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory for the store of meshes");
    }
    km_held_piece *known = km_pieces_find(store, piece->key);
    if (known) {
        drop(store, known);
    }
    while (store->size + piece->size > store->limit || store->count == MOST_PIECES) {
        drop(store, store->oldest); // NOLINT(clang-analyzer-unix.Malloc): it has become the next one.
    }
    km_held_piece **bucket = &store->buckets[piece->key % KM_PIECE_BUCKETS];
    piece->in_bucket = *bucket;
    piece->older = store->newest;
    *(store->newest ? &store->newest->newer : &store->oldest) = piece;
    store->newest = *bucket = piece;
    store->size += piece->size;
    store->count++;
    return KM_OK;
}

km_status km_pieces_keep(km_piece_store *store, const Kinemesh__Mesh *mesh, km_error *error) {
    KM_TRY(keep(store, mesh->geometry, error));
    for (size_t i = 0; i < mesh->n_parts; i++) {
        KM_TRY(keep(store, mesh->parts[i]->image, error));
    }
    return KM_OK;
}
