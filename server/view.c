#include "server/view.h"

#include "base/fail.h"

km_status km_view_from_wire(const Kinemesh__View *message, km_view *view, km_error *error) {
    static const Kinemesh__View usual = KINEMESH__VIEW__INIT;
    message = message ? message : &usual;
    bool basis = message->stream == KINEMESH__STREAM__STREAM_BASIS;
    bool mesh = message->stream == KINEMESH__STREAM__STREAM_MESH;
    if (!basis && !mesh && message->stream != KINEMESH__STREAM__STREAM_VERTEX) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "stream %d is unknown; this server has the vertex, basis and mesh streams",
                       message->stream);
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
                      message->interval ? message->interval : 1,
                      mesh};
    return KM_OK;
}

Kinemesh__View km_view_to_wire(km_view view) {
    Kinemesh__View message = KINEMESH__VIEW__INIT;
    message.stream = view.mesh    ? KINEMESH__STREAM__STREAM_MESH
                     : view.basis ? KINEMESH__STREAM__STREAM_BASIS
                                  : KINEMESH__STREAM__STREAM_VERTEX;
    message.level = view.level;
    message.precision = view.precision;
    message.interval = view.interval;
    message.hidden = view.hidden;
    message.inspected = view.inspected;
    return message;
}

km_status km_view_check(km_view view, const km_catalog_entry *entry, km_error *error) {
    if (entry->info->meshes.count > 0) {
        return KM_OK;
    }
    if (view.mesh) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "%s is aligned, so it has no mesh stream; use the vertex stream", entry->info->name);
    }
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
    view.mesh = entry->info->meshes.count > 0;
    view.precision = view.mesh ? KM_NORMAL_PRECISION : view.precision;
    view.basis &= entry->basis_hash[0] != '\0';
    view.level = view.level < entry->info->level_count ? view.level : entry->info->level_count;
    return view;
}

bool km_views_equal(km_view a, km_view b) {
    return a.basis == b.basis && a.mesh == b.mesh && a.hidden == b.hidden && a.inspected == b.inspected &&
           a.level == b.level && a.precision == b.precision && a.interval == b.interval;
}
