#include "server/description.h"

#include "base/memory.h"
#include "drive/anatomy.h"
#include "proto/check.h"
#include "proto/wire.h"
#include "proto/wire_material.h"

// A Motion, with room for all that it points to.
typedef struct wire_motion {
    Kinemesh__Motion message;
    Kinemesh__Parameter parameters[KM_MAX_PARAMETERS], *parameter_list[KM_MAX_PARAMETERS];
} wire_motion;

static Kinemesh__Motion *describe_motion(km_motion_info info, wire_motion *wire) {
    for (uint32_t i = 0; i < info.parameter_count; i++) {
        Kinemesh__Parameter *parameter = wire->parameter_list[i] = &wire->parameters[i];
        kinemesh__parameter__init(parameter);
        parameter->name = (char *)info.parameters[i].name;
        parameter->unit = (char *)info.parameters[i].unit;
        parameter->minimum = info.parameters[i].minimum;
        parameter->maximum = info.parameters[i].maximum;
        parameter->initial = info.parameters[i].initial;
    }
    Kinemesh__Motion *motion = &wire->message;
    kinemesh__motion__init(motion);
    motion->name = (char *)info.name;
    motion->loops = info.loops;
    motion->seconds = info.seconds;
    motion->n_parameters = info.parameter_count;
    motion->parameters = wire->parameter_list;
    return motion;
}

static void describe_mesh(const km_character_info *info, Kinemesh__Description *description) {
    description->n_triangles = 3 * (size_t)info->triangle_count;
    description->triangles = (uint32_t *)info->triangles;
    description->n_vertex_points = info->vertex_count;
    description->vertex_points = (uint32_t *)info->vertex_points;
    if (info->colours) {
        description->colours =
            (ProtobufCBinaryData){4 * (size_t)info->vertex_count, (uint8_t *)info->colours};
    }
    if (info->uvs) {
        description->n_uvs = 2 * (size_t)info->uv_count;
        description->uvs = (float *)info->uvs;
        description->n_uv_triangles = description->n_triangles;
        description->uv_triangles = (uint32_t *)info->uv_triangles;
    }
    description->point_count = info->point_count;
    description->point_unit = info->point_unit;
    description->stream_model = (ProtobufCBinaryData){info->stream_model_size, (uint8_t *)info->stream_model};
}

// Each list is followed by its messages, in one block that is released with free().
static void describe_materials(const km_character_info *info, Kinemesh__Description *description) {
    description->n_materials = info->material_count;
    description->materials = km_allocate(info->material_count, sizeof(void *) + sizeof(Kinemesh__Material));
    Kinemesh__Material *materials = (Kinemesh__Material *)(description->materials + info->material_count);
    for (uint32_t i = 0; i < info->material_count; i++) {
        materials[i] = km_material_to_wire(&info->materials[i]);
        description->materials[i] = &materials[i];
    }
    description->n_images = info->image_count;
    description->images = km_allocate(info->image_count, sizeof(void *) + sizeof(Kinemesh__Image));
    Kinemesh__Image *images = (Kinemesh__Image *)(description->images + info->image_count);
    for (uint32_t i = 0; i < info->image_count; i++) {
        images[i] = km_image_to_wire(&info->images[i]);
        description->images[i] = &images[i];
    }
    description->n_triangle_materials = info->material_count ? info->triangle_count : 0;
    description->triangle_materials = (uint32_t *)info->triangle_materials;
}

static void describe_clips(const km_character *character, uint32_t index, Kinemesh__Motion *motion) {
    km_clip_info info;
    while (km_character_clip(character, index, (uint32_t)motion->n_clips, &info)) {
        motion->n_clips++;
    }
    motion->clips = km_allocate(motion->n_clips, sizeof(void *) + sizeof(Kinemesh__Clip) + sizeof info);
    Kinemesh__Clip *clips = (Kinemesh__Clip *)(motion->clips + motion->n_clips);
    km_clip_info *infos = (km_clip_info *)(clips + motion->n_clips);
    for (uint32_t i = 0; i < motion->n_clips; i++) {
        km_character_clip(character, index, i, &infos[i]);
        kinemesh__clip__init(motion->clips[i] = &clips[i]);
        clips[i].name = (char *)infos[i].name;
        clips[i].n_parameters = motion->n_parameters;
        clips[i].parameters = infos[i].parameters;
    }
}

static void describe_transitions(const km_catalog_entry *entry, Kinemesh__Description *description) {
    size_t count = entry->info->motion_count;
    description->transitions = km_allocate(count * count, sizeof(void *) + sizeof(Kinemesh__Transition));
    Kinemesh__Transition *next = (Kinemesh__Transition *)(description->transitions + count * count);
    for (uint32_t source = 0; source < count; source++) {
        for (uint32_t target = 0; target < count; target++) {
            const char *via = km_character_transition(entry->character, source, target);
            if (via) {
                kinemesh__transition__init(next);
                next->source = source;
                next->target = target;
                next->via = (char *)via;
                description->transitions[description->n_transitions++] = next++;
            }
        }
    }
}

void km_description_pack(km_catalog_entry *entry) {
    const km_character_info *info = entry->info;
    Kinemesh__Description description = KINEMESH__DESCRIPTION__INIT;
    description.name = (char *)info->name;
    description.checksum = info->checksum;
    description.fps = info->fps;
    description.height = info->height;
    description.start_motion = info->start_motion;
    description.can_plan = info->take_count > 0;
    description.can_drive = km_anatomy_check(entry->character, NULL) == KM_OK;
    describe_mesh(info, &description);
    describe_materials(info, &description);
    describe_transitions(entry, &description);

    Kinemesh__Level levels[KM_MAX_LEVELS], *level_list[KM_MAX_LEVELS];
    for (uint32_t i = 0; i < info->level_count; i++) {
        kinemesh__level__init(level_list[i] = &levels[i]);
        levels[i].point_count = info->levels[i].point_count;
        levels[i].n_parents = info->point_count - levels[i].point_count;
        levels[i].parents = (uint32_t *)info->levels[i].parents;
    }
    description.n_levels = info->level_count;
    description.levels = level_list;

    Kinemesh__Blob appearance = KINEMESH__BLOB__INIT;
    appearance.hash = entry->blobs.index.hash;
    appearance.size = (uint32_t)entry->blobs.index.size;
    description.appearance = entry->blobs.count > 0 ? &appearance : NULL;

    Kinemesh__BasisSummary basis = KINEMESH__BASIS_SUMMARY__INIT;
    basis.hash = entry->basis_hash;
    basis.size = (uint32_t)info->basis_size;
    basis.error = info->basis_error;
    description.basis = entry->basis_hash[0] ? &basis : NULL;

    Kinemesh__MeshSummary meshes = KINEMESH__MESH_SUMMARY__INIT;
    meshes.count = info->meshes.count;
    meshes.most_vertices = info->meshes.most_vertices;
    meshes.most_triangles = info->meshes.most_triangles;
    description.meshes = meshes.count > 0 ? &meshes : NULL;

    wire_motion *motions = KM_NEW(wire_motion, info->motion_count);
    description.motions = KM_NEW(Kinemesh__Motion *, info->motion_count);
    description.n_motions = info->motion_count;
    entry->parameter_counts = KM_NEW(uint8_t, info->motion_count);
    for (uint32_t i = 0; i < info->motion_count; i++) {
        description.motions[i] = describe_motion(km_character_motion(entry->character, i), &motions[i]);
        describe_clips(entry->character, i, description.motions[i]);
        entry->parameter_counts[i] = (uint8_t)description.motions[i]->n_parameters;
    }

    Kinemesh__ServerMessage message = KINEMESH__SERVER_MESSAGE__INIT;
    message.body_case = KINEMESH__SERVER_MESSAGE__BODY_DESCRIPTION;
    message.description = &description;
    entry->description = KM_NEW(uint8_t, kinemesh__server_message__get_packed_size(&message) + KM_CHECK_SIZE);
    entry->description_size =
        km_check_append(entry->description, kinemesh__server_message__pack(&message, entry->description));
    for (uint32_t i = 0; i < info->motion_count; i++) {
        free(description.motions[i]->clips);
    }
    free(description.transitions);
    free(description.motions);
    free(description.materials);
    free(description.images);
    free(motions);
}
