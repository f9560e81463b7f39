#include "base/fail.h"
#include "base/memory.h"
#include "character/container.h"
#include "character/looks.h"
#include "character/materials.h"
#include "character/meshes.h"
#include "character/private.h"
#include "character/space.h"
#include "character/takes.h"
#include "character/verify.h"

static km_character_info summarise(const km_sections *data, uint64_t checksum) {
    const km_summary *summary = data->summary;
    return (km_character_info){
        .name = summary->name,
        .fps = summary->fps,
        .height = summary->height,
        .checksum = checksum,
        .motion_count = summary->named_motion_count,
        .start_motion = summary->start_motion,
        .take_count = (uint32_t)data->takes_count,
        .vertex_count = (uint32_t)data->vertex_points_count,
        .triangle_count = (uint32_t)(data->triangles_count / 3),
        .uv_count = (uint32_t)(data->uvs_count / 2),
        .triangles = data->triangles,
        .colours = data->colours_count ? data->colours : NULL,
        .uvs = data->uvs_count ? data->uvs : NULL,
        .uv_triangles = data->uvs_count ? data->uv_triangles : NULL,
        .material_count = (uint32_t)data->materials_count,
        .image_count = (uint32_t)data->images_count,
        .materials = km_materials_load(data),
        .images = km_images_load(data),
        .triangle_materials = data->triangle_materials_count ? data->triangle_materials : NULL,
        .vertex_points = data->vertex_points,
        .point_count = summary->point_count,
        .point_stride = km_point_stride(summary->point_count),
        .point_unit = summary->point_unit,
        .stream_model = data->stream_model,
        .stream_model_size = data->stream_model_count,
        .level_count = (uint32_t)data->level_sizes_count,
        .basis = data->basis,
        .basis_size = data->basis_count,
        .component_count = summary->component_count,
        .basis_error = summary->basis_error,
        .meshes = km_meshes_describe(data),
        .looks = km_looks_describe(data),
    };
}

static km_status load(km_character *character, km_error *error) {
    uint64_t checksum = 0;
    KM_TRY(km_container_read(character->file, &character->data, &checksum, error));
    const char *fault = km_sections_fault(&character->data);
    if (fault) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "damaged: impossible values in its %s. Build it again.",
                       fault);
    }
    character->info = summarise(&character->data, checksum);
    character->takes = km_takes_describe(&character->data);
    const uint32_t *parents = character->data.level_parents;
    for (uint32_t i = 0; i < character->info.level_count; i++) {
        character->info.levels[i] = (km_level){character->data.level_sizes[i], parents};
        parents += character->info.point_count - character->data.level_sizes[i];
    }
    return KM_OK;
}

static km_status open_file(const char *path, bool copies, km_character **character, km_error *error) {
    *character = NULL;
    km_mapped_file file;
    KM_TRY(copies ? km_file_copy(path, &file, error) : km_file_map(path, &file, error));
    km_character *opened = KM_NEW(km_character, 1);
    opened->file = file;
    km_status status = load(opened, error);
    if (status != KM_OK) {
        km_error_prefix(error, "%s", path);
        km_character_close(opened);
        return status;
    }
    *character = opened;
    return KM_OK;
}

km_status km_character_open(const char *path, km_character **character, km_error *error) {
    return open_file(path, false, character, error);
}

km_status km_character_read(const char *path, km_character **character, km_error *error) {
    return open_file(path, true, character, error);
}

void km_character_close(km_character *character) {
    if (character) {
        km_file_unmap(&character->file);
        free((void *)character->info.materials);
        free((void *)character->info.images);
        free(character->takes);
        free(character);
    }
}

const km_character_info *km_character_describe(const km_character *character) {
    return &character->info;
}

km_motion_info km_character_motion(const km_character *character, uint32_t motion) {
    const km_motion *m = &character->data.motions[motion];
    km_motion_info info = {.name = m->name, .loops = km_motion_loops(m), .parameter_count = m->axis_count};
    float initial[KM_MAX_PARAMETERS] = {0};
    for (uint32_t a = 0; a < m->axis_count; a++) {
        km_dimension axis = m->axes[a];
        const char *unit = axis.kind == KM_PARAMETER_SPEED  ? "m/s"
                           : axis.kind == KM_PARAMETER_TURN ? "deg/s"
                                                            : "m";
        info.parameters[a] =
            (km_parameter_info){km_parameter_name(axis.kind), unit, axis.minimum, axis.maximum, axis.initial};
        initial[a] = axis.initial;
    }
    info.seconds = km_space_locate(&character->data, m, initial, 0).seconds;
    return info;
}

km_take_info km_character_take(const km_character *character, uint32_t take) {
    return character->takes[take];
}

bool km_character_clip(const km_character *character, uint32_t motion, uint32_t index, km_clip_info *clip) {
    const km_sections *data = &character->data;
    for (const km_clip_use *use = data->clip_uses; use != data->clip_uses + data->clip_uses_count; use++) {
        if (use->motion == motion && index-- == 0) {
            clip->name = use->name;
            memcpy(clip->parameters, data->nodes[use->node].parameters, sizeof clip->parameters);
            return true;
        }
    }
    return false;
}

const char *km_character_transition(const km_character *character, uint32_t source, uint32_t target) {
    const km_sections *data = &character->data;
    km_route route = data->routes[source * data->summary->named_motion_count + target];
    if (source == target || route.next != target) {
        return NULL;
    }
    return route.via == KM_NONE ? "" : data->motions[route.via].name;
}
