// Reading whole files, and writing them so that a failure leaves nothing half done.
#ifndef KM_BASE_FILE_H
#define KM_BASE_FILE_H

#include <kinemesh/error.h>

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

// A read-only view of a regular file. `bytes` is not NUL-terminated, and is not NULL even if `size` is 0.
typedef struct km_mapped_file {
    const uint8_t *bytes;
    size_t size;
} km_mapped_file;

km_status km_file_map(const char *path, km_mapped_file *file, km_error *error);

// The same view, of a private copy: nothing that is later done to the file can change it.
km_status km_file_copy(const char *path, km_mapped_file *file, km_error *error);

void km_file_unmap(km_mapped_file *file);

// A file that appears under its name only when it is complete. Write to `stream`, then commit or abandon.
// Until then it has no name where the file system allows that, so not even a killed process leaves a trace.
typedef struct km_new_file {
    FILE *stream;
    char *path;
    char *temporary_path; // NULL while the file has no name.
} km_new_file;

km_status km_new_file_open(const char *path, km_new_file *file, km_error *error);

// Reports any earlier write error, flushes to disk, and replaces `path`. Releases `file` either way.
km_status km_new_file_commit(km_new_file *file, km_error *error);

// Harmless on a zeroed or committed file.
void km_new_file_abandon(km_new_file *file);

// Writes a whole file in the same way.
km_status km_file_write(const char *path, const void *bytes, size_t size, km_error *error);

// Makes the folder, and those above it, unless they exist.
km_status km_folder_make(const char *folder, km_error *error);

#endif
