#include "plan/chart.h"

#include "character/takes.h"

// For each pose of each take.
typedef struct milestone {
    bool is_node;
    uint32_t node;   // The last one up to here in the take, or KM_NONE;
    uint32_t frames; // and the way from that.
    float metres;
} milestone;

static void add_arc(km_buffer *arcs, milestone from, uint32_t to, uint32_t frames, float metres, float cost,
                    uint32_t label) {
    if (from.node != KM_NONE) {
        km_arc arc = {from.node, to, from.frames + frames, from.metres + metres, cost, label};
        km_buffer_append(arcs, &arc, sizeof arc);
    }
}

static void follow_take(const km_sections *data, uint32_t take, milestone *stones, uint32_t *node_count,
                        km_buffer *arcs) {
    const km_stride *strides = data->strides + km_take_first_pose(data, take);
    milestone way = {.node = KM_NONE};
    for (uint32_t pose = 0; pose < km_take_pose_count(data, take); pose++) {
        if (stones[pose].is_node) {
            add_arc(arcs, way, *node_count, 0, 0, 0, KM_NONE);
            way = (milestone){.node = (*node_count)++};
        }
        stones[pose] = way;
        way.frames++;
        way.metres += hypotf(strides[pose].x, strides[pose].z);
    }
}

km_network km_chart(const km_sections *data, const km_take_pose *keys, uint32_t key_count, uint32_t *stops) {
    milestone **stones = KM_NEW(milestone *, data->takes_count);
    for (uint32_t take = 0; take < data->takes_count; take++) {
        stones[take] = KM_NEW(milestone, km_take_pose_count(data, take));
    }
    const km_bridge *end = data->bridges + data->bridges_count;
    for (const km_bridge *bridge = data->bridges; bridge != end; bridge++) {
        stones[bridge->to][bridge->landing].is_node = true;
    }
    for (uint32_t k = 0; k < key_count; k++) {
        stones[keys[k].take][keys[k].pose].is_node = true;
    }
    km_buffer arcs = {0};
    uint32_t node_count = 0;
    for (uint32_t take = 0; take < data->takes_count; take++) {
        follow_take(data, take, stones[take], &node_count, &arcs);
    }
    for (const km_bridge *bridge = data->bridges; bridge != end; bridge++) {
        add_arc(&arcs, stones[bridge->from][bridge->departure], stones[bridge->to][bridge->landing].node,
                bridge->frames, bridge->metres, bridge->cost, (uint32_t)(bridge - data->bridges));
    }
    for (uint32_t k = 0; k < key_count; k++) {
        stops[k] = stones[keys[k].take][keys[k].pose].node;
    }
    km_network network =
        km_network_create(node_count, (const km_arc *)arcs.bytes, (uint32_t)(arcs.size / sizeof(km_arc)));
    km_buffer_free(&arcs);
    for (uint32_t take = 0; take < data->takes_count; take++) {
        free(stones[take]);
    }
    free((void *)stones);
    return network;
}
