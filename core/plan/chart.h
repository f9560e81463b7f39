// A character's surface motion graph as a network. Its nodes are the frames at which bridges land, and the
// key frames. An arc goes along a take to the next node; or along it to where a bridge leaves, and over that.
#ifndef KM_PLAN_CHART_H
#define KM_PLAN_CHART_H

#include "character/layout.h"
#include "plan/network.h"

typedef struct km_take_pose {
    uint32_t take, pose;
} km_take_pose;

// An arc's label is its bridge, or KM_NONE. `stops` gets the node of each key.
km_network km_chart(const km_sections *data, const km_take_pose *keys, uint32_t key_count, uint32_t *stops);

#endif
