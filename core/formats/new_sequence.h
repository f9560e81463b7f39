// Numbered files that appear together or not at all. They are written to a hidden folder, then moved.
#ifndef KM_FORMATS_NEW_SEQUENCE_H
#define KM_FORMATS_NEW_SEQUENCE_H

#include "base/memory.h"
#include "formats/frame_pattern.h"

#include <kinemesh/error.h>

typedef struct km_new_sequence {
    const char *folder; // Need not exist yet.
    km_frame_pattern pattern;
    char *staging;
    char **companions; // Their names.
    uint32_t companion_count;
    uint32_t count; // Of files, with the companions.
} km_new_sequence;

// `folder` itself, or the deepest part of it that exists. Released with free().
char *km_existing_part(const char *folder);

// `folder` and the pattern's text must outlive the sequence. Close it whatever happens.
km_status km_new_sequence_open(const char *folder, km_frame_pattern pattern, km_new_sequence *sequence,
                               km_error *error);

// A file beside the frames, such as their materials.
km_status km_new_sequence_add_companion(km_new_sequence *sequence, const char *name, const void *bytes,
                                        size_t size, km_error *error);
km_status km_new_sequence_add(km_new_sequence *sequence, const km_buffer *bytes, km_error *error);

// Makes the folder and replaces an earlier sequence of the same pattern, also where that one was longer.
// After a failure, the earlier files are as they were.
km_status km_new_sequence_commit(km_new_sequence *sequence, km_error *error);
void km_new_sequence_close(km_new_sequence *sequence);

#endif
