// What a client holds of one model's looks: the list of them, and the blobs that have come.
#ifndef KM_CLIENTS_WARDROBE_H
#define KM_CLIENTS_WARDROBE_H

#include "clients/c/model.h"

// The things that can be fetched. The first is the model's, and the rest are a look's. Each of its shots is
// one more than the last.
enum { KM_ITEM_LIST, KM_ITEM_TEXTURE, KM_ITEM_FLOW, KM_ITEM_SHAPE, KM_ITEM_SHOTS };

typedef struct km_item {
    uint32_t kind, look;
    uint32_t rung; // Which of the look's textures.
} km_item;

typedef enum km_wish_kind { KM_WISH_NONE, KM_WISH_TEXTURE, KM_WISH_SHOTS } km_wish_kind;

// One look.
typedef struct km_outfit {
    const Kinemesh__Look *listed;
    km_client_look offered; // It owns what this points to.
    uint32_t rungs_held;    // The texture's rung plus 1, or 0.
    size_t bytes;
    bool is_fetching;
    bool has_failed; // A blob of it is not to be had, so no more are asked for on this connection.
    bool is_blended; // It has been seen with others, or is about to be, and so needs its flow.
    km_wish_kind wish;

    // When it was last expected, on the fetching's clock and in its round, and how many frames off it was.
    double expected_at;
    uint64_t round;
    uint32_t frames_off;
} km_outfit;

// Start with the first three fields, which must outlive it.
typedef struct km_wardrobe {
    const km_asset *asset;
    const km_model *model;
    const km_engine_space *space;
    Kinemesh__Appearance *list; // NULL until it has come.
    bool is_fetching, has_failed;
    km_outfit *outfits;
    uint32_t count;
    uint32_t downloads; // While there are any, it must be kept.
    size_t bytes;       // Of all its outfits.
} km_wardrobe;

void km_wardrobe_close(km_wardrobe *wardrobe);

const Kinemesh__Blob *km_wardrobe_blob(const km_wardrobe *wardrobe, km_item item);

// Takes over the whole blob's bytes, even if it fails. Safe on any.
km_status km_wardrobe_keep(km_wardrobe *wardrobe, km_item item, uint8_t *bytes, km_error *error);

// Frees the look's blobs.
void km_wardrobe_discard(km_wardrobe *wardrobe, km_outfit *outfit);

// The next thing that the look lacks, of its largest texture, its flow and perhaps its shots. False if none.
bool km_wardrobe_lacks(const km_wardrobe *wardrobe, uint32_t look, bool with_shots, km_item *item);

#endif
