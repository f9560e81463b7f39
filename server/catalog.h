// The characters that a server offers. Immutable once open, and shared by all threads.
#ifndef KM_SERVER_CATALOG_H
#define KM_SERVER_CATALOG_H

#include "codec/vertex_model.h"

#include <kinemesh/character.h>

#define KM_HASH_SIZE 65 // SHA-256 in hexadecimal, and a NUL.

typedef struct km_catalog_entry {
    km_character *character;
    const km_character_info *info;
    km_vertex_model *model;
    uint8_t *description; // A packed ServerMessage.
    size_t description_size;
    uint8_t *parameter_counts;     // For each motion.
    char basis_hash[KM_HASH_SIZE]; // Empty if the basis is private.
} km_catalog_entry;

typedef struct km_catalog {
    km_catalog_entry *entries;
    size_t count;
    uint32_t most_points; // Of any character, rounded up like point_stride.
    size_t frame_bound;   // The largest km_vertex_model_frame_bound().
    size_t largest_basis;
} km_catalog;

// Close the catalog even if this fails. `private_bases` is a list of names with commas between, or "*", or
// NULL.
km_status km_catalog_open(const char *const *paths, size_t count, const char *private_bases,
                          km_catalog *catalog, km_error *error);
void km_catalog_close(km_catalog *catalog);

// An empty name finds the first. The error lists the names that there are.
km_status km_catalog_find(const km_catalog *catalog, const char *name, const km_catalog_entry **entry,
                          km_error *error);

// NULL if no character offers a basis with that hash.
const km_catalog_entry *km_catalog_find_basis(const km_catalog *catalog, const char *hash);

#endif
