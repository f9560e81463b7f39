// Which blob to fetch next, and which to forget.
#ifndef KM_CLIENTS_SHOPPING_H
#define KM_CLIENTS_SHOPPING_H

#include "clients/c/cast.h"

// What the characters are about to show. Start from {0}.
typedef struct km_outlook {
    uint64_t round;
    double now;
    float looks_a_second; // If each that is shown were new.
    uint32_t look_count;  // That have lately been shown or expected.
} km_outlook;

// Follows each character's looks ahead.
void km_outlook_renew(km_outlook *outlook, const km_cast *cast, double now);

typedef struct km_means {
    double bytes_a_second, delay_seconds; // Of the link, for images.
    size_t store;                         // Bytes.
    bool only_wishes;                     // Nothing is to be fetched that the application has not asked for.
} km_means;

// NULL if there is nothing to fetch.
km_wardrobe *km_shopping_choose(const km_outlook *outlook, const km_cast *cast, km_means means,
                                km_item *item);

// Forgets the looks that are least needed, but never `spared`, until the rest fit.
void km_shopping_make_room(km_cast *cast, size_t store, const km_outfit *spared);

#endif
