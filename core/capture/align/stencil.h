// A template made ready for tracking. Its vertices are welded into points, so that seams never open, and all
// tracking is of those.
#ifndef KM_ALIGN_STENCIL_H
#define KM_ALIGN_STENCIL_H

#include "capture/align/patches.h"
#include "capture/align/scan.h"

typedef enum km_grain { KM_GRAIN_COARSE, KM_GRAIN_MEDIUM, KM_GRAIN_FINE, KM_GRAIN_COUNT } km_grain;

// Owns its arrays.
typedef struct km_stencil {
    float height; // Of the subject.
    uint32_t vertex_count;
    uint32_t *vertex_points;
    km_surface surface; // Of the points, wound counter-clockwise from outside.
    km_patches patches[KM_GRAIN_COUNT];

    // The evenly spread points that are matched with a frame.
    uint32_t probe_count;
    uint32_t *probe_points;
    km_spot *probes; // At rest.
    bool has_colour;
} km_stencil;

// The mesh has a triangle.
km_stencil km_stencil_create(const km_mesh *mesh, float height);
void km_stencil_free(km_stencil *stencil);

// Gives the probes the colours of the scan that `points` lie on.
void km_stencil_dye(km_stencil *stencil, const km_vec3 *points, const km_scan *scan);

// These are released with free().
km_vec3 *km_stencil_normals(const km_stencil *stencil, const km_vec3 *points);
km_spot *km_stencil_probes(const km_stencil *stencil, const km_vec3 *points);

// The mean of something that each point has, over a point's neighbours. Its own if it has none.
km_vec3 km_mean_around(const km_surface *surface, const km_vec3 *values, uint32_t point);

#endif
