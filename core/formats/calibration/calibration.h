// Files that calibrate one camera or many.
#ifndef KM_FORMATS_CALIBRATION_CALIBRATION_H
#define KM_FORMATS_CALIBRATION_CALIBRATION_H

#include "formats/camera.h"
#include "formats/text.h"

enum { KM_MAX_CAMERAS = 1024 };

typedef struct km_calibrated {
    char name[256];     // What the file calls it, often its image's name. May be empty.
    km_camera camera;   // In the file's coordinates.
    bool may_face_back; // It comes from a bare matrix, whose sign means nothing.
} km_calibrated;

// Start from {0}. `cameras` is released with free().
typedef struct km_calibration {
    uint32_t count;
    km_calibrated *cameras;
} km_calibration;

// Tells the format from the contents. A COLMAP model is named by its folder or either file. The result has at
// least one camera. On failure there is nothing to free.
km_status km_calibration_read(const char *path, km_calibration *calibration, km_error *error);

// The rest is for the parsers. `path` is for messages.
km_status km_calibration_add(km_calibration *calibration, const char *path, const km_calibrated *camera,
                             km_error *error);
km_status km_matrices_parse(const char *path, const char *text, km_calibration *calibration, km_error *error);
km_status km_opencv_xml_parse(const char *path, const char *text, km_calibration *calibration,
                              km_error *error);
km_status km_opencv_yaml_parse(const char *path, const char *text, km_calibration *calibration,
                               km_error *error);
km_status km_colmap_parse(const char *path, const char *cameras, const char *images,
                          km_calibration *calibration, km_error *error);

#endif
