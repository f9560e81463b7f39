// Bringing the server's characters and views into line with those that the application wants.
#ifndef KM_CLIENTS_SETTLING_H
#define KM_CLIENTS_SETTLING_H

#include "clients/c/state.h"

// Packs the next request and returns its size, or 0 if there is none for now.
size_t km_settle_cast(km_client *client);

// Makes the news of a character that the server would not allow, or of the end of km_client_leave().
void km_settling_report(km_client *client);

#endif
