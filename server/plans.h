// A client's requests about the surface motion graph. A plan goes from the socket thread to a planner and
// back, and then, if it is to be played, to the session as an order.
#ifndef KM_SERVER_PLANS_H
#define KM_SERVER_PLANS_H

#include "server/connection.h"

void km_request_plan(km_connection *connection, const Kinemesh__FindPlan *find);
void km_request_graph(km_connection *connection, const Kinemesh__FetchGraph *fetch);
void km_request_pose(km_connection *connection, const Kinemesh__FetchPose *fetch);

// Takes a job back from its planner.
void km_plans_take_back(km_plan_job *job);

#endif
