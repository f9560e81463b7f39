// Taking root motion out of frames that share no vertices. The position is the centroid of the surface. The
// heading follows the yaws at which the shape histograms match, and forward is the way that the clips travel.
#ifndef KM_AUTHOR_BEARINGS_H
#define KM_AUTHOR_BEARINGS_H

#include "author/album.h"

// Centres every mesh and turns it to face +Z, and fills in the strides that put it back.
void km_take_bearings(km_album *album);

#endif
