#include "clients/c/replica.h"

#include "base/fail.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void km_replica_close(km_replica *replica) {
    km_vertex_decoder_free(replica->decoder);
    free(replica->expanded);
    *replica = (km_replica){0};
}

static km_status read_events(km_replica *replica, const Kinemesh__Frame *frame, km_error *error) {
    uint32_t count = 0;
    for (size_t i = 0; i < frame->n_events && count < KM_WIRE_MAX_EVENTS; i++) {
        km_event *event = &replica->events[count];
        if (!km_event_from_wire(frame->events[i], event)) {
            continue;
        }
        bool names_motion = event->kind == KM_EVENT_MOTION_STARTED || event->kind == KM_EVENT_MOTION_ENDED;
        if (names_motion && event->subject >= replica->asset->info.motion_count) {
            return KM_FAIL(error, KM_ERROR_FORMAT, "an event names motion %u, which is unknown",
                           event->subject);
        }
        count++;
    }
    replica->frame.events = replica->events;
    replica->frame.event_count = count;
    return KM_OK;
}

static km_status read_vertices(km_replica *replica, ProtobufCBinaryData bytes, km_error *error) {
    const Kinemesh__Description *description = replica->asset->description;
    if (!replica->decoder) {
        KM_TRY(km_vertex_decoder_create(replica->asset->model, km_best_kernels(), &replica->decoder, error));
    }
    KM_TRY(km_vertex_decode(replica->decoder, bytes.data, bytes.len, error));
    uint32_t count = km_vertex_decoder_detail(replica->decoder);
    replica->level = NULL;
    for (size_t i = 0; i < description->n_levels; i++) {
        if (description->levels[i]->point_count == count) {
            replica->level = description->levels[i];
        }
    }
    if (!replica->level && count != description->point_count) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "no level of detail has the frame's %u points", count);
    }
    replica->frame.points = km_vertex_decoder_points(replica->decoder);
    replica->frame.point_count = count;
    return KM_OK;
}

static km_status read_coefficients(km_replica *replica, ProtobufCBinaryData bytes, km_error *error) {
    const km_asset *asset = replica->asset;
    if (!asset->basis) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "a frame of the basis stream came without a basis");
    }
    if (!replica->expanded) {
        replica->expanded = calloc(asset->info.point_stride, 3 * sizeof *replica->expanded);
    }
    if (!replica->expanded) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory for the character's points");
    }
    float coefficients[KM_MAX_COMPONENTS];
    KM_TRY(km_coefficients_decode(&replica->coefficients, bytes.data, bytes.len,
                                  km_basis_component_count(asset->basis), coefficients, error));
    km_basis_expand(asset->basis, coefficients, replica->expanded);
    replica->level = NULL;
    replica->frame.points = replica->expanded;
    replica->frame.point_count = asset->info.point_count;
    return KM_OK;
}

km_status km_replica_apply(km_replica *replica, uint64_t number, const Kinemesh__Frame *frame,
                           km_error *error) {
    if (!isfinite(frame->heading)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the heading is not a number");
    }
    const Kinemesh__MotionState *state = frame->state;
    if (state) {
        KM_TRY(km_asset_read_parameters(replica->asset, state->motion, state->parameters, state->n_parameters,
                                        replica->frame.parameters, error));
        replica->frame.motion = state->motion;
    }
    KM_TRY(read_events(replica, frame, error));
    KM_TRY(frame->coefficients.len > 0 ? read_coefficients(replica, frame->coefficients, error)
                                       : read_vertices(replica, frame->vertices, error));
    const Kinemesh__View *view = frame->view;
    if (view) {
        replica->frame.view = (km_client_view){view->stream == KINEMESH__STREAM__STREAM_BASIS, view->level,
                                               view->precision, view->interval, view->hidden};
    }
    replica->frame.instance = frame->instance;
    replica->frame.number = number;
    replica->frame.placement = (km_placement){(double)frame->x / KM_WIRE_STEPS_PER_METRE,
                                              (double)frame->z / KM_WIRE_STEPS_PER_METRE, frame->heading};
    return KM_OK;
}

void km_replica_positions(const km_replica *replica, float *positions) {
    const km_character_info *info = &replica->asset->info;
    if (!replica->frame.points) {
        memset(positions, 0, 3 * sizeof *positions * info->vertex_count);
        return;
    }
    const Kinemesh__Level *level = replica->level;
    km_placement place = replica->frame.placement;
    double heading = place.heading * (M_PI / 180);
    double cosine = cos(heading) * info->point_unit, sine = sin(heading) * info->point_unit;
    const int16_t *x = replica->frame.points, *y = x + info->point_stride, *z = y + info->point_stride;
    for (uint32_t vertex = 0; vertex < info->vertex_count; vertex++) {
        uint32_t point = info->vertex_points[vertex];
        if (level && point >= level->point_count) {
            point = level->parents[point - level->point_count];
        }
        *positions++ = (float)(place.x + x[point] * cosine + z[point] * sine);
        *positions++ = (float)y[point] * info->point_unit;
        *positions++ = (float)(place.z + z[point] * cosine - x[point] * sine);
    }
}
