// How the template fits one frame.
#ifndef KM_REPORT_FIT_PICTURE_H
#define KM_REPORT_FIT_PICTURE_H

#include "capture/align/align.h"
#include "report/html.h"

// Four views in a row: the captured frame from two opposite sides, red where the template is far from it, and
// then the template, with a chequer that is fixed to it. Thread-safe. On failure there is nothing to free.
km_status km_fit_picture(km_alignment *alignment, uint32_t frame, km_pixels *picture, km_error *error);

#endif
