#include "server/plan_replies.h"

#include "character/private.h"
#include "character/takes.h"
#include "server/replies.h"

#include <endian.h>

// Pointers to `count` messages that are set to their defaults, and follow in the same block. Released with
// free().
static void *new_list(const ProtobufCMessageDescriptor *kind, size_t count) {
    void **list = km_allocate(count, sizeof *list + kind->sizeof_message);
    for (size_t i = 0; i < count; i++) {
        protobuf_c_message_init(kind, list[i] = (char *)(list + count) + i * kind->sizeof_message);
    }
    return (void *)list;
}

void km_reply_plan(km_connection *connection, const km_plan_job *job, km_buffer snapshots) {
    const km_plan *plan = &job->plan;
    Kinemesh__Plan wire = KINEMESH__PLAN__INIT;
    wire.distance = (float)plan->metres;
    wire.time = (float)plan->seconds;
    wire.frames = plan->frame_count;
    wire.cost = (float)plan->cost;
    wire.bound = (float)plan->bound;
    wire.optimal = plan->optimal;
    wire.solve_ms = (float)(1e3 * plan->solve_seconds);
    wire.n_key_starts = plan->key_count;
    wire.key_starts = plan->key_starts;
    wire.segments = new_list(&kinemesh__segment__descriptor, wire.n_segments = plan->segment_count);
    for (uint32_t i = 0; i < plan->segment_count; i++) {
        wire.segments[i]->clip =
            (char *)km_character_take(job->errand.entry->character, plan->segments[i].take).name;
        wire.segments[i]->first_frame = plan->segments[i].first_frame;
        wire.segments[i]->last_frame = plan->segments[i].last_frame;
        wire.segments[i]->start = plan->segments[i].start;
    }
    Kinemesh__Reply reply = KINEMESH__REPLY__INIT;
    reply.result_case = KINEMESH__REPLY__RESULT_PLAN;
    reply.plan = &wire;
    connection->hub->counts.plans_made++;
    km_reply_send(connection, job->errand.id, &reply, snapshots);
    free((void *)wire.segments);
}

void km_reply_graph(km_connection *connection, uint32_t id, const km_character *character) {
    const km_sections *data = &character->data;
    Kinemesh__SurfaceGraph graph = KINEMESH__SURFACE_GRAPH__INIT;
    graph.takes = new_list(&kinemesh__take__descriptor, graph.n_takes = data->takes_count);
    graph.bridges = new_list(&kinemesh__bridge__descriptor, graph.n_bridges = data->bridges_count);
    for (uint32_t t = 0; t < graph.n_takes; t++) {
        km_take_info take = km_character_take(character, t);
        graph.takes[t]->name = (char *)take.name;
        graph.takes[t]->first_frame = take.first_frame;
        graph.takes[t]->frame_count = take.frame_count;
        graph.takes[t]->first_connected = take.first_connected;
        graph.takes[t]->connected_count = take.connected_count;
        graph.takes[t]->closes = km_take_pose_count(data, t) > take.frame_count;
    }
    for (size_t i = 0; i < graph.n_bridges; i++) {
        const km_bridge *bridge = &data->bridges[i];
        graph.bridges[i]->source = bridge->from;
        graph.bridges[i]->departure = data->takes[bridge->from].first_frame + bridge->departure;
        graph.bridges[i]->target = bridge->to;
        graph.bridges[i]->landing = data->takes[bridge->to].first_frame + bridge->landing;
        graph.bridges[i]->frames = bridge->frames;
        graph.bridges[i]->cost = bridge->cost;
    }
    Kinemesh__Reply reply = KINEMESH__REPLY__INIT;
    reply.result_case = KINEMESH__REPLY__RESULT_GRAPH;
    reply.graph = &graph;
    km_reply_send(connection, id, &reply, (km_buffer){0});
    free((void *)graph.takes);
    free((void *)graph.bridges);
}

// The pose is one stored frame, so nothing is blended on the socket thread.
void km_reply_pose(km_connection *connection, uint32_t id, const km_character *character,
                   const km_pose *pose) {
    size_t stride = character->info.point_stride, count = 3 * (size_t)character->info.point_count;
    const int16_t *frame = character->data.frames + 3 * stride * pose->terms->frame;
    uint16_t *values = KM_NEW(uint16_t, count);
    for (size_t i = 0; i < count; i++) {
        values[i] = htole16((uint16_t)frame[i % 3 * stride + i / 3]);
    }
    Kinemesh__Reply reply = KINEMESH__REPLY__INIT;
    reply.result_case = KINEMESH__REPLY__RESULT_POSE;
    reply.pose = (ProtobufCBinaryData){count * sizeof *values, (uint8_t *)values};
    km_reply_send(connection, id, &reply, (km_buffer){0});
    free(values);
}

void km_reply_mesh(km_connection *connection, uint32_t id, const km_catalog_entry *entry,
                   const km_pose *pose) {
    km_mesh_parcel parcel;
    km_mesh_parcel_fill(&parcel, entry, km_pose_mesh_of(entry->character, pose), (km_pose_mesh){0},
                        &(km_store){0});
    Kinemesh__Reply reply = KINEMESH__REPLY__INIT;
    reply.result_case = KINEMESH__REPLY__RESULT_MESH;
    reply.mesh = &parcel.message;
    km_reply_send(connection, id, &reply, (km_buffer){0});
}
