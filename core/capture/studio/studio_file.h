// Reading a studio.yaml and its calibrations, but none of its pictures.
#ifndef KM_CAPTURE_STUDIO_STUDIO_FILE_H
#define KM_CAPTURE_STUDIO_STUDIO_FILE_H

#include "capture/studio/studio.h"

// Leaves the recordings unopened, the cameras in the calibration's coordinates, and zero for what the file
// does not say. Close the studio either way.
km_status km_studio_file_read(const char *path, km_studio *studio, km_error *error);

#endif
