#include "server/catalog.h"

#include "base/fail.h"
#include "base/memory.h"
#include "proto/wire.h"
#include "proto/wire_material.h"

#include <openssl/sha.h>
#include <stdio.h>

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

static void pack_description(km_catalog_entry *entry) {
    const km_character_info *info = entry->info;
    Kinemesh__Description description = KINEMESH__DESCRIPTION__INIT;
    description.name = (char *)info->name;
    description.checksum = info->checksum;
    description.fps = info->fps;
    description.height = info->height;
    description.start_motion = info->start_motion;
    describe_mesh(info, &description);
    describe_materials(info, &description);

    Kinemesh__Level levels[KM_MAX_LEVELS], *level_list[KM_MAX_LEVELS];
    for (uint32_t i = 0; i < info->level_count; i++) {
        kinemesh__level__init(level_list[i] = &levels[i]);
        levels[i].point_count = info->levels[i].point_count;
        levels[i].n_parents = info->point_count - levels[i].point_count;
        levels[i].parents = (uint32_t *)info->levels[i].parents;
    }
    description.n_levels = info->level_count;
    description.levels = level_list;

    Kinemesh__BasisSummary basis = KINEMESH__BASIS_SUMMARY__INIT;
    basis.hash = entry->basis_hash;
    basis.size = (uint32_t)info->basis_size;
    basis.error = info->basis_error;
    description.basis = entry->basis_hash[0] ? &basis : NULL;

    wire_motion *motions = KM_NEW(wire_motion, info->motion_count);
    description.motions = KM_NEW(Kinemesh__Motion *, info->motion_count);
    description.n_motions = info->motion_count;
    entry->parameter_counts = KM_NEW(uint8_t, info->motion_count);
    for (uint32_t i = 0; i < info->motion_count; i++) {
        description.motions[i] = describe_motion(km_character_motion(entry->character, i), &motions[i]);
        entry->parameter_counts[i] = (uint8_t)description.motions[i]->n_parameters;
    }

    Kinemesh__ServerMessage message = KINEMESH__SERVER_MESSAGE__INIT;
    message.body_case = KINEMESH__SERVER_MESSAGE__BODY_DESCRIPTION;
    message.description = &description;
    entry->description = KM_NEW(uint8_t, kinemesh__server_message__get_packed_size(&message));
    entry->description_size = kinemesh__server_message__pack(&message, entry->description);
    free(description.motions);
    free(description.materials);
    free(description.images);
    free(motions);
}

static km_status open_entry(const char *path, km_catalog_entry *entry, km_error *error) {
    KM_TRY(km_character_open(path, &entry->character, error));
    const km_character_info *info = entry->info = km_character_describe(entry->character);
    km_status status =
        km_vertex_model_open(info->stream_model, info->stream_model_size, &entry->model, error);
    if (status != KM_OK) {
        km_error_prefix(error, "%s", path);
        return status;
    }
    if (km_vertex_model_point_count(entry->model) != info->point_count) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "%s: the stream model has %u points, but the character has %u",
                       path, km_vertex_model_point_count(entry->model), info->point_count);
    }
    unsigned char digest[SHA256_DIGEST_LENGTH];
    SHA256(info->basis, info->basis_size, digest);
    for (size_t i = 0; i < sizeof digest; i++) {
        snprintf(entry->basis_hash + 2 * i, 3, "%02x", digest[i]);
    }
    return KM_OK;
}

// A name that fits no character is an error: a slip of the hand must not publish a basis.
static km_status withhold_bases(km_catalog *catalog, const char *names, km_error *error) {
    for (const char *name = names; name; name = strchr(name, ',') ? strchr(name, ',') + 1 : NULL) {
        size_t length = strcspn(name, ","), found = 0;
        for (km_catalog_entry *entry = catalog->entries; entry != catalog->entries + catalog->count;
             entry++) {
            if (strcmp(name, "*") == 0 ||
                (strlen(entry->info->name) == length && strncmp(entry->info->name, name, length) == 0)) {
                entry->basis_hash[0] = '\0';
                found++;
            }
        }
        if (found == 0) {
            return KM_FAIL(error, KM_ERROR_INVALID,
                           "cannot keep the basis of \"%.*s\" private: no such character is served",
                           (int)length, name);
        }
    }
    return KM_OK;
}

km_status km_catalog_open(const char *const *paths, size_t count, const char *private_bases,
                          km_catalog *catalog, km_error *error) {
    *catalog = (km_catalog){.entries = KM_NEW(km_catalog_entry, count), .count = count};
    for (size_t i = 0; i < count; i++) {
        km_catalog_entry *entry = &catalog->entries[i];
        KM_TRY(open_entry(paths[i], entry, error));
        for (size_t other = 0; other < i; other++) {
            if (strcmp(catalog->entries[other].info->name, entry->info->name) == 0) {
                return KM_FAIL(
                    error, KM_ERROR_INVALID,
                    "%s and %s both hold a character named \"%s\". Change the name in one manifest",
                    paths[other], paths[i], entry->info->name);
            }
        }
        catalog->most_points = KM_MAX(catalog->most_points, entry->info->point_stride);
        catalog->frame_bound = KM_MAX(catalog->frame_bound, km_vertex_model_frame_bound(entry->model));
        catalog->largest_basis = KM_MAX(catalog->largest_basis, entry->info->basis_size);
    }
    KM_TRY(withhold_bases(catalog, private_bases, error));
    for (size_t i = 0; i < count; i++) {
        pack_description(&catalog->entries[i]);
    }
    return KM_OK;
}

void km_catalog_close(km_catalog *catalog) {
    for (size_t i = 0; i < catalog->count; i++) {
        free(catalog->entries[i].description);
        free(catalog->entries[i].parameter_counts);
        km_vertex_model_close(catalog->entries[i].model);
        km_character_close(catalog->entries[i].character);
    }
    free(catalog->entries);
    *catalog = (km_catalog){0};
}

km_status km_catalog_find(const km_catalog *catalog, const char *name, const km_catalog_entry **entry,
                          km_error *error) {
    for (size_t i = 0; i < catalog->count; i++) {
        if (!*name || strcmp(catalog->entries[i].info->name, name) == 0) {
            *entry = &catalog->entries[i];
            return KM_OK;
        }
    }
    char names[KM_ERROR_LENGTH] = "";
    for (size_t i = 0, length = 0; i < catalog->count && length < sizeof names; i++) {
        length += snprintf(names + length, sizeof names - length, "%s%s", i ? ", " : "",
                           catalog->entries[i].info->name);
    }
    return KM_FAIL(error, KM_ERROR_INVALID, "no character is named \"%.*s\". This server has: %s",
                   KM_NAME_SIZE, name, names);
}

const km_catalog_entry *km_catalog_find_basis(const km_catalog *catalog, const char *hash) {
    for (size_t i = 0; *hash && i < catalog->count; i++) {
        if (strcmp(catalog->entries[i].basis_hash, hash) == 0) {
            return &catalog->entries[i];
        }
    }
    return NULL;
}
