// Fetching blobs in parts, between the frames.
#ifndef KM_CLIENTS_FETCHING_H
#define KM_CLIENTS_FETCHING_H

#include "clients/c/pacing.h"
#include "clients/c/shopping.h"

enum { KM_MOST_OPEN_PARTS = 16 };

typedef struct km_download {
    km_wardrobe *wardrobe; // NULL if this place is free.
    km_item item;
    uint8_t *bytes; // NULL once it has failed.
    uint32_t asked, open_parts;
} km_download;

typedef struct km_part {
    km_download *download;
    uint32_t offset, size;
    double asked_at;
} km_part;

// It lasts as long as one connection, and starts as zeros.
typedef struct km_fetching {
    km_pacing pacing; // It has no budget until it has started.
    km_download downloads[KM_MOST_OPEN_PARTS];
    uint32_t open_parts;
    double frame_seconds; // Of the latest frame, on the session's clock.
    bool has_new_frames;  // Since the outlook was renewed.
    bool is_sated;        // There is nothing to fetch until something changes.
} km_fetching;

// Packs the next request, and returns its size, or 0 if there is none to make now.
size_t km_fetching_ask(km_client *client);

// `refusal` is the reply's, or NULL. A blob that is not to be had is only news.
void km_fetching_hear(km_client *client, km_part part, const Kinemesh__Reply *reply, const char *refusal);

// For when the connection has ended. What had failed may be tried on the next.
void km_fetching_stop(km_client *client);

#endif
