// The characters that a server offers. Immutable once open, and shared by all threads.
#ifndef KM_SERVER_CATALOG_H
#define KM_SERVER_CATALOG_H

#include "codec/vertex_model.h"

#include <kinemesh/character.h>

typedef struct km_catalog_entry {
    km_character *character;
    const km_character_info *info;
    km_vertex_model *model;
    uint8_t *description; // A packed ServerMessage.
    size_t description_size;
} km_catalog_entry;

typedef struct km_catalog {
    km_catalog_entry *entries;
    size_t count;
    uint32_t most_points; // Of any character, rounded up like point_stride.
    size_t frame_bound;   // The largest km_vertex_model_frame_bound().
} km_catalog;

// Close the catalog even if this fails.
km_status km_catalog_open(const char *const *paths, size_t count, km_catalog *catalog, km_error *error);
void km_catalog_close(km_catalog *catalog);

// An empty name finds the first. The error lists the names that there are.
km_status km_catalog_find(const km_catalog *catalog, const char *name, const km_catalog_entry **entry,
                          km_error *error);

#endif
