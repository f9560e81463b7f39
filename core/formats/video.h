// The frames of a video file, decoded by the ffmpeg program.
#ifndef KM_FORMATS_VIDEO_H
#define KM_FORMATS_VIDEO_H

#include "formats/image.h"

typedef struct km_video km_video;

typedef struct km_video_facts {
    uint32_t width, height;
    uint32_t frame_count; // At least 1.
    float fps;            // 0 if it is not known.
} km_video_facts;

// Decodes the file once to count its frames, since headers are often wrong about them.
km_status km_video_open(const char *path, km_video **video, km_video_facts *facts, km_error *error);
void km_video_close(km_video *video); // Harmless on NULL.

// Thread-safe. Any order works, but going back further than threads overtake each other decodes the file from
// its start again. On failure there is nothing to free.
km_status km_video_read(km_video *video, uint32_t frame, km_pixels *pixels, km_error *error);

#endif
