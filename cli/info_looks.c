#include "cli/info_looks.h"

#include "base/memory.h"

// The largest sides, and the mean bytes for each look.
typedef struct bulk {
    uint32_t width, height;
    double bytes;
} bulk;

static void add_blob(const km_character *character, uint32_t number, bulk *sum) {
    km_blob blob = number == KM_NO_BLOB ? (km_blob){0} : km_character_blob(character, number);
    *sum = (bulk){KM_MAX(sum->width, blob.width), KM_MAX(sum->height, blob.height),
                  sum->bytes + (double)blob.size / km_character_describe(character)->looks.count};
}

static bulk texture_bulk(const km_character *character, uint32_t size) {
    bulk sum = {0};
    for (uint32_t k = 0; k < km_character_describe(character)->looks.count; k++) {
        add_blob(character, km_character_look(character, k)->first_texture + size, &sum);
    }
    return sum;
}

static bulk flow_bulk(const km_character *character) {
    bulk sum = {0};
    for (uint32_t k = 0; k < km_character_describe(character)->looks.count; k++) {
        add_blob(character, km_character_look(character, k)->flow, &sum);
    }
    return sum;
}

// At their full size.
static bulk shot_bulk(const km_character *character) {
    bulk sum = {0};
    for (uint32_t i = 0; i < km_character_describe(character)->looks.shot_count; i++) {
        const km_shot *shot = km_character_shot(character, i);
        add_blob(character, shot->first_image + shot->image_count - 1, &sum);
    }
    return sum;
}

json_t *km_looks_facts(const km_character *character) {
    const km_looks_info *info = &km_character_describe(character)->looks;
    if (info->count == 0) {
        return NULL;
    }
    json_t *textures = json_array();
    for (uint32_t size = 0; size < info->size_count; size++) {
        bulk sum = texture_bulk(character, size);
        json_array_append_new(textures, json_pack("{sI sI sf}", "width", (json_int_t)sum.width, "height",
                                                  (json_int_t)sum.height, "bytes", sum.bytes));
    }
    return json_pack("{sI so sf sI sI sf}", "count", (json_int_t)info->count, "textures", textures,
                     "flow_bytes", flow_bulk(character).bytes, "cameras", (json_int_t)info->camera_count,
                     "camera_images", (json_int_t)info->shot_count, "camera_bytes",
                     shot_bulk(character).bytes);
}

void km_print_looks(const km_character *character) {
    const km_looks_info *info = &km_character_describe(character)->looks;
    if (info->size_count > 0) {
        printf("  looks: %u, each", info->count);
        for (uint32_t size = 0; size < info->size_count; size++) {
            bulk sum = texture_bulk(character, size);
            printf(" %.1f KB at %ux%u,", sum.bytes / 1e3, sum.width, sum.height);
        }
        printf(" and %.1f KB of flow\n", flow_bulk(character).bytes / 1e3);
    }
    if (info->shot_count > 0) {
        bulk sum = shot_bulk(character);
        printf("  cameras: %u, with %u images of up to %ux%u, %.1f KB a frame\n", info->camera_count,
               info->shot_count, sum.width, sum.height, sum.bytes / 1e3);
    }
}
