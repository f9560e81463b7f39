// All that is learnt of a character for mocap to drive it. That takes a fraction of a second, so none of it
// is stored in its file.
#ifndef KM_DRIVE_REPERTOIRE_H
#define KM_DRIVE_REPERTOIRE_H

#include "drive/deformer.h"
#include "drive/trellis.h"

typedef enum km_drive_model {
    KM_MODEL_PARTS,    // Retrieval, and a deformation space for each part.
    KM_MODEL_WHOLE,    // The same with one space for the whole body.
    KM_MODEL_NONE,     // Retrieval and interpolation alone.
    KM_MODEL_SKINNING, // Plain skinning of the character's first frame.
} km_drive_model;

// Immutable once made, so any number of drivers on any threads may share it.
typedef struct km_repertoire {
    km_drive_model model;
    km_anatomy anatomy;
    km_buffer links;
    km_surface surface; // Of points. It rests in the character's first frame.
    km_blender *blender;
    km_binding *bindings;
    km_deformer *deformer; // NULL for the last two models.
} km_repertoire;

// The character has passed km_anatomy_check(), and must outlive it.
km_repertoire *km_repertoire_create(const km_character *character, km_drive_model model);
void km_repertoire_free(km_repertoire *repertoire);

#endif
