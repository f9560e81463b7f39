// A studio: calibrated cameras and what they filmed, as a studio.yaml describes them.
#ifndef KM_CAPTURE_STUDIO_STUDIO_H
#define KM_CAPTURE_STUDIO_STUDIO_H

#include "capture/studio/recording.h"
#include "formats/calibration/calibration.h"

// How a camera's silhouettes are had.
typedef enum km_matting_kind {
    KM_MATTING_GUESSED, // By the images' alpha if they have it, else by the colour at their edges.
    KM_MATTING_GIVEN,
    KM_MATTING_BACKGROUND,
    KM_MATTING_CHROMA_KEY,
    KM_MATTING_THRESHOLD,
} km_matting_kind;

// Whether the subject is lighter or darker than what is round it.
typedef enum km_polarity { KM_POLARITY_GUESSED, KM_POLARITY_LIGHT, KM_POLARITY_DARK } km_polarity;

typedef struct km_matting {
    km_matting_kind kind;
    km_polarity polarity;
    km_vec3 key;     // sRGB from 0 to 1. Black stands for the colour at the images' edges.
    float threshold; // Of brightness, from 0 to 1. 0 to find it.
    float tolerance; // Scales how unlike the key or the background the subject must be.
} km_matting;

typedef struct km_studio_camera {
    char *name;        // Its number, from 0, and what else it is known by: "3 (cam03.xml)".
    char *calibration; // The file's path.
    km_recording images, silhouettes, background; // It has at least one of the first two.
    km_matting matting;
} km_studio_camera;

typedef struct km_studio {
    char *path;
    km_coordinates coordinates; // Of the calibration. Both are known.
    float fps;
    uint32_t frame_count; // At least 1, and the same in every recording but the backgrounds.
    uint32_t camera_count;
    km_camera *cameras; // In the world: metres, Y up. Each has the size of its images.
    km_studio_camera *sources;
} km_studio;

// On failure there is nothing to close.
km_status km_studio_open(const char *path, const km_progress *progress, km_studio *studio, km_error *error);
void km_studio_close(km_studio *studio); // Harmless on a zeroed one.

// A camera's image, or no pixels if it has only silhouettes. Thread-safe, and quickest in the frames' order.
// On failure there is nothing to free.
km_status km_studio_read(const km_studio *studio, uint32_t camera, uint32_t frame, km_pixels *pixels,
                         km_error *error);

// Puts the camera and the frame before a failure, and returns `status`.
km_status km_studio_locate(const km_studio *studio, uint32_t camera, uint32_t frame, km_status status,
                           km_error *error);

// The studio frame of a mesh that `kinemesh reconstruct` wrote: the last number in the file's name.
km_status km_studio_frame_of(const km_studio *studio, const char *mesh_path, uint32_t *frame,
                             km_error *error);

// Stands for every file's name, size and date.
uint64_t km_studio_fingerprint(const km_studio *studio);

#endif
