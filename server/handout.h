// When a viewer is handed snapshots of its own characters.
#ifndef KM_SERVER_HANDOUT_H
#define KM_SERVER_HANDOUT_H

#include "server/session.h"
#include "server/viewer.h"

// Adds to the answer of an order that has been carried out.
void km_hand_out_with_order(km_viewer *viewer, const km_session *session, km_order *order, double now);

// Adds those that are due to the Tick being gathered, after its Frames.
void km_hand_out_with_tick(km_viewer *viewer, const km_session *session, double now);

#endif
