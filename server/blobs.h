// What a character's clients may fetch by hash: its looks' images, flows and shapes, and the list of them.
#ifndef KM_SERVER_BLOBS_H
#define KM_SERVER_BLOBS_H

#include <kinemesh/looks.h>

#define KM_HASH_SIZE 65 // SHA-256 in hexadecimal, and a NUL.

typedef struct km_served_blob {
    char hash[KM_HASH_SIZE];
    const char *media_type;
    const uint8_t *bytes;
    size_t size;
} km_served_blob;

// Immutable, and borrows from the character. All zeros if it has nothing to offer.
typedef struct km_blobs {
    km_served_blob *sorted; // By hash.
    size_t count;
    km_served_blob index; // A packed Appearance. It is among the others too.
} km_blobs;

void km_hash_bytes(const uint8_t *bytes, size_t size, char hash[KM_HASH_SIZE]);

// A private character's shots and shapes are left out: with them its motion could be copied whole.
km_blobs km_blobs_create(const km_character *character, bool is_private);
void km_blobs_free(km_blobs *blobs);

// NULL if there is none.
const km_served_blob *km_blobs_find(const km_blobs *blobs, const char *hash);

#endif
