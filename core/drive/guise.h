// The looks of a driven character: those of the frame that was retrieved, with a fade wherever retrieval
// jumps.
#ifndef KM_DRIVE_GUISE_H
#define KM_DRIVE_GUISE_H

#include "drive/driver.h"

#include <kinemesh/looks.h>

// Start from {0}.
typedef struct km_guise {
    km_looks shown; // None if the character has none.
    km_looks before;
    float fade; // From 0 to 1.
    uint32_t take, pose;
} km_guise;

void km_guise_follow(km_guise *guise, const km_character *character, const km_driven_frame *frame,
                     float seconds);

#endif
