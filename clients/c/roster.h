// From a Roster to news of others' characters.
#ifndef KM_CLIENTS_ROSTER_H
#define KM_CLIENTS_ROSTER_H

#include "clients/c/state.h"

// Goes on with the line's message, if it is a Roster, until there is news or it is used up. After a failure
// the connection cannot go on.
km_status km_client_read_roster(km_client *client, km_error *error);

#endif
