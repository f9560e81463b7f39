// What every clip of a character shares: its points, how they hang together, and its size.
#ifndef KM_AUTHOR_BODY_H
#define KM_AUTHOR_BODY_H

#include "base/statistics.h"
#include "formats/source.h"
#include "geometry/algebra.h"
#include "geometry/blender.h"

enum { KM_SKETCH_POINTS = 256, KM_SKETCH_SIZE = 3 * KM_SKETCH_POINTS };

typedef struct km_body {
    uint32_t *vertex_points; // The point of each of the source's vertices.
    km_surface surface;      // Over points.
    km_blender *blender;
    float fps;
    float height;
    float ground; // The level that the lowest point usually rests at.
    bool stands;  // That is near the floor. Else it hangs or flies, and has no feet.
    uint32_t sketch_points[KM_SKETCH_POINTS];
} km_body;

// Joins the vertices that always coincide into points, and rewrites the source's clips to hold points.
km_body *km_body_create(km_source *source);
void km_body_free(km_body *body);

// One row for each frame: a sample of its points, even by area, scaled so that the distance between two rows
// is the RMS distance between the two surfaces.
km_table km_body_sketch(const km_body *body, const km_frames *frames);

float km_row_distance_squared(const float *a, const float *b, uint32_t size);

#endif
