// Telling a viewer who has come to its room and who has gone. It is told only when it has credit, and only
// how the room now differs from what it knows, so nothing piles up for one that does not read.
#ifndef KM_SERVER_ROSTER_H
#define KM_SERVER_ROSTER_H

#include "server/session.h"
#include "server/viewer.h"

typedef struct km_roster_change {
    uint32_t instance;
    bool has_left;                 // What had that number.
    const km_catalog_entry *entry; // Of what has it now, or NULL.
    uint64_t identity;
    char label[KM_NAME_SIZE];
} km_roster_change;

// Allocated, with its changes.
typedef struct km_roster {
    km_letter letter; // First, so that a KM_LETTER_ROSTER can be cast to its roster.
    float fps;
    bool is_complete;
    uint32_t count;
    km_roster_change changes[];
} km_roster;

// Brings the viewer's feeds up to date. NULL if there is nothing to tell.
km_roster *km_roster_review(km_viewer *viewer, const km_session *session, bool is_complete);

// For a number that the viewer's own character is about to take. NULL if it knows nothing by that number.
km_roster *km_roster_vacate(km_viewer *viewer, const km_session *session, uint32_t number);

#endif
