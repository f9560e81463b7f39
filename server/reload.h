// Loading the characters and the certificate anew, without holding up the socket thread.
#ifndef KM_SERVER_RELOAD_H
#define KM_SERVER_RELOAD_H

#include "server/hub.h"

// Start from {0}, with `hub` set. It must last until the loop has run dry.
typedef struct km_reload {
    uv_work_t work; // First, so that its callbacks can find the reload.
    km_hub *hub;
    bool is_running, is_wanted_again;
    km_catalog *catalog; // The result, or else NULL and
    km_error error;      // why.
} km_reload;

// If any character is bad, all the old ones stay.
void km_reload_begin(km_reload *reload, uv_loop_t *loop);

#endif
