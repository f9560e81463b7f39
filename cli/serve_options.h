// From the settings of "kinemesh serve" to the server's options.
#ifndef KM_CLI_SERVE_OPTIONS_H
#define KM_CLI_SERVE_OPTIONS_H

#include "cli/cli.h"
#include "server/server.h"

// Changes those that are set; the keys must have been read. Prints a usage error and returns false on a bad
// one.
bool km_serve_options_read(const km_arguments *arguments, km_server_options *options);

#endif
