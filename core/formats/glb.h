// An animation as a GLB file, without extensions: one node that moves over the floor, with one morphing mesh.
#ifndef KM_FORMATS_GLB_H
#define KM_FORMATS_GLB_H

#include "formats/morphs.h"

#include <stdio.h>

// The mesh has a triangle. False, with nothing written, if the file would be over the format's 4 GiB. The
// caller checks `stream` for errors.
bool km_glb_write(const char *name, const km_animation *animation, const km_morphs *morphs, FILE *stream);

#endif
