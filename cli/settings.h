// A verb's options from three places. A flag comes before the environment, and that before the YAML file:
// --max-load 70, KINEMESH_MAX_LOAD=70, and "max-load: 70".
#ifndef KM_CLI_SETTINGS_H
#define KM_CLI_SETTINGS_H

#include "base/memory.h"
#include "cli/cli.h"
#include "server/keys.h"

typedef struct km_settings {
    km_arguments arguments; // Its operands are KINEMESH_CHARACTERS or "characters" if none were given.
    km_buffer owned;        // Pointers to what has been allocated for it.
} km_settings;

// The verb must have --config. Lists have commas between, and paths in the file are relative to it. Free the
// settings even if this fails.
km_status km_settings_read(const km_arguments *given, km_settings *settings, km_error *error);
void km_settings_free(km_settings *settings);

// From the file, if it is not NULL, or else from KINEMESH_KEY. Leaves `keys` alone if there is neither. There
// is no flag for the key itself, since other users can read a process's arguments.
km_status km_settings_read_keys(const char *path, km_keys *keys, km_error *error);

#endif
