// Between Kinemesh's axes and units and an engine's.
#ifndef KM_CLIENTS_SPACE_H
#define KM_CLIENTS_SPACE_H

#include <stdbool.h>
#include <stdint.h>

// The engine's axis i is Kinemesh's axis `source[i]`, times `sign[i]`.
typedef struct km_engine_space {
    int source[3];
    float sign[3];
    float units_per_metre;
    bool left_handed, clockwise, v_down;
} km_engine_space;

// NULL if `space` is none of KM_CLIENT_SPACE_*.
const km_engine_space *km_engine_space_of(uint32_t space);

void km_point_from_engine(const km_engine_space *space, const float point[3], float metres[3]);
void km_floor_point_to_engine(const km_engine_space *space, double x, double z, double point[3]);

// Degrees. A direction that is straight up, or zero, gives 0.
float km_heading_from_engine(const km_engine_space *space, const float direction[3]);
void km_heading_to_engine(const km_engine_space *space, float heading, float quaternion[4]);

#endif
