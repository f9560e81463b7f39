#include "server/catalog.h"

#include "base/fail.h"
#include "base/list.h"
#include "base/memory.h"
#include "server/description.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>

typedef struct km_schooling {
    pthread_mutex_t lock;
    km_repertoire *repertoire; // NULL until mocap first drives the character.
} km_schooling;

static void hash_images(km_catalog_entry *entry) {
    entry->piece_hashes = km_allocate(entry->info->meshes.piece_count, KM_HASH_SIZE);
    for (uint32_t i = 0; i < entry->info->meshes.piece_count; i++) {
        km_piece piece = km_character_piece(entry->character, i);
        if (piece.kind != KM_PIECE_GEOMETRY) {
            km_hash_bytes(piece.bytes, piece.size, entry->piece_hashes[i]);
        }
    }
}

static km_status open_entry(const char *path, km_catalog_entry *entry, km_error *error) {
    entry->playing = KM_NEW(_Atomic uint32_t, 1);
    entry->schooling = KM_NEW(km_schooling, 1);
    *entry->schooling = (km_schooling){PTHREAD_MUTEX_INITIALIZER};
    KM_TRY(km_character_read(path, &entry->character, error));
    const km_character_info *info = entry->info = km_character_describe(entry->character);
    if (info->meshes.count > 0) {
        hash_images(entry);
        return KM_OK;
    }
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
    km_hash_bytes(info->basis, info->basis_size, entry->basis_hash);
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
                entry->is_private = true;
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

static km_status fill(const char *const *paths, size_t count, const char *private_bases, km_catalog *catalog,
                      km_error *error) {
    *catalog =
        (km_catalog){.entries = KM_NEW(km_catalog_entry, count), .count = count, .least_fps = INFINITY};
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
        catalog->frame_bound =
            KM_MAX(catalog->frame_bound, entry->model ? km_vertex_model_frame_bound(entry->model) : 0);
        catalog->largest_answer =
            KM_MAX(catalog->largest_answer, entry->info->basis_size + entry->info->meshes.most_bytes);
        entry->first_piece = catalog->piece_count;
        catalog->piece_count += entry->info->meshes.piece_count;
        catalog->least_fps = fminf(catalog->least_fps, entry->info->fps);
    }
    KM_TRY(withhold_bases(catalog, private_bases, error));
    for (size_t i = 0; i < count; i++) {
        km_catalog_entry *entry = &catalog->entries[i];
        entry->blobs = km_blobs_create(entry->character, entry->is_private);
        km_description_pack(entry);
    }
    return KM_OK;
}

km_status km_catalog_open(const char *const *paths, size_t count, const char *private_bases,
                          km_catalog **catalog, km_error *error) {
    *catalog = KM_NEW(km_catalog, 1);
    km_status status = fill(paths, count, private_bases, *catalog, error);
    if (status != KM_OK) {
        km_catalog_close(*catalog);
        *catalog = NULL;
    }
    return status;
}

void km_catalog_close(km_catalog *catalog) {
    if (!catalog) {
        return;
    }
    for (km_catalog_entry *entry = catalog->entries; entry != catalog->entries + catalog->count; entry++) {
        free(entry->description);
        km_blobs_free(&entry->blobs);
        free(entry->piece_hashes);
        free(entry->parameter_counts);
        free((void *)entry->playing);
        km_repertoire_free(entry->schooling ? entry->schooling->repertoire : NULL);
        free(entry->schooling);
        km_vertex_model_close(entry->model);
        km_character_close(entry->character);
    }
    free(catalog->entries);
    free(catalog);
}

km_status km_catalog_find(const km_catalog *catalog, const bool *allowed, const char *name,
                          const km_catalog_entry **entry, km_error *error) {
    char names[KM_ERROR_LENGTH] = "";
    for (size_t i = 0; i < catalog->count; i++) {
        const char *each = catalog->entries[i].info->name;
        if (allowed[i] && (!*name || strcmp(each, name) == 0)) {
            *entry = &catalog->entries[i];
            return KM_OK;
        }
        if (allowed[i]) {
            km_list_add(names, sizeof names, each);
        }
    }
    return KM_FAIL(error, KM_ERROR_INVALID, "no character is named \"%.*s\". This server has: %s",
                   KM_NAME_SIZE, name, *names ? names : "none that the token allows");
}

const km_repertoire *km_catalog_repertoire(const km_catalog_entry *entry) {
    km_schooling *schooling = entry->schooling;
    pthread_mutex_lock(&schooling->lock);
    if (!schooling->repertoire) {
        schooling->repertoire = km_repertoire_create(entry->character, KM_MODEL_PARTS);
    }
    pthread_mutex_unlock(&schooling->lock);
    return schooling->repertoire;
}

const km_catalog_entry *km_catalog_find_basis(const km_catalog *catalog, const char *hash) {
    for (size_t i = 0; *hash && i < catalog->count; i++) {
        if (strcmp(catalog->entries[i].basis_hash, hash) == 0) {
            return &catalog->entries[i];
        }
    }
    return NULL;
}

const km_served_blob *km_catalog_find_blob(const km_catalog *catalog, const bool *allowed, const char *hash) {
    const km_served_blob *blob = NULL;
    for (size_t i = 0; !blob && i < catalog->count; i++) {
        blob = !allowed || allowed[i] ? km_blobs_find(&catalog->entries[i].blobs, hash) : NULL;
    }
    return blob;
}
