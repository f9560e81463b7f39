// The page about an alignment: each frame's error, the frames that failed, and pictures.
#ifndef KM_REPORT_ALIGNMENT_H
#define KM_REPORT_ALIGNMENT_H

#include "capture/align/align.h"

// One file, which needs no other.
km_status km_write_alignment_report(km_alignment *alignment, const char *path, km_error *error);

#endif
