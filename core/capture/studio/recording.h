// A run of pictures of one size, from image files or from a video.
#ifndef KM_CAPTURE_STUDIO_RECORDING_H
#define KM_CAPTURE_STUDIO_RECORDING_H

#include "formats/sequence.h"
#include "formats/video.h"

typedef struct km_recording {
    char *source; // A file, a folder, a glob or a %04d pattern. NULL if there is no such recording.
    uint32_t literal_length; // Of its start, in which * is no wildcard.
    km_video_facts facts;    // The rest is filled in by opening it.
    km_sequence files;
    km_video *video; // NULL for images.
} km_recording;

// One file that is not named as an image is taken for a video. Close the recording either way.
km_status km_recording_open(km_recording *recording, const km_progress *progress, km_error *error);
void km_recording_close(km_recording *recording);

// Thread-safe. On failure there is nothing to free.
km_status km_recording_read(const km_recording *recording, uint32_t frame, km_pixels *pixels,
                            km_error *error);

// The file that holds a frame.
const char *km_recording_path(const km_recording *recording, uint32_t frame);

#endif
