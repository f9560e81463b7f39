// What becomes of the application's commands, and its requests for plans and takes, when they cannot simply
// be sent and answered.
#ifndef KM_CLIENTS_COMMANDS_H
#define KM_CLIENTS_COMMANDS_H

#include "clients/c/state.h"

// Each connection's clock starts anew. This ties a timed command to the client's own clock, and from there to
// the latest session's.
void km_command_keep_time(const km_client *client, km_errand *errand);

// Takes over an errand. A command's REPLY will give `refusal`, which must be a constant.
void km_command_drop(km_client *client, km_errand *errand, const char *refusal);

// Drops the commands at the head of the queue that have no character, or are over the server's limits.
void km_commands_drop_hopeless(km_client *client);

// Drops those that are too late to be what their sender wants; or all.
void km_commands_drop_stale(km_client *client, bool all);

// Takes over a command that has been carried out. Until the next snapshot, resuming would undo it.
void km_command_hold(km_member *member, km_errand *errand);

// For when the connection has ended: queues again all that are unanswered, or that no snapshot holds.
void km_commands_recall(km_client *client);

// Makes the news of one that was dropped, if there is any.
void km_commands_report_dropped(km_client *client);

#endif
