// The character file as a container: a header, a table of tagged sections, and their bytes. Readers pass over
// tags that they do not know, so sections can be added without a new version.
#ifndef KM_CHARACTER_CONTAINER_H
#define KM_CHARACTER_CONTAINER_H

#include "base/file.h"
#include "character/layout.h"

#define KM_FILE_VERSION 1

// Replaces `path` atomically.
km_status km_container_write(const char *path, const km_sections *sections, km_error *error);

// Checks the header and the checksum, and points `sections` into `file`. Messages do not name the file.
km_status km_container_read(km_mapped_file file, km_sections *sections, uint64_t *checksum, km_error *error);

// Whether the file starts as a character file does.
bool km_is_character_file(const char *path);

#endif
