// The units and up axis of a file: converting from them, and telling them from the data where nobody says.
#ifndef KM_FORMATS_COORDINATES_H
#define KM_FORMATS_COORDINATES_H

#include "geometry/mesh.h"

#include <stdbool.h>

typedef enum km_axis {
    KM_AXIS_UNKNOWN,
    KM_AXIS_X,
    KM_AXIS_Y,
    KM_AXIS_Z,
    KM_AXIS_MINUS_X,
    KM_AXIS_MINUS_Y,
    KM_AXIS_MINUS_Z,
} km_axis;

// All zero where nothing is known.
typedef struct km_coordinates {
    float unit; // In metres.
    km_axis up;
} km_coordinates;

// From "z", "+Z" or "-z".
km_axis km_axis_named(const char *name);
const char *km_axis_name(km_axis axis); // Of a known one.
km_vec3 km_axis_vector(km_axis axis);

// In metres, from "cm" or "centimetres"; 0 for a name that is not known.
float km_unit_named(const char *name);
const char *km_unit_name(float unit); // For a message.

// As a file gives it: its name, or else its length in metres. Released with free().
char *km_unit_text(float unit);

// Into metres with Y up, by the shortest rotation.
km_vec3 km_to_world(km_coordinates coordinates, km_vec3 position);

// The inverse.
km_vec3 km_from_world(km_coordinates coordinates, km_vec3 position);

// Metres, centimetres or millimetres: the first that makes `size` believable for a character.
float km_guess_unit(float size);

// One of those or `known_unit`: whichever brings `size` nearest to that of another pose, `known_size`.
float km_match_unit(float size, float known_size, float known_unit);

// Counts the frames that stand on a floor through the origin. Start from {0}.
typedef struct km_stance {
    uint64_t frames, on_y, on_z;
} km_stance;

void km_stance_add(km_stance *stance, const km_frames *frames);

// Y or Z, or unknown if the frames do not show it.
km_axis km_stance_up(km_stance stance);

#endif
