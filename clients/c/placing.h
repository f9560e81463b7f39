// Writing vertices into an engine's buffers, in its axes and units.
#ifndef KM_CLIENTS_PLACING_H
#define KM_CLIENTS_PLACING_H

#include "base/vector.h"
#include "clients/c/space.h"

#include <kinemesh/client.h>
#include <kinemesh/player.h>

#include <string.h>

typedef struct km_placing {
    km_vec3 rows[3]; // A turn about the vertical, and then the change of axes.
    double origin[3];
    float scale;
    const km_client_buffers *buffers;
} km_placing;

// `unit` is the metres in one step of the points that will be put.
static inline km_placing km_placing_for(const km_engine_space *space, km_placement placement, float unit,
                                        const km_client_buffers *buffers) {
    placement = buffers->in_world ? placement : (km_placement){0};
    float angle = placement.heading * KM_RADIANS_PER_DEGREE, cosine = cosf(angle), sine = sinf(angle);
    km_vec3 turn[3] = {{cosine, 0, sine}, {0, 1, 0}, {-sine, 0, cosine}};
    km_placing made = {.scale = unit * space->units_per_metre, .buffers = buffers};
    for (int i = 0; i < 3; i++) {
        made.rows[i] = km_scale(turn[space->source[i]], space->sign[i]);
    }
    km_floor_point_to_engine(space, placement.x, placement.z, made.origin);
    return made;
}

// The place need not be aligned.
static inline void km_put_floats(void *buffer, size_t stride, size_t vertex, const float *values,
                                 size_t count) {
    memcpy((uint8_t *)buffer + vertex * (stride ? stride : count * sizeof *values), values,
           count * sizeof *values);
}

static inline void km_put_position(const km_placing *placing, size_t vertex, km_vec3 point) {
    float values[3];
    for (int i = 0; i < 3; i++) {
        values[i] = (float)(placing->origin[i] + km_dot(placing->rows[i], point) * placing->scale);
    }
    km_put_floats(placing->buffers->positions, placing->buffers->position_stride, vertex, values, 3);
}

// `sum` may have any length. One of none points up.
static inline void km_put_normal(const km_placing *placing, size_t vertex, km_vec3 sum) {
    float length = km_length(sum), scale = length > 0 ? 1 / length : 1, values[3];
    for (int i = 0; i < 3; i++) {
        values[i] = km_dot(placing->rows[i], length > 0 ? sum : (km_vec3){0, 1, 0}) * scale;
    }
    km_put_floats(placing->buffers->normals, placing->buffers->normal_stride, vertex, values, 3);
}

#endif
