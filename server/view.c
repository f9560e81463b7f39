#include "server/view.h"

#include "base/fail.h"

km_status km_view_from_wire(const Kinemesh__View *message, km_view *view, km_error *error) {
    static const Kinemesh__View usual = KINEMESH__VIEW__INIT;
    message = message ? message : &usual;
    bool basis = message->stream == KINEMESH__STREAM__STREAM_BASIS;
    if (!basis && message->stream != KINEMESH__STREAM__STREAM_VERTEX) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "stream %d is unknown; this server has the vertex and basis streams", message->stream);
    }
    if (message->precision > UINT8_MAX || message->interval > UINT8_MAX) {
        return KM_FAIL(error, KM_ERROR_INVALID, "precision and interval go up to %d, but are %u and %u",
                       UINT8_MAX, message->precision, message->interval);
    }
    *view = (km_view){basis,
                      message->hidden != 0,
                      message->inspected != 0,
                      message->level,
                      message->precision ? message->precision : KM_NORMAL_PRECISION,
                      message->interval ? message->interval : 1};
    return KM_OK;
}

Kinemesh__View km_view_to_wire(km_view view) {
    Kinemesh__View message = KINEMESH__VIEW__INIT;
    message.stream = view.basis ? KINEMESH__STREAM__STREAM_BASIS : KINEMESH__STREAM__STREAM_VERTEX;
    message.level = view.level;
    message.precision = view.precision;
    message.interval = view.interval;
    message.hidden = view.hidden;
    message.inspected = view.inspected;
    return message;
}

km_status km_view_check(km_view view, const km_catalog_entry *entry, km_error *error) {
    if (view.basis && !entry->basis_hash[0]) {
        return KM_FAIL(error, KM_ERROR_INVALID, "the basis of %s is private; use the vertex stream",
                       entry->info->name);
    }
    if (view.level > entry->info->level_count) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%s has levels of detail 0 to %u, not %u", entry->info->name,
                       entry->info->level_count, view.level);
    }
    return KM_OK;
}

km_view km_view_fit(km_view view, const km_catalog_entry *entry) {
    view.basis &= entry->basis_hash[0] != '\0';
    view.level = view.level < entry->info->level_count ? view.level : entry->info->level_count;
    return view;
}

bool km_views_equal(km_view a, km_view b) {
    return a.basis == b.basis && a.hidden == b.hidden && a.inspected == b.inspected && a.level == b.level &&
           a.precision == b.precision && a.interval == b.interval;
}
