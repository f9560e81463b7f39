// Finding the files of a sequence of meshes or images, and their order.
#ifndef KM_FORMATS_SEQUENCE_H
#define KM_FORMATS_SEQUENCE_H

#include <kinemesh/error.h>
#include <kinemesh/progress.h>

#include <stdbool.h>
#include <stdint.h>

typedef struct km_sequence {
    uint32_t count; // At least 1.
    char **paths;
} km_sequence;

// The number in each file's name, or else its place in the sequence. Released with free().
int64_t *km_sequence_numbers(const km_sequence *sequence);

// Lists the OBJ or PLY files of a folder, glob or %04d pattern by their numbers, and warns of gaps. Any other
// `source` is a sequence of one. Wildcards in its first `literal_length` bytes are ordinary characters. On
// failure there is nothing to free.
km_status km_sequence_find(const char *source, uint32_t literal_length, const km_progress *progress,
                           km_sequence *sequence, km_error *error);
void km_sequence_free(km_sequence *sequence);

// The same for images, which are told by their names.
km_status km_image_sequence_find(const char *source, uint32_t literal_length, const km_progress *progress,
                                 km_sequence *sequence, km_error *error);
bool km_is_image_file(const char *name);

#endif
