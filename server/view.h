// How one character is sent to one client.
#ifndef KM_SERVER_VIEW_H
#define KM_SERVER_VIEW_H

#include "proto/wire.h"
#include "server/catalog.h"

// As in the protocol, but with no 0 standing for a default.
typedef struct km_view {
    bool basis, hidden, inspected;
    uint32_t level, precision, interval;
    bool mesh;
} km_view;

// `message` may be NULL, for the default. The character is not looked at yet.
km_status km_view_from_wire(const Kinemesh__View *message, km_view *view, km_error *error);
Kinemesh__View km_view_to_wire(km_view view);

// Whether the character can be sent that way.
km_status km_view_check(km_view view, const km_catalog_entry *entry, km_error *error);

// The nearest way in which it can.
km_view km_view_fit(km_view view, const km_catalog_entry *entry);

bool km_views_equal(km_view a, km_view b);

#endif
