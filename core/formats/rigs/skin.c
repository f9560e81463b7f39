#include "formats/rigs/skin.h"

#include "base/notify.h"
#include "formats/image.h"
#include "formats/rigs/rig_file.h"

uint32_t km_skin_vertex_count(const km_rig *rig) {
    uint32_t count = 0;
    for (uint32_t p = 0; p < rig->parts.count; p++) {
        count += rig->parts.at[p].vertex_count;
    }
    return count;
}

static void pose_part(const km_rig *rig, const km_rig_part *part, const km_rig_pose *pose,
                      const km_affine *bones, km_vec3 *positions) {
    const km_rig_vertex *vertices = rig->vertices.at + part->first_vertex;
    for (uint32_t v = 0; v < part->vertex_count; v++) {
        positions[v] = vertices[v].position;
    }
    for (uint32_t m = part->first_morph; m < part->first_morph + part->morph_count; m++) {
        const km_vec3 *offsets = rig->offsets.at + rig->morphs.at[m].first_offset;
        for (uint32_t v = 0; pose->morphs[m] != 0 && v < part->vertex_count; v++) {
            positions[v] = km_add_scaled(positions[v], offsets[v], pose->morphs[m]);
        }
    }
    for (uint32_t v = 0; v < part->vertex_count; v++) {
        km_vec3 sum = {0};
        for (int i = 0; i < KM_INFLUENCES && vertices[v].weights[i] > 0; i++) {
            sum = km_add_scaled(sum, km_affine_apply(&bones[vertices[v].bones[i]], positions[v]),
                                vertices[v].weights[i]);
        }
        positions[v] = sum;
    }
}

void km_skin_pose(const km_rig *rig, const km_rig_pose *pose, km_vec3 *positions) {
    km_affine *bones = KM_NEW(km_affine, rig->bones.count);
    for (uint32_t b = 0; b < rig->bones.count; b++) {
        bones[b] = km_affine_product(pose->nodes[rig->bones.at[b].node], rig->bones.at[b].inverse_bind);
    }
    for (uint32_t p = 0; p < rig->parts.count; p++) {
        pose_part(rig, &rig->parts.at[p], pose, bones, positions);
        positions += rig->parts.at[p].vertex_count;
    }
    free(bones);
}

// A part that is scaled by -1, as a left glove made from a right one, would be inside out.
static bool is_mirrored(const km_rig *rig, const km_rig_part *part, const km_rig_pose *rest) {
    const km_rig_bone *bone = &rig->bones.at[rig->vertices.at[part->first_vertex].bones[0]];
    km_matrix m = km_matrix_product(rest->nodes[bone->node].linear, bone->inverse_bind.linear);
    return km_dot(km_cross(m.x, m.y), m.z) < 0;
}

static void add_part(const km_rig *rig, const km_rig_part *part, bool mirrored, km_mesh *mesh) {
    uint32_t *corners = mesh->triangles + 3 * (size_t)mesh->triangle_count;
    for (uint32_t c = 0; c < part->corner_count; c++) {
        corners[mirrored ? c + 2 - 2 * (c % 3) : c] =
            mesh->vertex_count + rig->corners.at[part->first_corner + c];
    }
    mesh->triangle_count += part->corner_count / 3;
    for (uint32_t v = 0; v < part->vertex_count; v++, mesh->vertex_count++) {
        const km_rig_vertex *vertex = &rig->vertices.at[part->first_vertex + v];
        if (mesh->uvs) {
            memcpy(mesh->uvs + 2 * (size_t)mesh->vertex_count, vertex->uv, sizeof vertex->uv);
        }
        if (mesh->colours) {
            memcpy(mesh->colours + 4 * (size_t)mesh->vertex_count, vertex->colour, sizeof vertex->colour);
        }
    }
}

km_mesh km_skin_mesh(const km_rig *rig) {
    size_t vertex_count = km_skin_vertex_count(rig), corner_count = 0;
    bool has_uvs = false, has_colours = false;
    for (uint32_t p = 0; p < rig->parts.count; p++) {
        corner_count += rig->parts.at[p].corner_count;
        has_uvs |= rig->parts.at[p].has_uvs != 0;
        has_colours |= rig->parts.at[p].has_colours != 0;
    }
    km_mesh mesh = {.positions = KM_NEW(km_vec3, vertex_count),
                    .triangles = KM_NEW(uint32_t, corner_count),
                    .colours = has_colours ? KM_NEW(uint8_t, 4 * vertex_count) : NULL,
                    .uvs = has_uvs ? KM_NEW(float, 2 * vertex_count) : NULL};
    km_rig_pose rest = km_rig_pose_create(rig);
    km_skin_pose(rig, &rest, mesh.positions);
    for (uint32_t p = 0; p < rig->parts.count; p++) {
        add_part(rig, &rig->parts.at[p], is_mirrored(rig, &rig->parts.at[p], &rest), &mesh);
    }
    km_rig_pose_free(&rest);
    if (has_uvs) {
        mesh.uv_count = mesh.vertex_count;
        mesh.uv_triangles = km_duplicate(mesh.triangles, corner_count, sizeof *mesh.triangles);
    }
    return mesh;
}

static int32_t add_image(const km_rig *rig, const km_rig_material *from, const char *path,
                         const km_progress *progress, km_mesh *mesh) {
    int32_t image = KM_NO_IMAGE;
    km_error error = {.message = "it is not in or below the rig's folder"};
    char *file = from->byte_count > 0 ? NULL : km_rig_companion(path, from->image_path);
    if (from->byte_count > 0) {
        km_image_import(mesh, "inside the file", rig->bytes.at + from->first_byte, from->byte_count, &image,
                        &error);
    } else if (file) {
        km_image_import_file(mesh, file, &image, &error);
    }
    if (image == KM_NO_IMAGE) {
        km_notify(progress, KM_NOTICE_WARNING, "%s: material \"%s\" goes without its image \"%.200s\": %s",
                  path, from->name, from->image_path, error.message);
    }
    free(file);
    return image;
}

static uint32_t add_material(const km_rig *rig, const km_rig_material *from, const char *path,
                             const km_progress *progress, km_mesh *mesh) {
    km_material material = {
        .name = from->name,
        .metallic = from->metallic,
        .roughness = from->roughness,
        .alpha_cutoff = from->alpha_cutoff,
        .alpha_mode = from->alpha_mode,
        .double_sided = from->double_sided,
        .image = from->image_path[0] && mesh->uvs ? add_image(rig, from, path, progress, mesh) : KM_NO_IMAGE,
        .wrap = {from->wrap[0], from->wrap[1]}};
    memcpy(material.colour, from->colour, sizeof material.colour);
    return km_mesh_add_material(mesh, &material);
}

void km_skin_dress(const km_rig *rig, const char *path, const km_progress *progress, km_mesh *mesh) {
    uint32_t *numbers = KM_NEW(uint32_t, rig->materials.count); // From 1; 0 until it is used.
    uint32_t *next = mesh->triangle_materials = KM_NEW(uint32_t, mesh->triangle_count);
    for (uint32_t p = 0; p < rig->parts.count; p++) {
        const km_rig_part *part = &rig->parts.at[p];
        if (numbers[part->material] == 0) {
            numbers[part->material] =
                1 + add_material(rig, &rig->materials.at[part->material], path, progress, mesh);
        }
        for (uint32_t c = 0; c < part->corner_count; c += 3) {
            *next++ = numbers[part->material] - 1;
        }
    }
    free(numbers);
}
