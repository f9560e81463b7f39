#include "server/mesh_parcel.h"

#include "base/memory.h"

enum { PIECE_OVERHEAD_BOUND = 64 + KM_HASH_SIZE }; // With the part that holds it.

km_store km_store_create(const km_catalog *catalog, uint32_t size) {
    uint32_t count = size > 0 ? catalog->piece_count : 0;
    return (km_store){size, 0, count, count > 0 ? KM_NEW(bool, count) : NULL};
}

void km_store_empty(km_store *store) {
    if (store->holds) {
        memset(store->holds, 0, store->piece_count * sizeof *store->holds);
    }
    store->used = 0;
}

void km_store_free(km_store *store) {
    free(store->holds);
    *store = (km_store){0};
}

static bool is_in(km_pose_mesh mesh, uint32_t piece) {
    bool found = mesh.part_count > 0 && mesh.geometry == piece;
    for (uint32_t i = 0; i < mesh.part_count; i++) {
        found |= mesh.parts[i].image == piece;
    }
    return found;
}

static bool is_held(const km_catalog_entry *entry, uint32_t piece, km_pose_mesh last, const km_store *store) {
    return (store->holds && store->holds[entry->first_piece + piece]) || is_in(last, piece);
}

static void add_data(Kinemesh__Piece *message, const km_catalog_entry *entry, uint32_t number,
                     km_store *store) {
    km_piece piece = km_character_piece(entry->character, number);
    message->data = (ProtobufCBinaryData){piece.size, (uint8_t *)piece.bytes};
    if (piece.kind != KM_PIECE_GEOMETRY) {
        message->media_type = piece.kind == KM_PIECE_PNG ? "image/png" : "image/jpeg";
        message->hash = entry->piece_hashes[number];
    }
    message->keep = store->holds && piece.size <= store->size - store->used;
    if (message->keep) {
        store->holds[entry->first_piece + number] = true;
        store->used += (uint32_t)piece.size;
    }
}

static Kinemesh__Piece *name_piece(Kinemesh__Piece *message, const km_catalog_entry *entry, uint32_t piece) {
    kinemesh__piece__init(message);
    message->id = entry->first_piece + piece + 1;
    return message;
}

void km_mesh_parcel_fill(km_mesh_parcel *parcel, const km_catalog_entry *entry, km_pose_mesh mesh,
                         km_pose_mesh last, km_store *store) {
    kinemesh__mesh__init(&parcel->message);
    parcel->message.geometry = name_piece(&parcel->geometry, entry, mesh.geometry);
    parcel->message.parts = parcel->part_list;
    parcel->message.n_parts = mesh.part_count;
    if (!is_held(entry, mesh.geometry, last, store)) {
        add_data(&parcel->geometry, entry, mesh.geometry, store);
    }
    for (km_pose_mesh earlier = {.geometry = mesh.geometry, .parts = mesh.parts};
         earlier.part_count < mesh.part_count; earlier.part_count++) {
        uint32_t i = earlier.part_count, image = mesh.parts[i].image;
        Kinemesh__MeshPart *part = parcel->part_list[i] = &parcel->parts[i];
        kinemesh__mesh_part__init(part);
        part->triangle_count = mesh.parts[i].triangle_count;
        part->material = mesh.parts[i].material;
        part->image = image == KM_NO_PIECE ? NULL : name_piece(&parcel->images[i], entry, image);
        if (part->image && !is_held(entry, image, last, store) && !is_in(earlier, image)) {
            add_data(part->image, entry, image, store);
        }
    }
}

bool km_mesh_is_held(const km_catalog_entry *entry, km_pose_mesh mesh, km_pose_mesh last,
                     const km_store *store) {
    bool held = is_held(entry, mesh.geometry, last, store);
    for (uint32_t i = 0; i < mesh.part_count; i++) {
        held &= mesh.parts[i].image == KM_NO_PIECE || is_held(entry, mesh.parts[i].image, last, store);
    }
    return held;
}

size_t km_mesh_parcel_bound(const km_meshes_info *meshes) {
    return meshes->most_bytes + PIECE_OVERHEAD_BOUND * ((size_t)meshes->most_parts + 1);
}
