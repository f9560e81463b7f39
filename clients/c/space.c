#include "clients/c/space.h"

#include "base/vector.h"

#include <kinemesh/client.h>

#include <stddef.h>

static const km_engine_space spaces[] = {
    [KM_CLIENT_SPACE_NATIVE] = {{0, 1, 2}, {1, 1, 1}, 1},
    [KM_CLIENT_SPACE_UNITY] = {{0, 1, 2}, {-1, 1, 1}, 1, .left_handed = true, .clockwise = true},
    [KM_CLIENT_SPACE_UNREAL] = {{2, 0, 1}, {1, -1, 1}, 100, .left_handed = true, .v_down = true},
    [KM_CLIENT_SPACE_GODOT] = {{0, 1, 2}, {1, 1, 1}, 1, .clockwise = true, .v_down = true},
};

const km_engine_space *km_engine_space_of(uint32_t space) {
    return space < sizeof spaces / sizeof *spaces ? &spaces[space] : NULL;
}

void km_point_from_engine(const km_engine_space *space, const float point[3], float metres[3]) {
    for (int i = 0; i < 3; i++) {
        metres[space->source[i]] = point[i] * space->sign[i] / space->units_per_metre;
    }
}

void km_floor_point_to_engine(const km_engine_space *space, double x, double z, double point[3]) {
    double metres[3] = {x, 0, z};
    for (int i = 0; i < 3; i++) {
        point[i] = metres[space->source[i]] * space->sign[i] * space->units_per_metre;
    }
}

float km_heading_from_engine(const km_engine_space *space, const float direction[3]) {
    float way[3] = {0};
    km_point_from_engine(space, direction, way);
    return way[0] == 0 && way[2] == 0 ? 0 : atan2f(way[0], way[2]) / KM_RADIANS_PER_DEGREE;
}

// A mirror turns every rotation the other way.
void km_heading_to_engine(const km_engine_space *space, float heading, float quaternion[4]) {
    float half = heading * KM_RADIANS_PER_DEGREE / (space->left_handed ? -2.0f : 2.0f);
    for (int i = 0; i < 3; i++) {
        quaternion[i] = space->source[i] == 1 ? space->sign[i] * sinf(half) : 0;
    }
    quaternion[3] = cosf(half);
}
