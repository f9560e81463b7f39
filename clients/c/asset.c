#include "clients/c/asset.h"

#include "base/fail.h"
#include "proto/wire_material.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// No character is near this; it keeps a wrong rate from turning a short script into an endless one.
#define MOST_FPS 10000
#define LARGEST_UV 1e9f
#define HASH_DIGITS 64 // It is sent back, so it must fit a message.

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

static bool levels_fit(const Kinemesh__Description *description) {
    for (size_t i = 0; i < description->n_levels; i++) {
        const Kinemesh__Level *level = description->levels[i];
        if (level->point_count + level->n_parents != description->point_count ||
            !all_below(level->parents, level->n_parents, level->point_count)) {
            return false;
        }
    }
    return true;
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
    if (description->meshes &&
        (vertex_count || description->point_count || description->n_levels || description->basis)) {
        return "meshes";
    }
    if ((vertex_count == 0 && !description->meshes) ||
        !all_below(description->vertex_points, vertex_count, description->point_count)) {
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
    if (description->basis && strlen(description->basis->hash) > HASH_DIGITS) {
        return "basis";
    }
    if (!levels_fit(description)) {
        return "levels";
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
        .point_stride = model ? km_vertex_model_point_stride(model) : 0,
        .point_unit = description->point_unit,
        .stream_model = description->stream_model.data,
        .stream_model_size = description->stream_model.len,
    };
}

// Bindings refuse text that is not UTF-8.
static void mend_names(const Kinemesh__Description *description) {
    km_make_utf8(description->name);
    for (size_t i = 0; i < description->n_motions; i++) {
        const Kinemesh__Motion *motion = description->motions[i];
        km_make_utf8(motion->name);
        for (size_t p = 0; p < motion->n_parameters; p++) {
            km_make_utf8(motion->parameters[p]->name);
            km_make_utf8(motion->parameters[p]->unit);
        }
    }
}

static km_status read_materials(km_asset *asset, km_error *error) {
    const Kinemesh__Description *description = asset->description;
    asset->materials = calloc(description->n_materials + 1, sizeof *asset->materials);
    asset->images = calloc(description->n_images + 1, sizeof *asset->images);
    if (!asset->materials || !asset->images) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory for the character's materials");
    }
    for (size_t i = 0; i < description->n_materials; i++) {
        km_make_utf8(description->materials[i]->name);
        if (!km_material_from_wire(description->materials[i], description, &asset->materials[i])) {
            return KM_FAIL(error, KM_ERROR_FORMAT, "the character's description has a bad material %zu", i);
        }
    }
    for (size_t i = 0; i < description->n_images; i++) {
        asset->images[i] = km_image_from_wire(description->images[i]);
    }
    km_character_info *info = &asset->info;
    info->material_count = (uint32_t)description->n_materials;
    info->image_count = (uint32_t)description->n_images;
    info->materials = asset->materials;
    info->images = asset->images;
    info->triangle_materials = description->n_materials ? description->triangle_materials : NULL;
    return KM_OK;
}

static km_status open_stream(km_asset *asset, km_error *error) {
    const Kinemesh__Description *description = asset->description;
    if (description->meshes) {
        return km_mesh_decoder_create(description->meshes->most_vertices, description->meshes->most_triangles,
                                      &asset->mesh_decoder, error);
    }
    KM_TRY(km_vertex_model_open(description->stream_model.data, description->stream_model.len, &asset->model,
                                error));
    return km_vertex_model_point_count(asset->model) == description->point_count
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_FORMAT, "the character's description has a bad point_count");
}

km_status km_asset_open(const Kinemesh__Description *description, km_asset *asset, km_error *error) {
    *asset = (km_asset){.description = description};
    const char *flaw = find_flaw(description);
    if (flaw) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the character's description has bad %s", flaw);
    }
    KM_TRY(open_stream(asset, error));
    mend_names(description);
    asset->info = summarise(description, asset->model);
    return read_materials(asset, error);
}

void km_asset_close(km_asset *asset) {
    km_basis_close(asset->basis);
    km_vertex_model_close(asset->model);
    km_mesh_decoder_free(asset->mesh_decoder);
    free(asset->materials);
    free(asset->images);
    *asset = (km_asset){0};
}

km_motion_info km_asset_motion(const km_asset *asset, uint32_t motion) {
    const Kinemesh__Motion *source = asset->description->motions[motion];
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

km_status km_asset_read_parameters(const km_asset *asset, uint32_t motion, const float *values, size_t count,
                                   float parameters[KM_MAX_PARAMETERS], km_error *error) {
    if (motion >= asset->info.motion_count || count != asset->description->motions[motion]->n_parameters) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the character has no motion %u with %zu parameters", motion,
                       count);
    }
    for (size_t i = 0; i < KM_MAX_PARAMETERS; i++) {
        parameters[i] = i < count ? values[i] : 0;
    }
    return KM_OK;
}
