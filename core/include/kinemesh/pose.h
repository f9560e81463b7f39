// One frame of a character: a place on the floor, and a weighted list of its reference frames.
#ifndef KINEMESH_POSE_H
#define KINEMESH_POSE_H

#include <kinemesh/character.h>

#define KM_MAX_POSE_TERMS 152

// A point (x, y, z) in the character's own frame is in the world at
// (place.x + x cos h + z sin h, y, place.z + z cos h - x sin h), where h is the heading.
typedef struct km_placement {
    double x, z;
    float heading; // Degrees, from -180 to 180.
} km_placement;

typedef struct km_pose_term {
    uint32_t frame;
    float weight; // From -2 to 2.
} km_pose_term;

typedef struct km_pose {
    km_placement placement;
    uint32_t term_count;
    km_pose_term terms[KM_MAX_POSE_TERMS];
} km_pose;

typedef struct km_pose_mesh {
    uint32_t number;   // Counting through all the clips' frames.
    uint32_t geometry; // A piece.
    uint32_t part_count;
    const km_mesh_part *parts;
} km_pose_mesh;

// An unaligned character's pose is one captured frame. This is for such characters, and what follows is not.
km_pose_mesh km_pose_mesh_of(const km_character *character, const km_pose *pose);

// Blends the pose in the character's own frame. `points` gets 3 * point_stride values in units of point_unit:
// all x, then all y, then all z, each padded with zeros. Allocates nothing; the same bytes on any processor.
void km_pose_blend(const km_character *character, const km_pose *pose, int16_t *points);

// The pose as info.component_count coefficients of the character's basis. The same on any processor.
void km_pose_coefficients(const km_character *character, const km_pose *pose, float *coefficients);

// Takes blended points into the world: `positions` gets x, y, z in metres for each vertex of the input.
void km_pose_place(const km_character *character, km_placement placement, const int16_t *points,
                   float *positions);

#endif
