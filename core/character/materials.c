#include "character/materials.h"

#include "base/fail.h"
#include "formats/text.h"

static void store_name(const char *name, char stored[KM_NAME_SIZE]) {
    char *start = km_format("%.*s", 2 * KM_NAME_SIZE, name), *tidy = km_text_tidy(start);
    for (char *mark; (mark = strstr(tidy, KM_UNKNOWN_CHARACTER)) != NULL;) {
        const char *rest = mark + strlen(KM_UNKNOWN_CHARACTER);
        *mark = '?';
        memmove(mark + 1, rest, strlen(rest) + 1);
    }
    size_t length = strnlen(tidy, KM_NAME_SIZE - 1);
    while ((tidy[length] & 0xc0) == 0x80) {
        length--; // Not inside a character.
    }
    memcpy(stored, tidy, length);
    km_make_printable(stored);
    free(tidy);
    free(start);
}

void km_materials_store(const km_mesh *mesh, km_buffer *materials, km_buffer *images,
                        km_buffer *image_bytes) {
    for (uint32_t i = 0; i < mesh->material_count; i++) {
        const km_material *m = &mesh->materials[i];
        km_material_record record = {.metallic = m->metallic,
                                     .roughness = m->roughness,
                                     .alpha_cutoff = m->alpha_cutoff,
                                     .alpha_mode = m->alpha_mode,
                                     .double_sided = m->double_sided,
                                     .image = m->image,
                                     .wrap = {m->wrap[0], m->wrap[1]}};
        store_name(m->name, record.name);
        memcpy(record.colour, m->colour, sizeof record.colour);
        km_buffer_append(materials, &record, sizeof record);
    }
    for (uint32_t i = 0; i < mesh->image_count; i++) {
        const km_image *image = &mesh->images[i];
        km_image_record record = {image->type, (uint32_t)image_bytes->size, (uint32_t)image->size};
        km_buffer_append(images, &record, sizeof record);
        km_buffer_append(image_bytes, image->bytes, image->size);
    }
}

static bool material_is_sound(const km_material_record *m, size_t image_count) {
    const float shares[] = {m->colour[0], m->colour[1], m->colour[2],   m->colour[3],
                            m->metallic,  m->roughness, m->alpha_cutoff};
    bool good = m->name[KM_NAME_SIZE - 1] == '\0' && (!m->name[0] || !km_name_fault(m->name)) &&
                m->alpha_mode <= KM_ALPHA_BLEND && m->wrap[0] <= KM_WRAP_MIRROR &&
                m->wrap[1] <= KM_WRAP_MIRROR && m->image >= KM_NO_IMAGE && m->image < (int64_t)image_count;
    for (size_t i = 0; i < KM_COUNT_OF(shares); i++) {
        good &= shares[i] >= 0 && shares[i] <= 1;
    }
    return good;
}

bool km_materials_are_sound(const km_sections *s) {
    bool good = s->materials_count <= KM_MAX_MATERIALS && s->images_count <= KM_MAX_MATERIALS &&
                s->image_bytes_count <= KM_MAX_IMAGE_BYTES &&
                s->triangle_materials_count == (s->materials_count ? s->triangles_count / 3 : 0);
    for (size_t i = 0; good && i < s->triangle_materials_count; i++) {
        good = s->triangle_materials[i] < s->materials_count;
    }
    for (size_t i = 0; good && i < s->materials_count; i++) {
        good = material_is_sound(&s->materials[i], s->images_count);
    }
    // Images follow each other, so together they are no larger than their section.
    uint64_t end = 0;
    for (size_t i = 0; good && i < s->images_count; i++) {
        km_image_record image = s->images[i];
        good = image.type <= KM_IMAGE_JPEG && image.offset == end && image.size > 0;
        end += image.size;
    }
    return good && end == s->image_bytes_count;
}

km_material *km_materials_load(const km_sections *sections) {
    km_material *materials = KM_NEW(km_material, sections->materials_count);
    for (size_t i = 0; i < sections->materials_count; i++) {
        const km_material_record *record = &sections->materials[i];
        materials[i] = (km_material){.name = record->name,
                                     .metallic = record->metallic,
                                     .roughness = record->roughness,
                                     .alpha_cutoff = record->alpha_cutoff,
                                     .alpha_mode = record->alpha_mode,
                                     .double_sided = record->double_sided != 0,
                                     .image = record->image,
                                     .wrap = {record->wrap[0], record->wrap[1]}};
        memcpy(materials[i].colour, record->colour, sizeof record->colour);
    }
    return materials;
}

km_image *km_images_load(const km_sections *sections) {
    km_image *images = KM_NEW(km_image, sections->images_count);
    for (size_t i = 0; i < sections->images_count; i++) {
        km_image_record record = sections->images[i];
        images[i] = (km_image){record.type, record.size, sections->image_bytes + record.offset};
    }
    return images;
}
