#include "server/viewer.h"

#include "base/memory.h"

#include <assert.h>
#include <math.h>

// More than all of a Tick but its vertices can take: 100 bytes, and 20 for each event.
#define TICK_OVERHEAD_BOUND (128 + 20 * KM_WIRE_MAX_EVENTS)

#define NO_MOTION UINT32_MAX

km_viewer_scratch km_viewer_scratch_create(const km_catalog *catalog) {
    return (km_viewer_scratch){
        .workspace = km_vertex_workspace_create(catalog->most_points, km_best_kernels()),
        .points = KM_NEW(int16_t, 3 * (size_t)catalog->most_points),
        .vertices = KM_NEW(uint8_t, catalog->frame_bound),
    };
}

void km_viewer_scratch_free(km_viewer_scratch *scratch) {
    km_vertex_workspace_free(scratch->workspace);
    free(scratch->points);
    free(scratch->vertices);
}

static size_t tick_bound(const km_catalog_entry *entry) {
    return km_vertex_model_frame_bound(entry->model) + TICK_OVERHEAD_BOUND;
}

km_viewer *km_viewer_create(struct km_connection *connection, const km_catalog_entry *entry, bool stepped) {
    km_viewer *viewer = KM_NEW(km_viewer, 1);
    *viewer = (km_viewer){
        .connection = connection,
        .entry = entry,
        .stepped = stepped,
        .join = {.kind = KM_LETTER_JOIN, .viewer = viewer},
        // Not zeroed, so that the pages which only the worst frame needs stay untouched.
        .tick = {.kind = KM_LETTER_TICK,
                 .viewer = viewer,
                 .bytes = km_reallocate(NULL, tick_bound(entry), 1)},
        .leave = {.kind = KM_LETTER_LEAVE, .viewer = viewer},
        .encoder = km_vertex_encoder_create(entry->model),
        .motion = NO_MOTION,
    };
    return viewer;
}

void km_viewer_free(km_viewer *viewer) {
    if (viewer) {
        km_vertex_encoder_free(viewer->encoder);
        free(viewer->tick.bytes);
        free(viewer);
    }
}

void km_viewer_witness(km_viewer *viewer, const km_step *step) {
    for (uint32_t i = 0; i < step->event_count; i++) {
        if (viewer->event_count == KM_WIRE_MAX_EVENTS) {
            memmove(viewer->events, viewer->events + 1, --viewer->event_count * sizeof(km_event));
        }
        viewer->events[viewer->event_count++] = step->events[i];
    }
}

// Returns `state`, filled in, or NULL if the client has it already.
static Kinemesh__MotionState *changed_state(km_viewer *viewer, const km_step *step,
                                            Kinemesh__MotionState *state) {
    uint32_t count = km_character_motion(viewer->entry->character, step->motion).parameter_count;
    bool changed = viewer->motion != step->motion;
    for (uint32_t i = 0; i < count; i++) {
        changed = changed || viewer->parameters[i] != step->parameters[i];
        viewer->parameters[i] = step->parameters[i];
    }
    kinemesh__motion_state__init(state);
    state->motion = viewer->motion = step->motion;
    state->n_parameters = count;
    state->parameters = viewer->parameters;
    return changed ? state : NULL;
}

static void pack_tick(km_viewer *viewer, uint64_t number, Kinemesh__Frame *frame) {
    Kinemesh__Tick tick = KINEMESH__TICK__INIT;
    tick.number = number;
    tick.n_frames = 1;
    tick.frames = &frame;
    Kinemesh__ServerMessage message = KINEMESH__SERVER_MESSAGE__INIT;
    message.body_case = KINEMESH__SERVER_MESSAGE__BODY_TICK;
    message.tick = &tick;
    viewer->tick.size = kinemesh__server_message__pack(&message, viewer->tick.bytes);
    assert(viewer->tick.size <= tick_bound(viewer->entry));
}

void km_viewer_show(km_viewer *viewer, uint64_t number, const km_step *step, km_viewer_scratch *scratch) {
    Kinemesh__Frame frame = KINEMESH__FRAME__INIT;
    frame.x = llround(step->pose.placement.x * KM_WIRE_STEPS_PER_METRE);
    frame.z = llround(step->pose.placement.z * KM_WIRE_STEPS_PER_METRE);
    frame.heading = step->pose.placement.heading;

    Kinemesh__MotionState state;
    frame.state = changed_state(viewer, step, &state);

    Kinemesh__Event events[KM_WIRE_MAX_EVENTS], *event_list[KM_WIRE_MAX_EVENTS];
    for (uint32_t i = 0; i < viewer->event_count; i++) {
        events[i] = km_event_to_wire(viewer->events[i]);
        event_list[i] = &events[i];
    }
    frame.events = event_list;
    frame.n_events = viewer->event_count;
    viewer->event_count = 0;

    km_pose_blend(viewer->entry->character, &step->pose, scratch->points);
    frame.vertices.data = scratch->vertices;
    frame.vertices.len =
        km_vertex_encode(viewer->encoder, scratch->workspace, scratch->points, scratch->vertices);
    pack_tick(viewer, number, &frame);
}
