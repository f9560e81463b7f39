#include "clients/c/shopping.h"

#include <math.h>

enum { MOST_FRAMES_AHEAD = 256 };
static const double BUFFER_SECONDS = 1; // So far ahead, any picture comes before a better one.
static const double FLOW_SECONDS = 0.2; // A blend is taken to last so much longer.
static const double MEMORY_SECONDS = 5; // A look that was expected so lately may well be again.
// Of the rate, so that fetching gains on playing; and of the store, so that a new motion finds room.
static const double FILL = 0.75;

// The order in which things are fetched.
enum { WISHED, MISSING, LATE, FLOW, BETTER, NEVER };

typedef struct need {
    int urgency;
    uint64_t turn; // Among those that are as urgent.
    km_item item;
} need;

static void expect(km_outlook *outlook, km_wardrobe *wardrobe, uint32_t look, bool is_blended) {
    float fps = wardrobe->asset->info.fps;
    for (uint32_t off = 0; off < MOST_FRAMES_AHEAD; off++) {
        km_outfit *outfit = &wardrobe->outfits[look];
        outfit->is_blended |= is_blended && off <= FLOW_SECONDS * fps;
        if (outfit->round == outlook->round && outfit->frames_off <= off) {
            return;
        }
        outlook->looks_a_second += off == 0 ? fps : 0;
        outfit->round = outlook->round;
        outfit->frames_off = off;
        outfit->expected_at = outlook->now;
        look = outfit->listed->next;
    }
}

static bool is_recent(const km_outlook *outlook, const km_outfit *outfit) {
    return outfit->expected_at > outlook->now - MEMORY_SECONDS;
}

void km_outlook_renew(km_outlook *outlook, const km_cast *cast, double now) {
    *outlook = (km_outlook){outlook->round + 1, now};
    for (uint32_t i = 0; i < cast->by_instance.capacity; i++) {
        const km_member *member = cast->by_instance.items[i];
        if (!member || member->removed || member->view.hidden) {
            continue;
        }
        const km_client_looks *looks = &member->state.looks;
        for (uint32_t k = 0; k < looks->count; k++) {
            if (looks->numbers[k] < member->kit->wardrobe.count) {
                expect(outlook, &member->kit->wardrobe, looks->numbers[k], looks->count > 1);
            }
        }
    }
    for (const km_kit *kit = cast->kits; kit; kit = kit->next) {
        for (uint32_t k = 0; k < kit->wardrobe.count; k++) {
            outlook->look_count += is_recent(outlook, &kit->wardrobe.outfits[k]);
        }
    }
}

// How many of the look's textures have at most that many bytes. The smallest always counts.
static uint32_t rungs_within(const Kinemesh__Look *look, double bytes) {
    uint32_t count = look->n_textures > 0;
    while (count < look->n_textures && look->textures[count]->size <= bytes) {
        count++;
    }
    return count;
}

// Better pictures come a rung at a time for all looks, so that a loop does not flicker between sharp and
// soft.
static need need_of(const km_outlook *outlook, const km_wardrobe *wardrobe, uint32_t look, km_means means) {
    const km_outfit *outfit = &wardrobe->outfits[look];
    km_item item = {KM_ITEM_TEXTURE, look};
    if (outfit->is_fetching || outfit->has_failed) {
        return (need){NEVER};
    }
    if (outfit->wish != KM_WISH_NONE &&
        km_wardrobe_lacks(wardrobe, look, outfit->wish == KM_WISH_SHOTS, &item)) {
        return (need){WISHED, 0, item};
    }
    if (means.only_wishes || !is_recent(outlook, outfit)) {
        return (need){NEVER};
    }
    uint32_t off = outfit->round == outlook->round ? outfit->frames_off : MOST_FRAMES_AHEAD;
    double seconds_off = off / (double)wardrobe->asset->info.fps,
           room = FILL * (double)means.store / outlook->look_count,
           affordable = fmin(room, FILL * means.bytes_a_second / fmax(outlook->looks_a_second, 1));
    if (outfit->rungs_held == 0 && outfit->listed->n_textures > 0) {
        item = (km_item){KM_ITEM_TEXTURE, look, rungs_within(outfit->listed, affordable) - 1};
        bool is_soon = seconds_off <= means.delay_seconds + BUFFER_SECONDS;
        return (need){seconds_off < means.delay_seconds           ? LATE
                      : is_soon                                   ? MISSING
                      : outfit->listed->textures[0]->size <= room ? BETTER
                                                                  : NEVER,
                      off, item};
    }
    if (outfit->is_blended && outfit->listed->flow && !outfit->offered.flow.bytes) {
        return (need){FLOW, off, {KM_ITEM_FLOW, look}};
    }
    return (need){outfit->rungs_held < rungs_within(outfit->listed, room) ? BETTER : NEVER,
                  (uint64_t)outfit->rungs_held * (MOST_FRAMES_AHEAD + 1) + off,
                  {KM_ITEM_TEXTURE, look, outfit->rungs_held}};
}

km_wardrobe *km_shopping_choose(const km_outlook *outlook, const km_cast *cast, km_means means,
                                km_item *item) {
    km_wardrobe *chosen = NULL;
    need best = {NEVER};
    for (km_kit *kit = cast->kits; kit; kit = kit->next) {
        km_wardrobe *wardrobe = &kit->wardrobe;
        if (kit->message->description->appearance && !wardrobe->list && !wardrobe->is_fetching &&
            !wardrobe->has_failed) {
            *item = (km_item){KM_ITEM_LIST};
            return wardrobe;
        }
        for (uint32_t k = 0; k < wardrobe->count; k++) {
            need own = need_of(outlook, wardrobe, k, means);
            if (own.urgency < best.urgency ||
                (own.urgency == best.urgency && own.urgency != NEVER && own.turn < best.turn)) {
                best = own;
                chosen = wardrobe;
            }
        }
    }
    *item = best.item;
    return chosen;
}

static bool is_less_needed(const km_outfit *a, const km_outfit *b) {
    return a->expected_at < b->expected_at ||
           (a->expected_at == b->expected_at && a->frames_off > b->frames_off);
}

void km_shopping_make_room(km_cast *cast, size_t store, const km_outfit *spared) {
    for (;;) {
        size_t held = 0;
        for (const km_kit *kit = cast->kits; kit; kit = kit->next) {
            held += kit->wardrobe.bytes;
        }
        km_wardrobe *owner = NULL;
        km_outfit *least = NULL;
        for (km_kit *kit = cast->kits; kit && held > store; kit = kit->next) {
            for (uint32_t k = 0; k < kit->wardrobe.count; k++) {
                km_outfit *outfit = &kit->wardrobe.outfits[k];
                if (outfit->bytes > 0 && outfit != spared && !outfit->is_fetching &&
                    outfit->wish == KM_WISH_NONE && (!least || is_less_needed(outfit, least))) {
                    least = outfit;
                    owner = &kit->wardrobe;
                }
            }
        }
        if (!least) {
            return;
        }
        km_wardrobe_discard(owner, least);
    }
}
