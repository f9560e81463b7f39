#include "server/feed.h"

#include "base/memory.h"
#include "proto/wire_looks.h"

#include <math.h>

// More than all of a Frame but its payload can take: 100 bytes, 24 for its looks, and 20 for each event.
#define FRAME_OVERHEAD_BOUND (152 + 20 * KM_WIRE_MAX_EVENTS)

#define INSPECTION_BOUND ((KM_MAX_LAYERS + 1) * (40 + KM_NAME_SIZE) + sizeof(km_skeleton))

#define NO_MOTION UINT32_MAX

void km_feed_scratch_fit(km_feed_scratch *scratch, const km_catalog *catalog) {
    uint32_t most_points = KM_MAX(scratch->most_points, catalog->most_points);
    size_t frame_bound = KM_MAX(scratch->frame_bound, catalog->frame_bound);
    if (most_points > scratch->most_points || frame_bound > scratch->frame_bound) {
        km_feed_scratch_free(scratch);
        *scratch = (km_feed_scratch){
            km_vertex_workspace_create(most_points, km_best_kernels()),
            KM_NEW(int16_t, 3 * (size_t)most_points),
            KM_NEW(uint8_t, frame_bound + KM_COEFFICIENT_FRAME_BOUND),
            most_points,
            frame_bound,
        };
    }
}

void km_feed_scratch_free(km_feed_scratch *scratch) {
    km_vertex_workspace_free(scratch->workspace);
    free(scratch->points);
    free(scratch->payload);
}

km_feed *km_feed_create(const km_catalog_entry *entry, km_view view) {
    km_feed *feed = KM_NEW(km_feed, 1);
    feed->entry = entry;
    feed->motion = NO_MOTION;
    km_view_from_wire(NULL, &feed->view, NULL);
    km_feed_ask(feed, view);
    return feed;
}

void km_feed_free(km_feed *feed) {
    if (feed) {
        km_vertex_encoder_free(feed->encoder);
        free(feed);
    }
}

void km_feed_ask(km_feed *feed, km_view view) {
    feed->wished = view;
    view.basis &= !feed->is_driven;
    view = km_view_fit(view, feed->entry);
    if (view.basis || view.mesh) {
        km_vertex_encoder_free(feed->encoder);
        feed->encoder = NULL;
    } else if (!feed->encoder) {
        feed->encoder = km_vertex_encoder_create(feed->entry->model);
        feed->coefficients.precision = 0;
    }
    feed->asked = view;
}

void km_feed_start_over(km_feed *feed) {
    if (feed->encoder) {
        km_vertex_encoder_request_key(feed->encoder);
    }
    feed->coefficients.precision = 0;
    feed->motion = NO_MOTION;
    feed->mesh = (km_pose_mesh){0};
    feed->view = (km_view){0}; // No real view has a precision of 0.
}

size_t km_feed_bound(const km_feed *feed) {
    return FRAME_OVERHEAD_BOUND + (feed->asked.inspected ? INSPECTION_BOUND : 0) +
           (feed->asked.mesh ? km_mesh_parcel_bound(&feed->entry->info->meshes)
            : feed->encoder  ? km_vertex_model_frame_bound(feed->entry->model)
                             : KM_COEFFICIENT_FRAME_BOUND);
}

void km_feed_witness(km_feed *feed, const km_step *step) {
    for (uint32_t i = 0; i < step->event_count; i++) {
        if (feed->event_count == KM_WIRE_MAX_EVENTS) {
            memmove(feed->events, feed->events + 1, --feed->event_count * sizeof(km_event));
        }
        feed->events[feed->event_count++] = step->events[i];
    }
}

// Returns `state`, filled in, or NULL if the client has it already.
static Kinemesh__MotionState *changed_state(km_feed *feed, const km_step *step,
                                            Kinemesh__MotionState *state) {
    uint32_t count = feed->entry->parameter_counts[step->motion];
    bool changed = feed->motion != step->motion;
    for (uint32_t i = 0; i < count; i++) {
        changed = changed || feed->parameters[i] != step->parameters[i];
        feed->parameters[i] = step->parameters[i];
    }
    kinemesh__motion_state__init(state);
    state->motion = feed->motion = step->motion;
    state->n_parameters = count;
    state->parameters = feed->parameters;
    return changed ? state : NULL;
}

// Frame.layers, with room for all that it points to.
typedef struct wire_layers {
    km_layer_info infos[KM_MAX_LAYERS];
    Kinemesh__Layer messages[KM_MAX_LAYERS], *list[KM_MAX_LAYERS];
} wire_layers;

static void add_layers(const km_feed *feed, const km_player *player, wire_layers *wire,
                       Kinemesh__Frame *frame) {
    frame->layers = wire->list;
    frame->n_layers = km_player_layers(player, feed->entry->character, wire->infos);
    for (size_t i = 0; i < frame->n_layers; i++) {
        km_layer_info *info = &wire->infos[i];
        Kinemesh__Layer *layer = wire->list[i] = &wire->messages[i];
        kinemesh__layer__init(layer);
        layer->motion = info->motion;
        layer->via = (char *)info->via;
        layer->weight = info->weight;
        layer->phase = info->phase;
        layer->n_parameters = *info->via ? 0 : feed->entry->parameter_counts[info->motion];
        layer->parameters = info->parameters;
    }
}

// Frame.driven, with room for all that it points to.
typedef struct wire_driven {
    Kinemesh__Driven message;
    Kinemesh__KeyFrame retrieved;
    float joints[3 * KM_JOINT_COUNT];
} wire_driven;

static Kinemesh__Driven *describe_driven(const km_feed *feed, const km_follower *follower,
                                         wire_driven *wire) {
    km_take_info take = km_character_take(feed->entry->character, follower->frame.take);
    km_skeleton skeleton = km_follower_skeleton(follower);
    *wire = (wire_driven){KINEMESH__DRIVEN__INIT, KINEMESH__KEY_FRAME__INIT};
    wire->retrieved.clip = (char *)take.name;
    wire->retrieved.frame = take.first_frame + follower->frame.pose % take.frame_count;
    wire->message.retrieved = &wire->retrieved;
    wire->message.joints = memcpy(wire->joints, skeleton.joints, sizeof wire->joints);
    wire->message.n_joints = KM_COUNT_OF(wire->joints);
    wire->message.seconds = ((float)follower->count - 2 + follower->share) / follower->cue.fps;
    return &wire->message;
}

static ProtobufCBinaryData encode(km_feed *feed, km_act *act, const km_step *step, km_view view,
                                  km_feed_scratch *scratch) {
    const km_character_info *info = feed->entry->info;
    if (view.basis) {
        float coefficients[KM_MAX_COMPONENTS];
        km_pose_coefficients(feed->entry->character, &step->pose, coefficients);
        size_t size = km_coefficients_encode(&feed->coefficients, coefficients, info->component_count,
                                             view.precision, scratch->payload);
        return (ProtobufCBinaryData){size, scratch->payload};
    }
    km_vertex_encoder_set_precision(feed->encoder, view.precision);
    km_vertex_encoder_set_detail(feed->encoder,
                                 view.level ? info->levels[view.level - 1].point_count : info->point_count);
    if (!scratch->holds_pose) {
        act ? km_act_blend(act, step, scratch->points)
            : km_pose_blend(feed->entry->character, &step->pose, scratch->points);
        scratch->holds_pose = true;
    }
    size_t size = km_vertex_encode(feed->encoder, scratch->workspace, scratch->points, scratch->payload);
    return (ProtobufCBinaryData){size, scratch->payload};
}

size_t km_feed_pack(km_feed *feed, uint32_t instance, const km_instance *shown, const km_step *step,
                    km_view view, km_feed_scratch *scratch, km_store *store, uint8_t *bytes) {
    Kinemesh__Frame frame = KINEMESH__FRAME__INIT;
    frame.instance = instance;
    frame.x = llround(step->pose.placement.x * KM_WIRE_STEPS_PER_METRE);
    frame.z = llround(step->pose.placement.z * KM_WIRE_STEPS_PER_METRE);
    frame.heading = step->pose.placement.heading;

    Kinemesh__MotionState state;
    frame.state = changed_state(feed, step, &state);

    Kinemesh__Event events[KM_WIRE_MAX_EVENTS], *event_list[KM_WIRE_MAX_EVENTS];
    for (uint32_t i = 0; i < feed->event_count; i++) {
        events[i] = km_event_to_wire(feed->events[i]);
        event_list[i] = &events[i];
    }
    frame.events = event_list;
    frame.n_events = feed->event_count;
    feed->event_count = 0;

    km_wire_looks looks;
    if (feed->has_looks) {
        km_looks_to_wire(&step->looks, &looks, &frame);
    }
    wire_layers layers;
    wire_driven driven;
    if (view.inspected) {
        add_layers(feed, &shown->player, &layers, &frame);
        const km_follower *follower = shown->act ? km_act_follower(shown->act) : NULL;
        frame.driven = follower ? describe_driven(feed, follower, &driven) : NULL;
    }
    Kinemesh__View wire_view;
    if (!km_views_equal(view, feed->view)) {
        wire_view = km_view_to_wire(feed->view = view);
        frame.view = &wire_view;
    }
    if (view.mesh) {
        km_mesh_parcel parcel;
        km_pose_mesh mesh = km_pose_mesh_of(feed->entry->character, &step->pose);
        km_mesh_parcel_fill(&parcel, feed->entry, mesh, feed->mesh, store);
        feed->mesh = mesh;
        frame.mesh = &parcel.message;
        return kinemesh__frame__pack(&frame, bytes);
    }
    *(view.basis ? &frame.coefficients : &frame.vertices) = encode(feed, shown->act, step, view, scratch);
    return kinemesh__frame__pack(&frame, bytes);
}
