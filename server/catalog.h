// The characters that a server offers. Shared by all threads, and immutable once open but for its counts.
// A reload makes a new one, and each connection keeps the one that it began with.
#ifndef KM_SERVER_CATALOG_H
#define KM_SERVER_CATALOG_H

#include "codec/vertex_model.h"
#include "drive/repertoire.h"
#include "server/blobs.h"

#include <kinemesh/character.h>

typedef struct km_catalog_entry {
    km_character *character;
    const km_character_info *info;
    km_vertex_model *model; // NULL for an unaligned character.
    uint8_t *description;   // A packed ServerMessage.
    size_t description_size;
    uint8_t *parameter_counts;     // For each motion.
    char basis_hash[KM_HASH_SIZE]; // Empty if the basis is private, or there is none.
    bool is_private;
    km_blobs blobs;
    uint32_t first_piece;               // Pieces are numbered through the whole catalog.
    char (*piece_hashes)[KM_HASH_SIZE]; // Of those that are images.
    _Atomic uint32_t *playing;          // Its instances.
    struct km_schooling *schooling;
} km_catalog_entry;

typedef struct km_catalog {
    km_catalog_entry *entries;
    size_t count;
    uint32_t most_points;  // Of any character, rounded up like point_stride.
    size_t frame_bound;    // The largest km_vertex_model_frame_bound().
    size_t largest_answer; // A basis, or a mesh with its images.
    uint32_t piece_count;
    float least_fps;

    uint32_t users;           // These two are the socket thread's.
    struct km_catalog *older; // One that is still in use.
} km_catalog;

// `private_bases` is a list of names with commas between, or "*", or NULL. The files are not needed
// afterwards.
km_status km_catalog_open(const char *const *paths, size_t count, const char *private_bases,
                          km_catalog **catalog, km_error *error);
void km_catalog_close(km_catalog *catalog); // Harmless on NULL.

// Among those that `allowed`, which has a flag for each entry, lets through. An empty name finds the first.
// The error lists the names that there are.
km_status km_catalog_find(const km_catalog *catalog, const bool *allowed, const char *name,
                          const km_catalog_entry **entry, km_error *error);

// For a character that has passed km_anatomy_check(). The first call learns it, which takes up to a second.
const km_repertoire *km_catalog_repertoire(const km_catalog_entry *entry);

// NULL if no character offers a basis with that hash.
const km_catalog_entry *km_catalog_find_basis(const km_catalog *catalog, const char *hash);

// Among the characters that `allowed` lets through, or all if it is NULL. NULL if there is none.
const km_served_blob *km_catalog_find_blob(const km_catalog *catalog, const bool *allowed, const char *hash);

#endif
