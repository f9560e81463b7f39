#include "clients/c/replica.h"

#include "base/fail.h"
#include "codec/vertex_format.h"
#include "proto/wire_looks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void km_replica_close(km_replica *replica) {
    km_vertex_decoder_free(replica->decoder);
    free(replica->shapes[0].points);
    free(replica->shapes[1].points);
    km_shown_mesh_close(&replica->mesh);
    *replica = (km_replica){0};
}

bool km_replica_can_use(const km_replica *replica, const km_piece_store *store,
                        const Kinemesh__Frame *frame) {
    if (replica->awaits_key && replica->asset->mesh_decoder) {
        return frame->mesh && km_shown_mesh_can_take(&replica->mesh, store, frame->mesh);
    }
    return !replica->awaits_key ||
           (frame->coefficients.len > 0
                ? frame->coefficients.data[0] != 0
                : frame->vertices.len > 0 && (frame->vertices.data[0] & KM_FRAME_KEY));
}

static km_status check_events(const km_replica *replica, const Kinemesh__Frame *frame, km_error *error) {
    for (size_t i = 0; i < frame->n_events; i++) {
        km_event event;
        if (km_event_from_wire(frame->events[i], &event) &&
            (event.kind == KM_EVENT_MOTION_STARTED || event.kind == KM_EVENT_MOTION_ENDED) &&
            event.subject >= replica->asset->info.motion_count) {
            return KM_FAIL(error, KM_ERROR_FORMAT, "an event names motion %u, which is unknown",
                           event.subject);
        }
    }
    return KM_OK;
}

static km_status read_vertices(km_replica *replica, ProtobufCBinaryData bytes, km_shape *shape,
                               km_error *error) {
    const Kinemesh__Description *description = replica->asset->description;
    if (!replica->decoder) {
        KM_TRY(km_vertex_decoder_create(replica->asset->model, km_best_kernels(), &replica->decoder, error));
    }
    KM_TRY(km_vertex_decode(replica->decoder, bytes.data, bytes.len, error));
    uint32_t count = km_vertex_decoder_detail(replica->decoder);
    const Kinemesh__Level *level = NULL;
    for (size_t i = 0; i < description->n_levels; i++) {
        level = description->levels[i]->point_count == count ? description->levels[i] : level;
    }
    if (!level && count != description->point_count) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "no level of detail has the frame's %u points", count);
    }
    size_t size = 3 * sizeof *shape->points * replica->asset->info.point_stride;
    shape->points = shape->points ? shape->points : malloc(size);
    if (!shape->points) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory for the character's points");
    }
    memcpy(shape->points, km_vertex_decoder_points(replica->decoder), size);
    shape->basis = false;
    shape->level = level;
    return KM_OK;
}

static km_status read_coefficients(km_replica *replica, ProtobufCBinaryData bytes, km_shape *shape,
                                   km_error *error) {
    const km_basis *basis = replica->asset->basis;
    if (!basis) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "a frame of the basis stream came without a basis");
    }
    uint32_t count = km_basis_component_count(basis);
    float coefficients[KM_MAX_COMPONENTS];
    KM_TRY(km_coefficients_decode(&replica->coefficients, bytes.data, bytes.len, count, coefficients, error));
    memcpy(shape->coefficients, coefficients, count * sizeof *coefficients);
    shape->basis = true;
    shape->level = NULL;
    return KM_OK;
}

km_status km_replica_apply(km_replica *replica, const km_piece_store *store, const Kinemesh__Frame *frame,
                           km_error *error) {
    replica->awaits_key = true;
    if (!isfinite(frame->heading)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the heading is not a number");
    }
    const Kinemesh__MotionState *state = frame->state;
    float parameters[KM_MAX_PARAMETERS];
    if (state) {
        KM_TRY(km_asset_read_parameters(replica->asset, state->motion, state->parameters, state->n_parameters,
                                        parameters, error));
    }
    KM_TRY(check_events(replica, frame, error));
    km_looks looks;
    KM_TRY(km_looks_from_wire(frame, &looks, error));
    km_shape *shape = &replica->shapes[replica->frame_count % 2];
    KM_TRY(replica->asset->mesh_decoder
               ? km_shown_mesh_take(&replica->mesh, replica->asset, store, frame->mesh, error)
           : frame->coefficients.len > 0 ? read_coefficients(replica, frame->coefficients, shape, error)
                                         : read_vertices(replica, frame->vertices, shape, error));
    shape->placement = (km_placement){(double)frame->x / KM_WIRE_STEPS_PER_METRE,
                                      (double)frame->z / KM_WIRE_STEPS_PER_METRE, frame->heading};
    if (state) {
        replica->motion = state->motion;
        memcpy(replica->parameters, parameters, sizeof parameters);
    }
    const Kinemesh__View *view = frame->view;
    if (view) {
        replica->view = (km_client_view){view->stream == KINEMESH__STREAM__STREAM_BASIS, view->level,
                                         view->precision, view->interval, view->hidden != 0};
    }
    replica->looks = looks;
    replica->frame_count++;
    replica->awaits_key = false;
    return KM_OK;
}
