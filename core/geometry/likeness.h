// How alike frames are, without any correspondence between their vertices. See docs/similarity.md.
// Where on the floor a frame stands does not count. How high it is does, so all frames need the same floor.
#ifndef KM_GEOMETRY_LIKENESS_H
#define KM_GEOMETRY_LIKENESS_H

#include "base/vector.h"

#include <stddef.h>
#include <stdint.h>

// Borrows everything. The mesh may be open, in pieces, overlapping, thin, and wound either way. Y is up, and
// coordinates lie within 1e30 of 0.
typedef struct km_likeness_frame {
    const km_vec3 *positions;
    const uint32_t *triangles;
    uint32_t triangle_count;

    // Colour is optional, and comes from `colour_at` if that is set, or else from `colours`.
    const uint8_t *colours; // sRGB red, green, blue and alpha for each vertex. Alpha is ignored.
    // sRGB from 0 to 1, at the place in a triangle where its corners have these weights, which sum to 1.
    km_vec3 (*colour_at)(const void *context, uint32_t triangle, const float weights[3]);
    const void *context;
} km_likeness_frame;

// One frame's descriptor: 64 KB, or 92 KB with colour. Immutable.
typedef struct km_likeness km_likeness;

// `height` sizes the voxels and bins. It is positive, and the same for all frames that are compared: the
// character's height, or its longest side if that is much more. Thread-safe.
km_likeness *km_likeness_create(const km_likeness_frame *frame, float height);

// Harmless on NULL.
void km_likeness_free(km_likeness *likeness);

// The two are on different scales.
typedef enum km_likeness_measure {
    KM_LIKENESS_SHAPE,  // Euclidean, between histograms that each sum to 1.
    KM_LIKENESS_COLOUR, // Shape and colour: earth mover's, in the unit of `height`. All frames need colour.
} km_likeness_measure;

// Sets distances[r * column_count + c] to the least distance between rows[r] and columns[c], over the whole
// degrees of yaw within `yaw_limit` radians of 0 (KM_PI for all).
// `yaws`, unless NULL, gets those yaws in radians, from -pi to pi: km_turn(km_yaw_of(yaw), p) of the points p
// of the COLUMN's frame makes it face as the ROW's does.
// Uses every core, and gives the same bytes on any number. One array as both rows and columns takes half the
// time, and gives an exactly symmetric matrix.
void km_likeness_matrix(km_likeness_measure measure, km_likeness *const *rows, size_t row_count,
                        km_likeness *const *columns, size_t column_count, float yaw_limit, float *distances,
                        float *yaws);

#endif
