// Tracks one template through loose clips.
#ifndef KM_ALIGN_PURSUIT_H
#define KM_ALIGN_PURSUIT_H

#include "capture/align/trail.h"

typedef struct km_quarry {
    const km_overview *overview;
    const km_mesh *mesh; // The template, in the world.
    uint32_t home;       // The frame that it lies on, or KM_NO_FRAME if it is the overview's guest.
    const bool *chosen;  // The frames to track.
} km_quarry;

// The caller sets all of `trail` but its stencil and route, and frees it whatever happens. Uses every core,
// shows progress, and goes on from the journal's records.
km_status km_pursue(km_trail *trail, km_quarry quarry, km_error *error);

// The same through every frame, with the usual options. The journal's fingerprint must stand for the mesh.
km_status km_pursue_everywhere(const km_loose *loose, km_journal *journal, const km_mesh *mesh, uint32_t home,
                               km_trail *trail, km_error *error);

// The template's vertices in a frame that was tracked. Thread-safe, and fit for a km_delivery.
km_status km_trail_positions(void *trail, uint32_t frame, km_vec3 *positions, km_error *error);

void km_trail_free(km_trail *trail); // Harmless on a zeroed one.

#endif
