#include "capture/studio/recording.h"

#include "base/fail.h"

km_status km_recording_open(km_recording *recording, const km_progress *progress, km_error *error) {
    KM_TRY(km_image_sequence_find(recording->source, recording->literal_length, progress, &recording->files,
                                  error));
    const char *first = recording->files.paths[0];
    if (!km_is_image_file(first)) {
        return km_video_open(first, &recording->video, &recording->facts, error);
    }
    km_pixels pixels;
    KM_TRY(km_image_read(first, &pixels, error));
    recording->facts = (km_video_facts){pixels.width, pixels.height, recording->files.count};
    free(pixels.rgba);
    return KM_OK;
}

void km_recording_close(km_recording *recording) {
    km_video_close(recording->video);
    km_sequence_free(&recording->files);
    free(recording->source);
    *recording = (km_recording){0};
}

const char *km_recording_path(const km_recording *recording, uint32_t frame) {
    return recording->files.paths[recording->video ? 0 : frame];
}

km_status km_recording_read(const km_recording *recording, uint32_t frame, km_pixels *pixels,
                            km_error *error) {
    if (recording->video) {
        return km_video_read(recording->video, frame, pixels, error);
    }
    km_pixels read;
    *pixels = (km_pixels){0};
    KM_TRY(km_image_read(km_recording_path(recording, frame), &read, error));
    if (read.width != recording->facts.width || read.height != recording->facts.height) {
        free(read.rgba);
        return KM_FAIL(error, KM_ERROR_INVALID, "%s: %u by %u pixels, but frame 0 has %u by %u",
                       km_recording_path(recording, frame), read.width, read.height, recording->facts.width,
                       recording->facts.height);
    }
    *pixels = read;
    return KM_OK;
}
