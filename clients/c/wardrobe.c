#include "clients/c/wardrobe.h"

#include "base/fail.h"
#include "clients/c/placing.h"

#include <stdlib.h>

enum { MOST_LOOKS = 1 << 20, HASH_LENGTH = 64, MATRIX_SIZE = 12 };

#define NO_MEMORY "out of memory for a model's looks"

static bool are_images(Kinemesh__Blob *const *blobs, size_t count) {
    bool good = true;
    for (size_t i = 0; i < count; i++) {
        good &= strlen(blobs[i]->hash) == HASH_LENGTH && blobs[i]->size > 0 &&
                blobs[i]->width - 1 < KM_MAX_IMAGE_SIDE && blobs[i]->height - 1 < KM_MAX_IMAGE_SIDE;
    }
    return good;
}

static bool look_is_sound(const km_wardrobe *wardrobe, const Kinemesh__Appearance *list,
                          const Kinemesh__Look *look) {
    bool good =
        look->next < list->n_looks && are_images(look->textures, look->n_textures) &&
        are_images(&look->flow, look->flow != NULL) &&
        (!look->shape || (strlen(look->shape->hash) == HASH_LENGTH && look->shape->size > 0 &&
                          look->shape->size == 3 * sizeof(int16_t) * wardrobe->asset->info.point_count));
    for (size_t i = 0; i < look->n_shots; i++) {
        const Kinemesh__Shot *shot = look->shots[i];
        good &= shot->n_matrix == MATRIX_SIZE && shot->n_position == 3 && shot->n_images > 0 &&
                are_images(shot->images, shot->n_images);
    }
    return good;
}

static km_status check_list(const km_wardrobe *wardrobe, const Kinemesh__Appearance *list, km_error *error) {
    bool good = list && list->n_looks > 0 && list->n_looks <= MOST_LOOKS && list->flow_unit >= 0 &&
                list->flow_unit <= 1;
    for (size_t i = 0; good && i < list->n_looks; i++) {
        good = look_is_sound(wardrobe, list, list->looks[i]);
    }
    return good ? KM_OK : KM_FAIL(error, KM_ERROR_FORMAT, "the list of looks is damaged");
}

// Also settles whether it is whole.
static void count_bytes(km_wardrobe *wardrobe, km_outfit *outfit, size_t added, size_t removed) {
    uint32_t look = (uint32_t)(outfit - wardrobe->outfits);
    outfit->bytes += added - removed;
    wardrobe->bytes += added - removed;
    outfit->offered.is_whole = !km_wardrobe_lacks(wardrobe, look, false, &(km_item){0});
    outfit->offered.has_all_shots = !km_wardrobe_lacks(wardrobe, look, true, &(km_item){0});
}

static km_status keep_list(km_wardrobe *wardrobe, uint8_t *bytes, size_t size, km_error *error) {
    Kinemesh__Appearance *list = kinemesh__appearance__unpack(NULL, size, bytes);
    free(bytes);
    km_status status = check_list(wardrobe, list, error);
    wardrobe->outfits = status == KM_OK ? calloc(list->n_looks, sizeof(km_outfit)) : NULL;
    if (!wardrobe->outfits) {
        kinemesh__appearance__free_unpacked(list, NULL);
        return status != KM_OK ? status : KM_FAIL(error, KM_ERROR_MEMORY, NO_MEMORY);
    }
    wardrobe->list = list;
    wardrobe->count = (uint32_t)list->n_looks;
    for (uint32_t k = 0; k < wardrobe->count; k++) {
        wardrobe->outfits[k] = (km_outfit){
            list->looks[k],
            {.flow_units = {list->flow_unit, wardrobe->space->v_down ? -list->flow_unit : list->flow_unit},
             .next = list->looks[k]->next,
             .has_texture = list->looks[k]->n_textures > 0},
            .expected_at = -INFINITY};
        count_bytes(wardrobe, &wardrobe->outfits[k], 0, 0);
    }
    return KM_OK;
}

const Kinemesh__Blob *km_wardrobe_blob(const km_wardrobe *wardrobe, km_item item) {
    if (item.kind == KM_ITEM_LIST) {
        return wardrobe->asset->description->appearance;
    }
    const Kinemesh__Look *look = wardrobe->outfits[item.look].listed;
    if (item.kind < KM_ITEM_SHOTS) {
        return item.kind == KM_ITEM_TEXTURE ? look->textures[item.rung]
               : item.kind == KM_ITEM_FLOW  ? look->flow
                                            : look->shape;
    }
    const Kinemesh__Shot *shot = look->shots[item.kind - KM_ITEM_SHOTS];
    return shot->images[shot->n_images - 1];
}

static km_status keep_shape(km_wardrobe *wardrobe, km_outfit *outfit, uint8_t *bytes, km_error *error) {
    const km_character_info *info = &wardrobe->asset->info;
    size_t count = wardrobe->model->offered.vertex_count;
    km_client_buffers buffers = {malloc(3 * sizeof(float) * count)};
    km_placing placing = km_placing_for(wardrobe->space, (km_placement){0}, info->point_unit, &buffers);
    for (size_t v = 0; buffers.positions && v < count; v++) {
        int16_t steps[3];
        memcpy(steps, bytes + sizeof steps * info->vertex_points[wardrobe->model->sources[v]], sizeof steps);
        km_put_position(&placing, v, (km_vec3){steps[0], steps[1], steps[2]});
    }
    free(bytes);
    if (!buffers.positions) {
        return KM_FAIL(error, KM_ERROR_MEMORY, NO_MEMORY);
    }
    outfit->offered.shape = buffers.positions;
    count_bytes(wardrobe, outfit, 3 * sizeof(float) * count, 0);
    return KM_OK;
}

// For the engine's points, giving its own v and a depth in its own units.
static km_client_shot shot_for_engine(const km_engine_space *space, const Kinemesh__Shot *listed) {
    km_client_shot shot = {.camera = listed->camera};
    for (int column = 0; column < 4; column++) {
        int from = column < 3 ? space->source[column] : column;
        float factor = column < 3 ? space->sign[column] : space->units_per_metre;
        float u = listed->matrix[from], v = listed->matrix[4 + from], depth = listed->matrix[8 + from];
        shot.matrix[column] = factor * u;
        shot.matrix[4 + column] = factor * (space->v_down ? depth - v : v);
        shot.matrix[8 + column] = factor * depth;
        if (column < 3) {
            shot.position[column] = factor * space->units_per_metre * listed->position[from];
        }
    }
    return shot;
}

// They come in order.
static km_status keep_shot(km_wardrobe *wardrobe, km_outfit *outfit, km_client_image image, km_error *error) {
    km_client_look *look = &outfit->offered;
    look->shots = look->shots ? look->shots : calloc(outfit->listed->n_shots, sizeof *look->shots);
    if (!look->shots) {
        free((void *)image.bytes);
        return KM_FAIL(error, KM_ERROR_MEMORY, NO_MEMORY);
    }
    km_client_shot *shot = (km_client_shot *)look->shots + look->shot_count;
    *shot = shot_for_engine(wardrobe->space, outfit->listed->shots[look->shot_count++]);
    shot->image = image;
    count_bytes(wardrobe, outfit, image.size, 0);
    return KM_OK;
}

km_status km_wardrobe_keep(km_wardrobe *wardrobe, km_item item, uint8_t *bytes, km_error *error) {
    const Kinemesh__Blob *blob = km_wardrobe_blob(wardrobe, item);
    if (item.kind == KM_ITEM_LIST) {
        return keep_list(wardrobe, bytes, blob->size, error);
    }
    km_outfit *outfit = &wardrobe->outfits[item.look];
    km_client_image image = {bytes, blob->size, blob->width, blob->height};
    if (item.kind >= KM_ITEM_SHAPE) {
        return item.kind == KM_ITEM_SHAPE ? keep_shape(wardrobe, outfit, bytes, error)
                                          : keep_shot(wardrobe, outfit, image, error);
    }
    km_client_image *place = item.kind == KM_ITEM_FLOW ? &outfit->offered.flow : &outfit->offered.texture,
                    old = *place;
    free((void *)old.bytes);
    *place = image;
    outfit->rungs_held = item.kind == KM_ITEM_TEXTURE ? item.rung + 1 : outfit->rungs_held;
    count_bytes(wardrobe, outfit, image.size, old.size);
    return KM_OK;
}

void km_wardrobe_discard(km_wardrobe *wardrobe, km_outfit *outfit) {
    km_client_look *look = &outfit->offered;
    for (uint32_t i = 0; i < look->shot_count; i++) {
        free((void *)look->shots[i].image.bytes);
    }
    free((void *)look->shots);
    free((void *)look->shape);
    free((void *)look->texture.bytes);
    free((void *)look->flow.bytes);
    look->texture = look->flow = (km_client_image){0};
    look->shots = NULL;
    look->shape = NULL;
    look->shot_count = 0;
    outfit->rungs_held = 0;
    count_bytes(wardrobe, outfit, 0, outfit->bytes);
}

bool km_wardrobe_lacks(const km_wardrobe *wardrobe, uint32_t look, bool with_shots, km_item *item) {
    const km_outfit *outfit = &wardrobe->outfits[look];
    const Kinemesh__Look *listed = outfit->listed;
    *item = (km_item){outfit->rungs_held < listed->n_textures       ? KM_ITEM_TEXTURE
                      : listed->flow && !outfit->offered.flow.bytes ? KM_ITEM_FLOW
                      : listed->shape && !outfit->offered.shape     ? KM_ITEM_SHAPE
                                                                : KM_ITEM_SHOTS + outfit->offered.shot_count,
                      look, (uint32_t)listed->n_textures - 1};
    return item->kind < (with_shots ? KM_ITEM_SHOTS + listed->n_shots : KM_ITEM_SHAPE);
}

void km_wardrobe_close(km_wardrobe *wardrobe) {
    for (uint32_t k = 0; k < wardrobe->count; k++) {
        km_wardrobe_discard(wardrobe, &wardrobe->outfits[k]);
    }
    free(wardrobe->outfits);
    kinemesh__appearance__free_unpacked(wardrobe->list, NULL);
}
