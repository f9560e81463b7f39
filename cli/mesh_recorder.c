#include "cli/mesh_recorder.h"

#include "base/fail.h"
#include "base/memory.h"

km_status km_mesh_recorder_open(const char *path, const km_character_info *info, km_mesh_recorder *recorder,
                                km_error *error) {
    *recorder = (km_mesh_recorder){info};
    KM_TRY(km_mesh_sequence_open(path, &recorder->sequence, error));
    return km_mesh_decoder_create(info->meshes.most_vertices, info->meshes.most_triangles, &recorder->decoder,
                                  error);
}

static km_mesh in_world(const km_mesh_frame *frame, float unit, km_placement placement) {
    size_t count = frame->vertex_count, corners = 3 * (size_t)frame->triangle_count,
           width = km_mesh_channels(frame);
    km_mesh mesh = {.vertex_count = frame->vertex_count,
                    .triangle_count = frame->triangle_count,
                    .positions = KM_NEW(km_vec3, count),
                    .triangles = km_duplicate(frame->triangles, corners, sizeof(uint32_t)),
                    .colours = frame->has_colours ? KM_NEW(uint8_t, 4 * count) : NULL};
    if (frame->uv_steps) {
        mesh.uv_count = frame->vertex_count;
        mesh.uvs = KM_NEW(float, 2 * count);
        mesh.uv_triangles = km_duplicate(frame->triangles, corners, sizeof(uint32_t));
    }
    km_yaw yaw = km_yaw_of(placement.heading * KM_RADIANS_PER_DEGREE);
    for (size_t v = 0; v < count; v++) {
        const int16_t *values = frame->values + v * width;
        km_vec3 turned = km_turn(yaw, km_scale((km_vec3){values[0], values[1], values[2]}, unit));
        mesh.positions[v] =
            (km_vec3){(float)(placement.x + turned.x), turned.y, (float)(placement.z + turned.z)};
        for (size_t i = 0; mesh.uvs && i < 2; i++) {
            mesh.uvs[2 * v + i] = (float)values[3 + i] / (float)frame->uv_steps;
        }
        for (size_t i = 0; mesh.colours && i < 4; i++) {
            mesh.colours[4 * v + i] = (uint8_t)values[width - 4 + i];
        }
    }
    return mesh;
}

km_status km_mesh_recorder_add(km_mesh_recorder *recorder, km_placement placement, const km_mesh_frame *frame,
                               const km_recorded_part *parts, uint32_t part_count, km_error *error) {
    km_mesh mesh = in_world(frame, recorder->info->point_unit, placement);
    mesh.triangle_materials = KM_NEW(uint32_t, mesh.triangle_count);
    for (uint32_t i = 0, triangle = 0; i < part_count; i++) {
        km_material material = parts[i].material;
        material.image = parts[i].image.bytes ? km_mesh_add_image(&mesh, &parts[i].image) : KM_NO_IMAGE;
        km_mesh_add_material(&mesh, &material);
        for (uint32_t k = 0; k < parts[i].triangle_count && triangle < mesh.triangle_count; k++) {
            mesh.triangle_materials[triangle++] = i;
        }
    }
    km_status status = km_mesh_sequence_add(recorder->sequence, &mesh, error);
    km_mesh_free(&mesh);
    return status;
}

km_status km_mesh_recorder_add_pose(km_mesh_recorder *recorder, const km_character *character,
                                    const km_pose *pose, km_error *error) {
    km_pose_mesh mesh = km_pose_mesh_of(character, pose);
    km_recorded_part parts[KM_MAX_MESH_PARTS];
    for (uint32_t i = 0; i < mesh.part_count; i++) {
        km_mesh_part part = mesh.parts[i];
        km_piece image =
            part.image == KM_NO_PIECE ? (km_piece){0} : km_character_piece(character, part.image);
        parts[i] = (km_recorded_part){part.triangle_count,
                                      recorder->info->materials[part.material],
                                      {(km_image_type)image.kind, image.size, image.bytes}};
    }
    km_piece geometry = km_character_piece(character, mesh.geometry);
    km_mesh_frame frame;
    KM_TRY(km_mesh_decode(recorder->decoder, geometry.bytes, geometry.size, &frame, error));
    return km_mesh_recorder_add(recorder, pose->placement, &frame, parts, mesh.part_count, error);
}

void km_mesh_recorder_close(km_mesh_recorder *recorder) {
    km_mesh_sequence_close(recorder->sequence);
    km_mesh_decoder_free(recorder->decoder);
    *recorder = (km_mesh_recorder){0};
}
