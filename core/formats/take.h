// The frames of one recording, from a point cache or a mesh sequence, as its files have them.
#ifndef KM_FORMATS_TAKE_H
#define KM_FORMATS_TAKE_H

#include "formats/cache.h"
#include "formats/sequence.h"

typedef struct km_take_file {
    const char *source;
    uint32_t frame_count;
    bool is_cache;
    km_cache cache;
    km_sequence sequence;
} km_take_file;

// Counts the frames, and reads none. For `literal_length` see km_sequence_find(). `source` must outlive the
// take. Closing is harmless after a failure, and on a zeroed take.
km_status km_take_file_open(const char *source, uint32_t literal_length, const km_progress *progress,
                            km_take_file *take, km_error *error);
void km_take_file_close(km_take_file *take);

// The rate that the file states, or else the one that follows from the rate of its scene.
float km_take_file_fps(const km_take_file *take, float scene_fps);

// Reads `count` frames from `first` on, which the take must hold, using every core. They must have the
// vertices of `mesh`, and any faces that they have must agree with it and with each other. `frames` may be
// NULL, to check them without keeping them. On failure there is nothing to free.
km_status km_take_file_read(const km_take_file *take, uint32_t first, uint32_t count, const km_mesh *mesh,
                            km_frames *frames, km_error *error);

#endif
