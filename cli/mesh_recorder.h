// Writes an unaligned character's poses as numbered meshes.
#ifndef KM_CLI_MESH_RECORDER_H
#define KM_CLI_MESH_RECORDER_H

#include "codec/mesh_decoder.h"
#include "formats/mesh_sequence.h"

#include <kinemesh/pose.h>

// Start from {0}, and close it whatever happens.
typedef struct km_mesh_recorder {
    const km_character_info *info;
    km_mesh_sequence *sequence;
    km_mesh_decoder *decoder;
} km_mesh_recorder;

// A run of a frame's triangles. Its material's own image is not looked at, and `image` has no bytes if there
// is none.
typedef struct km_recorded_part {
    uint32_t triangle_count;
    km_material material;
    km_image image;
} km_recorded_part;

// `info` must outlive the recorder.
km_status km_mesh_recorder_open(const char *path, const km_character_info *info, km_mesh_recorder *recorder,
                                km_error *error);

// Adds a frame of the mesh stream.
km_status km_mesh_recorder_add(km_mesh_recorder *recorder, km_placement placement, const km_mesh_frame *frame,
                               const km_recorded_part *parts, uint32_t part_count, km_error *error);
km_status km_mesh_recorder_add_pose(km_mesh_recorder *recorder, const km_character *character,
                                    const km_pose *pose, km_error *error);

void km_mesh_recorder_close(km_mesh_recorder *recorder);

#endif
