#include "cli/scripted.h"

#include "base/fail.h"
#include "base/notify.h"
#include "character/borrowed_mesh.h"
#include "cli/cli.h"
#include "codec/vertex_fit.h"

// A GLB's tolerance lies above the noise in its frames, which would otherwise take a morph target for each
// frame.
static const float PLAYED_TOLERANCE = 1e-3f, STREAMED_TOLERANCE = 4e-3f, LEAST_TOLERANCE_IN_UNITS = 4;

km_status km_open_character_output(const char *path, const km_character_info *info, bool streamed,
                                   km_output **output, km_error *error) {
    km_mesh mesh = km_borrow_mesh(info);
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

static km_image image_of(const km_character *character, uint32_t number) {
    km_blob blob = number == KM_NO_BLOB ? (km_blob){0} : km_character_blob(character, number);
    return (km_image){(km_image_type)blob.kind, blob.size, blob.bytes};
}

static km_status fetch_look(void *context, uint32_t number, km_look_files *files, km_error *error) {
    (void)error;
    const km_character *character = context;
    const km_looks_info *info = &km_character_describe(character)->looks;
    const km_look *look = km_character_look(character, number);
    *files = (km_look_files){image_of(character, look->first_texture + info->size_count - 1),
                             image_of(character, look->flow), info->flow_unit};
    return KM_OK;
}

km_status km_recorder_open(const char *path, const km_character *character, km_recorder *recorder,
                           km_error *error) {
    const km_character_info *info = km_character_describe(character);
    if (info->meshes.count > 0) {
        *recorder = (km_recorder){character};
        return km_mesh_recorder_open(path, info, &recorder->meshes, error);
    }
    *recorder = (km_recorder){character,
                              NULL,
                              KM_NEW(int16_t, 3 * (size_t)info->point_stride),
                              KM_NEW(km_vec3, info->vertex_count),
                              {fetch_look, (void *)character}};
    KM_TRY(km_open_character_output(path, info, false, &recorder->output, error));
    if (info->looks.size_count > 0) {
        km_dresser_serve(&recorder->dresser, recorder->output);
    }
    return KM_OK;
}

km_status km_recorder_add(km_recorder *recorder, const km_step *step, km_error *error) {
    const km_pose *pose = &step->pose;
    if (recorder->meshes.sequence) {
        return km_mesh_recorder_add_pose(&recorder->meshes, recorder->character, pose, error);
    }
    km_dresser_note(&recorder->dresser, &step->looks);
    km_pose_blend(recorder->character, pose, recorder->points);
    km_pose_place(recorder->character, pose->placement, recorder->points, &recorder->positions->x);
    return km_output_add_placed_frame(recorder->output, pose->placement, recorder->positions, error);
}

km_status km_recorder_commit(km_recorder *recorder, km_error *error) {
    if (recorder->meshes.sequence) {
        return km_mesh_sequence_commit(recorder->meshes.sequence, error);
    }
    km_output *finished = recorder->output;
    recorder->output = NULL;
    return km_output_commit(finished, error);
}

void km_recorder_close(km_recorder *recorder) {
    km_output_abandon(recorder->output);
    km_mesh_recorder_close(&recorder->meshes);
    km_dresser_close(&recorder->dresser);
    free(recorder->points);
    free(recorder->positions);
    *recorder = (km_recorder){0};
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
