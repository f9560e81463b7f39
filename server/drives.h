// A client's requests about mocap. A Drive goes from the socket thread to a planner and back, and then to the
// session as an order.
#ifndef KM_SERVER_DRIVES_H
#define KM_SERVER_DRIVES_H

#include "server/connection.h"

// Three minutes of a CMU take.
#define KM_MAX_TAKE_BYTES (16 << 20)

void km_request_upload(km_connection *connection, const Kinemesh__SendTake *part);
void km_request_drive(km_connection *connection, const Kinemesh__Drive *drive);
void km_request_joints(km_connection *connection, const Kinemesh__SendJoints *joints);

// Takes a rehearsal back from its planner.
void km_drives_take_back(km_rehearsal *rehearsal);

#endif
