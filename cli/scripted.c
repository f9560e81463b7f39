#include "cli/scripted.h"

#include "base/fail.h"
#include "base/notify.h"
#include "cli/cli.h"
#include "codec/vertex_fit.h"

// A GLB's tolerance lies above the noise in its frames, which would otherwise take a morph target for each
// frame.
static const float PLAYED_TOLERANCE = 1e-3f, STREAMED_TOLERANCE = 4e-3f, LEAST_TOLERANCE_IN_UNITS = 4;

static km_mesh borrow_mesh(const km_character_info *info) {
    return (km_mesh){
        .vertex_count = info->vertex_count,
        .triangle_count = info->triangle_count,
        .uv_count = info->uv_count,
        .triangles = (uint32_t *)info->triangles,
        .colours = (uint8_t *)info->colours,
        .uvs = (float *)info->uvs,
        .uv_triangles = (uint32_t *)info->uv_triangles,
        .material_count = info->material_count,
        .image_count = info->image_count,
        .materials = (km_material *)info->materials,
        .images = (km_image *)info->images,
        .triangle_materials = (uint32_t *)info->triangle_materials,
    };
}

km_status km_open_character_output(const char *path, const km_character_info *info, bool streamed,
                                   km_output **output, km_error *error) {
    km_mesh mesh = borrow_mesh(info);
    KM_TRY(km_output_open(path, &mesh, info->fps, output, error));
    float tolerance =
        (streamed ? STREAMED_TOLERANCE : PLAYED_TOLERANCE) * km_vertex_error_scale(info->height);
    km_output_hint(
        *output, (km_output_hints){.name = info->name,
                                   .vertex_points = info->vertex_points,
                                   .point_count = info->point_count,
                                   .tolerance = fmaxf(tolerance, LEAST_TOLERANCE_IN_UNITS * info->point_unit),
                                   .progress = &km_console_progress});
    return KM_OK;
}

void km_warn_of_refusal(const char *script, uint32_t line, const char *message) {
    km_notify(&km_console_progress, KM_NOTICE_WARNING, "%s:%u: %s", script, line, message);
}

void km_warn_of_clamp(const char *script, uint32_t line, const km_motion_info *motion,
                      const float *parameters) {
    char values[KM_ERROR_LENGTH] = "";
    for (size_t i = 0, length = 0; i < motion->parameter_count; i++) {
        length += snprintf(values + length, sizeof values - length, " %.*s=%.3g", KM_NAME_SIZE,
                           motion->parameters[i].name, parameters[i]);
    }
    km_notify(&km_console_progress, KM_NOTICE_WARNING, "%s:%u: outside what \"%s\" can do; clamped to%s",
              script, line, motion->name, values);
}
