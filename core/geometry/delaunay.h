// Delaunay triangulation of a few scattered points in up to three dimensions.
#ifndef KM_GEOMETRY_DELAUNAY_H
#define KM_GEOMETRY_DELAUNAY_H

#include "base/vector.h"

#include <stdint.h>

typedef struct km_cell {
    uint32_t corners[4];
} km_cell;

// `cells` is released with free().
typedef struct km_triangulation {
    uint32_t corner_count; // Of every cell: 1 for a point, up to 4 for tetrahedra.
    uint32_t cell_count;
    km_cell *cells;
} km_triangulation;

// Points that lie on a plane or a line, to within a fiftieth of their extent, get triangles or segments.
// Slivers on the hull are left out, as they would join far points past a near one. Tries every possible cell,
// so it is for dozens of points, not thousands.
km_triangulation km_delaunay(const km_vec3 *points, uint32_t count);

#endif
