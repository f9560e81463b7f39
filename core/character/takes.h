// The surface motion graph in a character file: takes, and the bridges between them.
#ifndef KM_CHARACTER_TAKES_H
#define KM_CHARACTER_TAKES_H

#include "character/layout.h"

static inline uint32_t km_take_motion(const km_sections *data, uint32_t take) {
    return (uint32_t)(data->motions_count - data->takes_count) + take;
}

static inline bool km_motion_is_take(const km_sections *data, uint32_t motion) {
    return motion >= km_take_motion(data, 0);
}

static inline const char *km_take_name(const km_sections *data, uint32_t take) {
    return data->motions[km_take_motion(data, take)].name;
}

static inline uint32_t km_take_pose_count(const km_sections *data, uint32_t take) {
    return data->motions[km_take_motion(data, take)].phase_count;
}

static inline uint32_t km_take_first_pose(const km_sections *data, uint32_t take) {
    return data->nodes[data->motions[km_take_motion(data, take)].first_node].first_pose;
}

// Fails if the character has no such graph.
km_status km_takes_require(const km_sections *data, km_error *error);

// For each take, the earliest pose that can be reached from one, or KM_NONE. All later ones can be too.
void km_takes_reach(const km_bridge *bridges, size_t bridge_count, uint32_t take_count, uint32_t take,
                    uint32_t pose, uint32_t *earliest);

// Poses from `first` up to `end`. Empty if that is not above `first`.
typedef struct km_pose_range {
    uint32_t first, end;
} km_pose_range;

// For each take, its part in the largest set of poses that can all be reached from each other. What comes
// before cannot be reached from that set, and what comes after is a dead end.
void km_takes_core(const km_bridge *bridges, size_t bridge_count, uint32_t take_count, km_pose_range *ranges);

// Released with free().
km_take_info *km_takes_describe(const km_sections *data);

// The motions must be sound.
bool km_takes_are_sound(const km_sections *data);

#endif
