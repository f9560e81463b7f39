// The body's rigid parts, found from how its points move.
#ifndef KM_AUTHOR_PARTS_H
#define KM_AUTHOR_PARTS_H

#include "author/library.h"

// The rotation of each of KM_MAX_PARTS parts in each pose, as [pose][part]. Released with free().
km_quaternion *km_part_rotations(const km_body *body, const km_library *library);

#endif
