#include "server/roster.h"

static km_roster *new_roster(km_viewer *viewer, const km_session *session, uint32_t change_count) {
    km_roster *roster = km_allocate(1, sizeof *roster + change_count * sizeof *roster->changes);
    roster->letter = (km_letter){.kind = KM_LETTER_ROSTER, .viewer = viewer};
    roster->fps = session->fps;
    return roster;
}

static km_roster_change renew_feed(km_viewer *viewer, uint32_t number, const km_instance *instance) {
    km_roster_change change = {number, km_viewer_feed(viewer, number) != NULL};
    km_viewer_watch(viewer, number, NULL, (km_view){0});
    if (instance && !km_viewer_is_current(viewer, number, instance)) {
        km_viewer_watch(viewer, number, instance, km_view_fit(viewer->terms.others_view, instance->entry));
        change.entry = instance->entry;
        change.identity = instance->identity;
        memcpy(change.label, instance->label, sizeof change.label);
    }
    return change;
}

km_roster *km_roster_review(km_viewer *viewer, const km_session *session, bool is_complete) {
    uint32_t count = 0;
    for (uint32_t i = 0; viewer->told_serial != session->serial && i < session->slot_count; i++) {
        count += !km_viewer_is_current(viewer, i, session->instances[i]);
    }
    viewer->told_serial = session->serial;
    is_complete &= !viewer->told_complete;
    if (count == 0 && viewer->told_fps == session->fps && !is_complete) {
        return NULL;
    }
    km_roster *roster = new_roster(viewer, session, count);
    for (uint32_t i = 0; roster->count < count; i++) {
        if (!km_viewer_is_current(viewer, i, session->instances[i])) {
            roster->changes[roster->count++] = renew_feed(viewer, i, session->instances[i]);
        }
    }
    viewer->told_fps = session->fps;
    viewer->told_complete |= roster->is_complete = is_complete;
    return roster;
}

km_roster *km_roster_vacate(km_viewer *viewer, const km_session *session, uint32_t number) {
    if (!km_viewer_feed(viewer, number)) {
        return NULL;
    }
    km_roster *roster = new_roster(viewer, session, 1);
    roster->changes[roster->count++] = renew_feed(viewer, number, NULL);
    return roster;
}
