// The demo's character.yaml, with comments that make it an example to copy.
#ifndef KM_DEMO_MANIFEST_H
#define KM_DEMO_MANIFEST_H

#include "demo/clips.h"

#include <stdint.h>
#include <stdio.h>

// The pose of mesh.ply, in which the manifest marks the joints.
demo_pose km_demo_mesh_pose(void);

// Errors are left in the stream's error indicator.
void km_demo_print_manifest(const demo_clips *clips, uint32_t fingertip, FILE *stream);

#endif
