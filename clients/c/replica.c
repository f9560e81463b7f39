#include "clients/c/replica.h"

#include "base/fail.h"
#include "proto/wire_material.h"

#include <math.h>
#include <stdlib.h>

// No character is near this; it keeps a wrong rate from turning a short script into an endless one.
#define MOST_FPS 10000
#define LARGEST_UV 1e9f

static bool all_below(const uint32_t *numbers, size_t count, size_t limit) {
    for (size_t i = 0; i < count; i++) {
        if (numbers[i] >= limit) {
            return false;
        }
    }
    return true;
}

static bool all_usable(const float *uvs, size_t count) {
    size_t usable = 0;
    while (usable < count && fabsf(uvs[usable]) <= LARGEST_UV) {
        usable++;
    }
    return usable == count;
}

// Names the first part that does not fit the others, or gives NULL.
static const char *find_flaw(const Kinemesh__Description *description) {
    size_t vertex_count = description->n_vertex_points, corner_count = description->n_triangles;
    if (!(description->fps > 0 && description->fps <= MOST_FPS)) {
        return "fps";
    }
    if (!(description->point_unit > 0 && isfinite(description->point_unit))) {
        return "point_unit";
    }
    if (vertex_count == 0 || !all_below(description->vertex_points, vertex_count, description->point_count)) {
        return "vertex_points";
    }
    if (corner_count % 3 != 0 || !all_below(description->triangles, corner_count, vertex_count)) {
        return "triangles";
    }
    if (description->colours.len != 0 && description->colours.len != 4 * vertex_count) {
        return "colours";
    }
    if (description->n_uvs % 2 != 0 ||
        description->n_uv_triangles != (description->n_uvs ? corner_count : 0) ||
        !all_below(description->uv_triangles, description->n_uv_triangles, description->n_uvs / 2) ||
        !all_usable(description->uvs, description->n_uvs)) {
        return "uvs";
    }
    if (description->n_materials > KM_MAX_MATERIALS || description->n_images > KM_MAX_MATERIALS ||
        description->n_triangle_materials != (description->n_materials ? corner_count / 3 : 0) ||
        !all_below(description->triangle_materials, description->n_triangle_materials,
                   description->n_materials)) {
        return "triangle_materials";
    }
    for (size_t i = 0; i < description->n_motions; i++) {
        if (description->motions[i]->n_parameters > KM_MAX_PARAMETERS) {
            return "motions";
        }
    }
    return description->start_motion < description->n_motions ? NULL : "start_motion";
}

static km_character_info summarise(const Kinemesh__Description *description, const km_vertex_model *model) {
    return (km_character_info){
        .name = description->name,
        .fps = description->fps,
        .height = description->height,
        .checksum = description->checksum,
        .motion_count = (uint32_t)description->n_motions,
        .start_motion = description->start_motion,
        .vertex_count = (uint32_t)description->n_vertex_points,
        .triangle_count = (uint32_t)(description->n_triangles / 3),
        .uv_count = (uint32_t)(description->n_uvs / 2),
        .triangles = description->triangles,
        .colours = description->colours.len ? description->colours.data : NULL,
        .uvs = description->n_uvs ? description->uvs : NULL,
        .uv_triangles = description->n_uvs ? description->uv_triangles : NULL,
        .vertex_points = description->vertex_points,
        .point_count = description->point_count,
        .point_stride = km_vertex_model_point_stride(model),
        .point_unit = description->point_unit,
        .stream_model = description->stream_model.data,
        .stream_model_size = description->stream_model.len,
    };
}

static km_status read_materials(km_replica *replica, km_error *error) {
    const Kinemesh__Description *description = replica->description;
    replica->materials = calloc(description->n_materials + 1, sizeof *replica->materials);
    replica->images = calloc(description->n_images + 1, sizeof *replica->images);
    if (!replica->materials || !replica->images) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory for the character's materials");
    }
    for (size_t i = 0; i < description->n_materials; i++) {
        km_make_utf8(description->materials[i]->name);
        if (!km_material_from_wire(description->materials[i], description, &replica->materials[i])) {
            return KM_FAIL(error, KM_ERROR_FORMAT, "the character's description has a bad material %zu", i);
        }
    }
    for (size_t i = 0; i < description->n_images; i++) {
        replica->images[i] = km_image_from_wire(description->images[i]);
    }
    km_character_info *info = &replica->info;
    info->material_count = (uint32_t)description->n_materials;
    info->image_count = (uint32_t)description->n_images;
    info->materials = replica->materials;
    info->images = replica->images;
    info->triangle_materials = description->n_materials ? description->triangle_materials : NULL;
    return KM_OK;
}

km_status km_replica_open(const Kinemesh__Description *description, km_replica *replica, km_error *error) {
    *replica = (km_replica){.description = description};
    const char *flaw = find_flaw(description);
    if (flaw) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the character's description has bad %s", flaw);
    }
    KM_TRY(km_vertex_model_open(description->stream_model.data, description->stream_model.len,
                                &replica->model, error));
    if (km_vertex_model_point_count(replica->model) != description->point_count) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the character's description has a bad point_count");
    }
    KM_TRY(km_vertex_decoder_create(replica->model, km_best_kernels(), &replica->decoder, error));
    replica->info = summarise(description, replica->model);
    replica->frame = (km_client_frame){.motion = description->start_motion,
                                       .events = replica->events,
                                       .points = km_vertex_decoder_points(replica->decoder)};
    return read_materials(replica, error);
}

void km_replica_close(km_replica *replica) {
    km_vertex_decoder_free(replica->decoder);
    km_vertex_model_close(replica->model);
    free(replica->materials);
    free(replica->images);
    *replica = (km_replica){0};
}

km_motion_info km_replica_motion(const km_replica *replica, uint32_t motion) {
    const Kinemesh__Motion *source = replica->description->motions[motion];
    km_motion_info info = {.name = source->name,
                           .loops = source->loops,
                           .seconds = source->seconds,
                           .parameter_count = (uint32_t)source->n_parameters};
    for (uint32_t i = 0; i < info.parameter_count; i++) {
        const Kinemesh__Parameter *parameter = source->parameters[i];
        info.parameters[i] = (km_parameter_info){parameter->name, parameter->unit, parameter->minimum,
                                                 parameter->maximum, parameter->initial};
    }
    return info;
}

km_status km_replica_read_parameters(const km_replica *replica, uint32_t motion, const float *values,
                                     size_t count, float parameters[KM_MAX_PARAMETERS], km_error *error) {
    if (motion >= replica->info.motion_count ||
        count != replica->description->motions[motion]->n_parameters) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the character has no motion %u with %zu parameters", motion,
                       count);
    }
    for (size_t i = 0; i < KM_MAX_PARAMETERS; i++) {
        parameters[i] = i < count ? values[i] : 0;
    }
    return KM_OK;
}

static km_status read_events(km_replica *replica, const Kinemesh__Frame *frame, km_error *error) {
    uint32_t count = 0;
    for (size_t i = 0; i < frame->n_events && count < KM_WIRE_MAX_EVENTS; i++) {
        km_event *event = &replica->events[count];
        if (!km_event_from_wire(frame->events[i], event)) {
            continue;
        }
        bool names_motion = event->kind == KM_EVENT_MOTION_STARTED || event->kind == KM_EVENT_MOTION_ENDED;
        if (names_motion && event->subject >= replica->info.motion_count) {
            return KM_FAIL(error, KM_ERROR_FORMAT, "an event names motion %u, which is unknown",
                           event->subject);
        }
        count++;
    }
    replica->frame.event_count = count;
    return KM_OK;
}

km_status km_replica_apply(km_replica *replica, uint64_t number, const Kinemesh__Frame *frame,
                           km_error *error) {
    if (!isfinite(frame->heading)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the heading is not a number");
    }
    const Kinemesh__MotionState *state = frame->state;
    if (state) {
        KM_TRY(km_replica_read_parameters(replica, state->motion, state->parameters, state->n_parameters,
                                          replica->frame.parameters, error));
        replica->frame.motion = state->motion;
    }
    KM_TRY(read_events(replica, frame, error));
    KM_TRY(km_vertex_decode(replica->decoder, frame->vertices.data, frame->vertices.len, error));
    replica->frame.number = number;
    replica->frame.placement = (km_placement){(double)frame->x / KM_WIRE_STEPS_PER_METRE,
                                              (double)frame->z / KM_WIRE_STEPS_PER_METRE, frame->heading};
    return KM_OK;
}

void km_replica_positions(const km_replica *replica, float *positions) {
    const km_character_info *info = &replica->info;
    km_placement place = replica->frame.placement;
    double heading = place.heading * (M_PI / 180);
    double cosine = cos(heading) * info->point_unit, sine = sin(heading) * info->point_unit;
    const int16_t *x = replica->frame.points, *y = x + info->point_stride, *z = y + info->point_stride;
    for (uint32_t vertex = 0; vertex < info->vertex_count; vertex++) {
        uint32_t point = info->vertex_points[vertex];
        *positions++ = (float)(place.x + x[point] * cosine + z[point] * sine);
        *positions++ = (float)y[point] * info->point_unit;
        *positions++ = (float)(place.z + z[point] * cosine - x[point] * sine);
    }
}
