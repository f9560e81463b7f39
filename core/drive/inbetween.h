// From a retrieved path to a mesh (Huang et al. 2015, 5.2.2). The path's place in each take is averaged over
// a short window, which turns repeats and skips into a change of pace, and links into fades. The stills are
// then blended non-linearly.
#ifndef KM_DRIVE_INBETWEEN_H
#define KM_DRIVE_INBETWEEN_H

#include "drive/trellis.h"
#include "geometry/blender.h"

enum { KM_MOST_HALF_WINDOW = 16 };

typedef struct km_inbetweener km_inbetweener;

// Both must outlive it. The blender's surface is of the character's points.
km_inbetweener *km_inbetweener_create(const km_anatomy *anatomy, const km_blender *blender);
void km_inbetweener_free(km_inbetweener *inbetweener);

// The frame at `path[0]`, in the character's own frame. The path goes from `-before` to `after`, neither of
// which is over `half_window`.
void km_inbetween(km_inbetweener *inbetweener, const km_still_match *path, int before, int after,
                  int half_window, km_vec3 *points);

#endif
