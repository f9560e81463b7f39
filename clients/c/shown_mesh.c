#include "clients/c/shown_mesh.h"

#include "base/fail.h"
#include "clients/c/model.h"

#include <stdlib.h>
#include <string.h>

// Bounds the search among a frame's pieces, which is quadratic.
#define MOST_PARTS KM_MAX_MATERIALS

// One block: the pieces, with the geometry first and then each part's image or NULL; then the parts' image
// ids and sections.
typedef struct km_mesh_lot {
    size_t count;
    km_held_piece *pieces[];
} km_mesh_lot;

static void free_lot(km_mesh_lot *lot) {
    for (size_t i = 0; lot && i < lot->count; i++) {
        km_piece_release(lot->pieces[i]);
    }
    free(lot);
}

void km_shown_mesh_close(km_shown_mesh *shown) {
    free_lot(shown->lot);
    free((void *)shown->frame.values);
    free((void *)shown->frame.triangles);
    *shown = (km_shown_mesh){0};
}

// In a lot's order.
static const Kinemesh__Piece *piece_at(const Kinemesh__Mesh *mesh, size_t place) {
    return place == 0 ? mesh->geometry : mesh->parts[place - 1]->image;
}

static km_held_piece *find_in(const km_mesh_lot *lot, uint64_t key) {
    for (size_t i = 0; lot && i < lot->count; i++) {
        if (lot->pieces[i] && lot->pieces[i]->key == key) {
            return lot->pieces[i];
        }
    }
    return NULL;
}

static km_held_piece *find(const km_shown_mesh *shown, const km_piece_store *store, uint64_t key) {
    km_held_piece *piece = km_pieces_find(store, key);
    return piece ? piece : find_in(shown->lot, key);
}

bool km_shown_mesh_can_take(const km_shown_mesh *shown, const km_piece_store *store,
                            const Kinemesh__Mesh *mesh) {
    for (size_t i = 0; i <= mesh->n_parts && i <= MOST_PARTS; i++) {
        const Kinemesh__Piece *piece = piece_at(mesh, i);
        bool is_had = !piece || piece->data.len > 0 || find(shown, store, km_piece_key(store, piece));
        for (size_t earlier = 0; !is_had && earlier < i; earlier++) {
            is_had = piece_at(mesh, earlier) && piece_at(mesh, earlier)->id == piece->id;
        }
        if (!is_had) {
            return false;
        }
    }
    return true;
}

static km_status gather(const km_shown_mesh *shown, const km_piece_store *store, const Kinemesh__Mesh *mesh,
                        km_mesh_lot *lot, km_error *error) {
    for (; lot->count <= mesh->n_parts; lot->count++) {
        const Kinemesh__Piece *wire = piece_at(mesh, lot->count);
        if (!wire) {
            continue;
        }
        uint64_t key = km_piece_key(store, wire);
        km_held_piece *piece = find(shown, store, key);
        piece = piece ? piece : find_in(lot, key);
        if (piece) {
            piece->holders++;
        } else if (wire->data.len == 0) {
            return KM_FAIL(error, KM_ERROR_FORMAT, "a mesh needs piece %u, which has not come", wire->id);
        } else if (!(piece = km_piece_copy(key, wire->data))) {
            return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory for a piece of a mesh");
        }
        lot->pieces[lot->count] = piece;
    }
    return KM_OK;
}

static km_status describe(const km_asset *asset, const Kinemesh__Mesh *mesh, const km_mesh_frame *frame,
                          km_mesh_lot *lot, km_client_mesh *offered, km_error *error) {
    uint64_t *image_ids = (uint64_t *)(lot->pieces + lot->count), first = 0;
    km_client_section *sections = (km_client_section *)(image_ids + mesh->n_parts);
    const km_character_info *info = &asset->info;
    for (size_t i = 0; i < mesh->n_parts; first += mesh->parts[i++]->triangle_count) {
        const Kinemesh__MeshPart *part = mesh->parts[i];
        if (part->material > 0 && part->material >= info->material_count) {
            return KM_FAIL(error, KM_ERROR_FORMAT, "a mesh names material %u, which is unknown",
                           part->material);
        }
        const km_held_piece *image = frame->uv_steps ? lot->pieces[i + 1] : NULL;
        sections[i] = km_model_section(info, part->material);
        sections[i].image = image ? image->bytes : NULL;
        sections[i].image_size = image ? image->size : 0;
        sections[i].first_triangle = (uint32_t)first;
        sections[i].triangle_count = part->triangle_count;
        image_ids[i] = image ? image->key : 0;
    }
    *offered = (km_client_mesh){sections,
                                image_ids,
                                lot->pieces[0]->key,
                                frame->vertex_count,
                                frame->triangle_count,
                                (uint32_t)mesh->n_parts,
                                frame->uv_steps != 0,
                                frame->has_colours};
    return first == frame->triangle_count
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_FORMAT, "a mesh's parts do not cover its %u triangles",
                         frame->triangle_count);
}

// The decoder's arrays are shared by all characters of the model.
static km_status copy_frame(km_shown_mesh *shown, const Kinemesh__MeshSummary *most, km_mesh_frame frame,
                            km_error *error) {
    km_mesh_frame *own = &shown->frame;
    if (!own->values) {
        own->values = malloc((most->most_vertices + (size_t)1) * KM_MAX_MESH_CHANNELS * sizeof *own->values);
    }
    if (!own->triangles) {
        own->triangles = malloc((most->most_triangles + (size_t)1) * 3 * sizeof *own->triangles);
    }
    if (!own->values || !own->triangles) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory for the character's mesh");
    }
    frame.values = memcpy((void *)own->values, frame.values,
                          (size_t)frame.vertex_count * km_mesh_channels(&frame) * sizeof *frame.values);
    frame.triangles = memcpy((void *)own->triangles, frame.triangles,
                             (size_t)frame.triangle_count * 3 * sizeof *frame.triangles);
    *own = frame;
    return KM_OK;
}

static km_status take(km_shown_mesh *shown, const km_asset *asset, const km_piece_store *store,
                      const Kinemesh__Mesh *mesh, km_mesh_lot *lot, km_error *error) {
    KM_TRY(gather(shown, store, mesh, lot, error));
    const km_held_piece *geometry = lot->pieces[0];
    bool is_new = !shown->lot || shown->lot->pieces[0] != geometry;
    km_mesh_frame frame = shown->frame;
    km_client_mesh offered;
    KM_TRY(is_new ? km_mesh_decode(asset->mesh_decoder, geometry->bytes, geometry->size, &frame, error)
                  : KM_OK);
    KM_TRY(describe(asset, mesh, &frame, lot, &offered, error));
    KM_TRY(is_new ? copy_frame(shown, asset->description->meshes, frame, error) : KM_OK);
    shown->offered = offered;
    return KM_OK;
}

km_status km_shown_mesh_take(km_shown_mesh *shown, const km_asset *asset, const km_piece_store *store,
                             const Kinemesh__Mesh *mesh, km_error *error) {
    if (!mesh || !mesh->geometry || mesh->n_parts == 0 || mesh->n_parts > MOST_PARTS) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "a frame has no mesh, or not from 1 to %d parts", MOST_PARTS);
    }
    km_mesh_lot *lot = calloc(1, sizeof *lot + (mesh->n_parts + 1) * (sizeof(void *) + sizeof(uint64_t) +
                                                                      sizeof(km_client_section)));
    if (!lot) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory for the character's mesh");
    }
    km_status status = take(shown, asset, store, mesh, lot, error);
    free_lot(status == KM_OK ? shown->lot : lot);
    shown->lot = status == KM_OK ? lot : shown->lot;
    return status;
}
