// The answers about the surface motion graph.
#ifndef KM_SERVER_PLAN_REPLIES_H
#define KM_SERVER_PLAN_REPLIES_H

#include "server/connection.h"

void km_reply_plan(km_connection *connection, const km_plan_job *job, km_buffer snapshots);
void km_reply_graph(km_connection *connection, uint32_t id, const km_character *character);
void km_reply_pose(km_connection *connection, uint32_t id, const km_character *character,
                   const km_pose *pose);
void km_reply_mesh(km_connection *connection, uint32_t id, const km_catalog_entry *entry,
                   const km_pose *pose);

#endif
