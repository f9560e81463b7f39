// A loose frame as evenly spread spots. However it was meshed and wound, they cover its outer surface and
// face outwards.
#ifndef KM_ALIGN_SCAN_H
#define KM_ALIGN_SCAN_H

#include "capture/align/finder.h"
#include "capture/journal.h"
#include "capture/loose.h"
#include "geometry/voxels.h"

// In heights of the subject, as are all lengths in this folder's constants.
#define KM_SPOT_SPACING 0.01f

// How the red, green and blue of a spot change along the surface.
typedef struct km_shading {
    km_vec3 slopes[3];
} km_shading;

// Owns its arrays.
typedef struct km_scan {
    uint32_t count;
    km_spot *spots;
    km_finder *finder;
    km_shading *shadings; // NULL if it is all of one colour.
} km_scan;

// The solid of a frame, at the size of voxel that scans use.
km_voxels km_solid_voxels(const km_mesh *mesh, float height);

// `solid` is from km_solid_voxels(). There are no spots if the mesh has no area.
km_scan km_scan_create(const km_loose_frame *frame, const km_voxels *solid, float height);
void km_scan_free(km_scan *scan); // Harmless on a zeroed one.

km_status km_scan_keep(const km_scan *scan, km_journal *journal, uint32_t frame, km_error *error);

// From the journal if it was kept, and else from the frame's file. On failure there is nothing to free.
km_status km_scan_read(const km_loose *loose, const km_journal *journal, uint32_t frame, km_scan *scan,
                       km_error *error);

// The colour at a place near a spot.
km_vec3 km_scan_colour(const km_scan *scan, uint32_t spot, km_vec3 place);

#endif
