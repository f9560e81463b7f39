// What `kinemesh info` says about the files that characters are built from and played with.
#ifndef KM_CLI_INFO_FILE_H
#define KM_CLI_INFO_FILE_H

#include <kinemesh/error.h>

#include <jansson.h>

// Reads all of a mesh, point cache, sequence (a folder, glob or %04d pattern), manifest or script. `facts`
// gets an object for the caller to release, or NULL on failure. docs/formats.md lists its keys.
km_status km_info_of_file(const char *path, json_t **facts, km_error *error);

#endif
