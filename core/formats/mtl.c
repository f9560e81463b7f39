#include "formats/mtl.h"

#include "base/fail.h"
#include "base/notify.h"
#include "formats/image.h"
#include "formats/number.h"

#include <strings.h>

enum { MOST_WARNINGS = 8 };

// Ns runs to this. Roughness and Kd, which is taken as linear, follow Blender's reading.
static const float SHARPEST_HIGHLIGHT = 1000;

typedef struct parser {
    km_cursor cursor;
    const char *path;
    const km_progress *progress;
    km_mtl_entry *entry; // NULL before the first newmtl.
    bool has_dissolve, has_roughness;
    uint32_t warning_count;
} parser;

static void warn(parser *p, const char *keyword, const char *fault) {
    if (++p->warning_count <= MOST_WARNINGS) {
        km_notify(p->progress, KM_NOTICE_WARNING, "%s:%u: %s %s%s", p->path, p->cursor.line, keyword, fault,
                  p->warning_count == MOST_WARNINGS ? " (further faults in this file are not listed)" : "");
    }
}

static int read_numbers(km_cursor *cursor, float *numbers, int most) {
    int count = 0;
    for (; count < most && km_line_has_more(cursor); count++) {
        double value;
        const char *end = km_scan_number(cursor->at, &value);
        if (!end || !(km_ends_word(*end) || *end == '#') || !(fabs(value) < 1e9)) {
            break;
        }
        numbers[count] = (float)value;
        cursor->at = end;
    }
    return count;
}

size_t km_rest_of_line(km_cursor *cursor) {
    km_skip_blanks(cursor);
    const char *name = cursor->at;
    size_t length = 0;
    for (size_t i = 0; name[i] && name[i] != '\n'; i++) {
        // 3ds Max names materials like "Material #25".
        if (name[i] == '#' && i > length && !km_is_digit(name[i + 1])) {
            break;
        }
        length = km_is_blank(name[i]) ? length : i + 1;
    }
    return length;
}

static char *read_name(km_cursor *cursor) {
    size_t length = km_rest_of_line(cursor);
    return km_format("%.*s", (int)length, cursor->at);
}

static void read_colour(parser *p) {
    float rgb[3];
    int count = read_numbers(&p->cursor, rgb, 3);
    if (count != 3 && (count != 1 || km_line_has_more(&p->cursor))) {
        warn(p, "Kd", "needs red, green and blue as numbers; it is passed over");
        return;
    }
    // As with vertex colours, some exporters count to 255.
    bool to_255 = count == 3 && fmaxf(fmaxf(rgb[0], rgb[1]), rgb[2]) > 2;
    for (int i = 0; i < 3; i++) {
        p->entry->material.colour[i] = to_255 ? km_linear_of_srgb(rgb[i] / 255) : rgb[count == 3 ? i : 0];
    }
}

static bool is_word(const km_word *word, const char *text) {
    return strcasecmp(word->text, text) == 0;
}

static void read_factor(parser *p, const km_word *keyword) {
    km_cursor after = p->cursor;
    km_word option = km_take_word(&after);
    p->cursor = is_word(&option, "-halo") ? after : p->cursor;
    km_material *material = &p->entry->material;
    float value;
    if (read_numbers(&p->cursor, &value, 1) == 0) {
        warn(p, keyword->text, "needs a number; it is passed over");
    } else if (is_word(keyword, "d")) {
        material->colour[3] = value;
        p->has_dissolve = true;
    } else if (is_word(keyword, "Tr") && !p->has_dissolve) {
        material->colour[3] = value >= 1 ? 1 : 1 - value; // MeshLab writes "Tr 1" for opaque.
    } else if (is_word(keyword, "Pm")) {
        material->metallic = value;
    } else if (is_word(keyword, "Pr")) {
        material->roughness = value;
        p->has_roughness = true;
    } else if (is_word(keyword, "Ns") && !p->has_roughness) {
        material->roughness = 1 - sqrtf(km_clamp(value / SHARPEST_HIGHLIGHT, 0, 1));
    }
}

static void read_transform(parser *p, const km_word *option) {
    float neutral = is_word(option, "-s") ? 1 : 0;
    float numbers[3] = {neutral, neutral, neutral};
    read_numbers(&p->cursor, numbers, 3);
    if (numbers[0] != neutral || numbers[1] != neutral) {
        warn(p, option->text, "is not applied to the image; apply it to the UVs before exporting");
    }
}

// False, with the cursor where it was, if the next word is not an option.
static bool read_map_option(parser *p) {
    static const char *const of_one_word[] = {"-blendu",  "-blendv", "-bm",   "-boost",     "-cc",
                                              "-imfchan", "-texres", "-type", "-colorspace"};
    km_cursor before = p->cursor;
    km_word option = km_take_word(&p->cursor);
    if (is_word(&option, "-s") || is_word(&option, "-o") || is_word(&option, "-t")) {
        read_transform(p, &option);
        return true;
    }
    if (is_word(&option, "-mm")) {
        read_numbers(&p->cursor, (float[2]){0}, 2);
        return true;
    }
    if (is_word(&option, "-clamp")) {
        km_word value = km_take_word(&p->cursor);
        km_wrap *wrap = p->entry->material.wrap;
        wrap[0] = wrap[1] = is_word(&value, "on") ? KM_WRAP_CLAMP : KM_WRAP_REPEAT;
        return true;
    }
    for (size_t i = 0; i < KM_COUNT_OF(of_one_word); i++) {
        if (is_word(&option, of_one_word[i])) {
            km_take_word(&p->cursor);
            return true;
        }
    }
    p->cursor = before;
    return false;
}

static void read_map(parser *p, const km_word *keyword, char **map) {
    while (read_map_option(p)) {
    }
    if (km_rest_of_line(&p->cursor) == 0) {
        warn(p, keyword->text, "names no image; it is passed over");
        return;
    }
    free(*map);
    *map = read_name(&p->cursor);
    p->entry->line = p->cursor.line;
}

static km_status begin_material(parser *p, km_mtl_library *library, km_error *error) {
    if (library->count == KM_MAX_MATERIALS) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "%s:%u: more materials than the limit of %d", p->path,
                       p->cursor.line, KM_MAX_MATERIALS);
    }
    library->entries = km_reallocate(library->entries, library->count + 1, sizeof *library->entries);
    p->entry = &library->entries[library->count++];
    *p->entry = (km_mtl_entry){.material = km_material_defaults(read_name(&p->cursor)),
                               .path = km_format("%s", p->path)};
    p->entry->material.double_sided = true; // The format cannot say, and such meshes are often open.
    p->has_dissolve = p->has_roughness = false;
    return KM_OK;
}

static void read_property(parser *p, const km_word *keyword) {
    if (is_word(keyword, "Kd")) {
        read_colour(p);
    } else if (is_word(keyword, "map_Kd")) {
        read_map(p, keyword, &p->entry->colour_map);
    } else if (is_word(keyword, "map_d")) {
        read_map(p, keyword, &p->entry->alpha_map);
    } else if (is_word(keyword, "d") || is_word(keyword, "Tr") || is_word(keyword, "Ns") ||
               is_word(keyword, "Pr") || is_word(keyword, "Pm")) {
        read_factor(p, keyword);
    }
}

static km_status parse(parser *p, km_mtl_library *library, km_error *error) {
    for (; km_skip_empty_lines(&p->cursor); km_next_line(&p->cursor)) {
        km_word keyword = km_take_word(&p->cursor);
        if (is_word(&keyword, "newmtl")) {
            KM_TRY(begin_material(p, library, error));
        } else if (p->entry) {
            read_property(p, &keyword);
        }
    }
    return KM_OK;
}

km_status km_mtl_read(const char *path, const km_progress *progress, km_mtl_library *library,
                      km_error *error) {
    km_mapped_file file;
    KM_TRY(km_map_at_most(path, KM_MAX_MTL_BYTES, &file, error));
    km_buffer text = {0};
    km_status status = km_text_decode(path, file, &text, error);
    km_file_unmap(&file);
    if (status == KM_OK) {
        parser p = {.cursor = {(char *)text.bytes, 1}, .path = path, .progress = progress};
        status = parse(&p, library, error);
    }
    km_buffer_free(&text);
    return status;
}

void km_mtl_free(km_mtl_library *library) {
    for (uint32_t i = 0; i < library->count; i++) {
        km_mtl_entry *entry = &library->entries[i];
        free((void *)entry->material.name);
        free(entry->colour_map);
        free(entry->alpha_map);
        free(entry->path);
    }
    free(library->entries);
    *library = (km_mtl_library){0};
}

// Other readers end a name at a space or a #, and join lines at a backslash.
static char *as_one_word(char *text) {
    for (char *c = text; *c; c++) {
        *c = km_ends_word(*c) || strchr("#\\\"", *c) ? '_' : *c;
    }
    return text;
}

static bool is_taken(char *const *names, uint32_t count, const char *name) {
    for (uint32_t i = 0; i < count; i++) {
        if (strcmp(names[i], name) == 0) {
            return true;
        }
    }
    return false;
}

km_mtl_names km_mtl_names_create(const km_mesh *mesh, const char *prefix) {
    km_mtl_names names = {as_one_word(km_format("%skinemesh.mtl", prefix)),
                          KM_NEW(char *, mesh->material_count), KM_NEW(char *, mesh->image_count),
                          mesh->material_count, mesh->image_count};
    for (uint32_t i = 0; i < mesh->material_count; i++) {
        const char *given = mesh->materials[i].name;
        char *name = as_one_word(km_format("%s", *given ? given : "material"));
        while (is_taken(names.materials, i, name)) {
            char *longer = km_format("%s.%u", name, i);
            free(name);
            name = longer;
        }
        names.materials[i] = name;
    }
    for (uint32_t i = 0; i < mesh->image_count; i++) {
        const char *extension = mesh->images[i].type == KM_IMAGE_PNG ? "png" : "jpg";
        names.images[i] = as_one_word(km_format("%skinemesh-%u.%s", prefix, i, extension));
    }
    return names;
}

void km_mtl_names_free(km_mtl_names *names) {
    for (uint32_t i = 0; i < names->material_count; i++) {
        free(names->materials[i]);
    }
    for (uint32_t i = 0; i < names->image_count; i++) {
        free(names->images[i]);
    }
    free(names->materials);
    free(names->images);
    free(names->library);
    *names = (km_mtl_names){0};
}

void km_append_fields(km_buffer *text, const char *keyword, const float *numbers, int count) {
    km_append_text(text, keyword);
    for (int i = 0; i < count; i++) {
        km_append_text(text, " ");
        km_append_decimal(text, numbers[i]);
    }
    km_append_text(text, "\n");
}

void km_append_named(km_buffer *text, const char *keyword, const char *name) {
    km_append_text(text, keyword);
    km_append_text(text, name);
    km_append_text(text, "\n");
}

void km_mtl_encode(const km_mesh *mesh, const km_mtl_names *names, km_buffer *bytes) {
    for (uint32_t i = 0; i < mesh->material_count; i++) {
        const km_material *m = &mesh->materials[i];
        bool opaque = m->alpha_mode == KM_ALPHA_OPAQUE;
        km_append_named(bytes, i == 0 ? "newmtl " : "\nnewmtl ", names->materials[i]);
        km_append_fields(bytes, "Kd", m->colour, 3);
        km_append_fields(bytes, "d", opaque ? &(float){1} : &m->colour[3], 1);
        km_append_fields(bytes, "Ns", &(float){SHARPEST_HIGHLIGHT * powf(1 - m->roughness, 2)}, 1);
        km_append_fields(bytes, "Pr", &m->roughness, 1);
        km_append_fields(bytes, "Pm", &m->metallic, 1);
        if (m->image == KM_NO_IMAGE) {
            continue;
        }
        bool clamped = m->wrap[0] == KM_WRAP_CLAMP && m->wrap[1] == KM_WRAP_CLAMP;
        km_append_named(bytes, clamped ? "map_Kd -clamp on " : "map_Kd ", names->images[m->image]);
        if (!opaque && mesh->images[m->image].type == KM_IMAGE_PNG) {
            km_append_named(bytes, clamped ? "map_d -clamp on " : "map_d ", names->images[m->image]);
        }
    }
}
