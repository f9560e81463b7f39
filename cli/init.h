#ifndef KM_CLI_INIT_H
#define KM_CLI_INIT_H

#include "cli/cli.h"

extern const km_verb km_init_verb;

#endif
