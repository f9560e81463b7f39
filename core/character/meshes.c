#include "character/meshes.h"

#include "base/memory.h"
#include "character/private.h"
#include "codec/mesh_format.h"
#include "formats/bounds.h"

static bool pieces_are_sound(const km_sections *s) {
    uint64_t end = 0;
    bool good = s->pieces_count < KM_NONE;
    for (size_t i = 0; good && i < s->pieces_count; i++) {
        km_piece_record piece = s->pieces[i];
        good = piece.offset == end && piece.size > 0 && piece.kind <= KM_PIECE_GEOMETRY;
        end += piece.size;
    }
    return good && end == s->piece_bytes_count;
}

static bool is_piece(const km_sections *s, uint32_t piece, bool is_geometry) {
    return piece < s->pieces_count && (s->pieces[piece].kind == KM_PIECE_GEOMETRY) == is_geometry;
}

static bool mesh_is_sound(const km_sections *s, const km_mesh_record *mesh) {
    bool good = is_piece(s, mesh->geometry, true) && mesh->vertex_count <= KM_MAX_MESH_VERTICES &&
                mesh->triangle_count <= KM_MAX_MESH_TRIANGLES && mesh->part_count >= 1 &&
                mesh->part_count <= KM_MAX_MESH_PARTS &&
                (uint64_t)mesh->first_part + mesh->part_count <= s->mesh_parts_count;
    uint64_t triangles = 0;
    for (uint32_t i = 0; good && i < mesh->part_count; i++) {
        km_mesh_part part = s->mesh_parts[mesh->first_part + i];
        good = part.material < s->materials_count &&
               (part.image == KM_NO_PIECE || is_piece(s, part.image, false));
        triangles += part.triangle_count;
    }
    return good && triangles == mesh->triangle_count;
}

// Nothing may ask for a blend.
static bool only_cuts(const km_sections *s) {
    bool good = true;
    for (const km_motion *m = s->motions; m != s->motions + s->motions_count; m++) {
        good &= m->node_count == 1 && m->corner_count == 1 &&
                (m->axis_count == 0 ||
                 (m->axis_count == 1 && m->axes->kind == KM_PARAMETER_TURN && m->axes->scale == 0));
    }
    for (size_t i = 0; i < s->bridges_count; i++) {
        good &= s->bridges[i].frames == 1;
    }
    return good;
}

bool km_meshes_are_sound(const km_sections *s) {
    const km_summary *m = s->summary;
    bool good = s->meshes_count <= KM_MAX_UNALIGNED_FRAMES &&
                s->cuts_count == s->meshes_count * s->meshes_count && s->pose_meshes_count == m->pose_count &&
                pieces_are_sound(s) && only_cuts(s) &&
                (m->point_count | m->foot_count | m->part_count | m->correction_count | m->component_count |
                 s->vertex_points_count | s->images_count | s->level_sizes_count | s->basis_count) == 0;
    for (size_t i = 0; good && i < s->meshes_count; i++) {
        good = mesh_is_sound(s, &s->meshes[i]);
    }
    for (size_t i = 0; good && i < s->pose_meshes_count; i++) {
        good = s->pose_meshes[i] < s->meshes_count;
    }
    return good;
}

static size_t bytes_of(const km_sections *data, const km_mesh_record *mesh) {
    const km_mesh_part *parts = data->mesh_parts + mesh->first_part;
    size_t bytes = data->pieces[mesh->geometry].size;
    for (uint32_t i = 0; i < mesh->part_count; i++) {
        bool is_new = parts[i].image != KM_NO_PIECE;
        for (uint32_t earlier = 0; earlier < i; earlier++) {
            is_new &= parts[earlier].image != parts[i].image;
        }
        bytes += is_new ? data->pieces[parts[i].image].size : 0;
    }
    return bytes;
}

km_meshes_info km_meshes_describe(const km_sections *data) {
    km_meshes_info info = {(uint32_t)data->meshes_count,
                           km_is_unaligned(data) ? (uint32_t)data->pieces_count : 0};
    for (const km_mesh_record *mesh = data->meshes; mesh != data->meshes + data->meshes_count; mesh++) {
        size_t bytes = bytes_of(data, mesh);
        info.most_vertices = KM_MAX(info.most_vertices, mesh->vertex_count);
        info.most_triangles = KM_MAX(info.most_triangles, mesh->triangle_count);
        info.most_parts = KM_MAX(info.most_parts, mesh->part_count);
        info.most_bytes = KM_MAX(info.most_bytes, bytes);
    }
    return info;
}

km_pose_mesh km_pose_mesh_of(const km_character *character, const km_pose *pose) {
    const km_sections *data = &character->data;
    uint32_t number = data->pose_meshes[pose->terms->frame];
    const km_mesh_record *mesh = &data->meshes[number];
    return (km_pose_mesh){number, mesh->geometry, mesh->part_count, data->mesh_parts + mesh->first_part};
}

km_piece km_character_piece(const km_character *character, uint32_t piece) {
    km_piece_record record = character->data.pieces[piece];
    return (km_piece){record.kind, record.size, character->data.piece_bytes + record.offset};
}
