#include "formats/ply_header.h"

#include "base/fail.h"
#include "formats/bounds.h"
#include "formats/choice.h"
#include "formats/number.h"

#include <strings.h>

static const km_ply_type types[] = {
    {"char", "int8", 1, false, true},    {"uchar", "uint8", 1, false, false},
    {"short", "int16", 2, false, true},  {"ushort", "uint16", 2, false, false},
    {"int", "int32", 4, false, true},    {"uint", "uint32", 4, false, false},
    {"long", "int64", 8, false, true},   {"ulong", "uint64", 8, false, false},
    {"float", "float32", 4, true, true}, {"double", "float64", 8, true, true},
};

static const char *const role_names[KM_PLY_UNUSED][3] = {
    [KM_PLY_X] = {"x"},
    [KM_PLY_Y] = {"y"},
    [KM_PLY_Z] = {"z"},
    [KM_PLY_RED] = {"red", "r", "diffuse_red"},
    [KM_PLY_GREEN] = {"green", "g", "diffuse_green"},
    [KM_PLY_BLUE] = {"blue", "b", "diffuse_blue"},
    [KM_PLY_ALPHA] = {"alpha", "a", "diffuse_alpha"},
    [KM_PLY_U] = {"s", "u", "texture_u"},
    [KM_PLY_V] = {"t", "v", "texture_v"},
    [KM_PLY_CORNERS] = {"vertex_indices", "vertex_index"},
    [KM_PLY_CORNER_UVS] = {"texcoord"},
};

size_t km_ply_header_size(km_mapped_file file) {
    static const char last_word[] = "end_header";
    const uint8_t *end = file.bytes + file.size;
    const uint8_t *at = file.bytes;
    while ((at = memmem(at, (size_t)(end - at), last_word, strlen(last_word))) != NULL) {
        const uint8_t *before = at;
        while (before > file.bytes && km_is_blank((char)before[-1])) {
            before--;
        }
        at += strlen(last_word);
        if (before == file.bytes || (before[-1] != '\n' && before[-1] != '\r')) {
            continue; // In a comment.
        }
        while (at < end && km_is_blank((char)*at)) {
            at++;
        }
        // Exactly one line end, of the header's own kind: the data may well begin with a line feed.
        bool crlf = before[-1] == '\n' && end - at >= 2 && at[0] == '\r' && at[1] == '\n';
        return KM_MIN((size_t)(at - file.bytes) + 1 + crlf, file.size);
    }
    return file.size;
}

static km_status parse_format(km_cursor *cursor, km_ply_header *header, km_error *error) {
    static const char *const formats[] = {"ascii", "binary_little_endian", "binary_big_endian", NULL};
    km_word word = km_take_word(cursor);
    uint32_t format;
    KM_TRY(km_choose(word.text, formats, "format", &format, error));
    header->is_text = format == 0;
    header->order = format == 2 ? KM_BIG_ENDIAN : KM_LITTLE_ENDIAN;
    return KM_OK;
}

static km_status parse_element(km_cursor *cursor, km_ply_header *header, km_error *error) {
    if (header->element_count == KM_PLY_MAX_ELEMENTS) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "more elements than the limit of %d", KM_PLY_MAX_ELEMENTS);
    }
    km_ply_element *element = &header->elements[header->element_count++];
    element->name = km_take_word(cursor);
    const char *name = element->name.text;
    element->content = strcasecmp(name, "vertex") == 0 && !header->vertices ? KM_PLY_VERTICES
                       : strcasecmp(name, "face") == 0                      ? KM_PLY_FACES
                       : strcasecmp(name, "tristrips") == 0                 ? KM_PLY_STRIPS
                                                                            : KM_PLY_OTHER;
    km_word word = km_take_word(cursor);
    int64_t count = 0;
    const char *end = km_scan_integer(word.text, &count);
    if (!end || *end || count < 0) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "\"%s\" is not a count", word.text);
    }
    int most = element->content == KM_PLY_VERTICES ? KM_MAX_FILE_VERTICES
               : element->content == KM_PLY_OTHER  ? KM_MAX_MESH_BYTES
                                                   : KM_MAX_FILE_TRIANGLES;
    if (count > most) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "%s of element \"%s\", but the limit is %d", word.text, name,
                       most);
    }
    element->count = (uint32_t)count;
    if (element->content == KM_PLY_VERTICES) {
        header->vertices = element;
    }
    return KM_OK;
}

static km_status find_type(km_word word, const km_ply_type **type, km_error *error) {
    for (size_t i = 0; i < KM_COUNT_OF(types); i++) {
        if (strcmp(word.text, types[i].name) == 0 || strcmp(word.text, types[i].sized_name) == 0) {
            *type = &types[i];
            return KM_OK;
        }
    }
    return KM_FAIL(error, KM_ERROR_FORMAT, "unknown property type \"%s\"", word.text);
}

static km_ply_role find_role(const km_ply_element *element, km_word name, bool is_list) {
    bool has_corners = element->content == KM_PLY_FACES || element->content == KM_PLY_STRIPS;
    for (km_ply_role role = 0; role < KM_PLY_UNUSED; role++) {
        bool fits =
            role >= KM_PLY_CORNERS ? is_list && has_corners : !is_list && element->content == KM_PLY_VERTICES;
        for (size_t i = 0; fits && !element->has[role] && i < KM_COUNT_OF(role_names[0]); i++) {
            if (role_names[role][i] && strcasecmp(name.text, role_names[role][i]) == 0) {
                return role;
            }
        }
    }
    return KM_PLY_UNUSED;
}

static km_status parse_property(km_cursor *cursor, km_ply_header *header, km_error *error) {
    if (header->element_count == 0) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "a property before any element");
    }
    km_ply_element *element = &header->elements[header->element_count - 1];
    if (element->property_count == KM_PLY_MAX_PROPERTIES) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "more properties than the limit of %d", KM_PLY_MAX_PROPERTIES);
    }
    km_ply_property *property = &element->properties[element->property_count++];
    km_word word = km_take_word(cursor);
    if (strcmp(word.text, "list") == 0) {
        KM_TRY(find_type(km_take_word(cursor), &property->count_type, error));
        word = km_take_word(cursor);
    }
    KM_TRY(find_type(word, &property->type, error));
    property->role = find_role(element, km_take_word(cursor), property->count_type != NULL);
    element->has[property->role] = true;
    return KM_OK;
}

static km_status check_elements(const km_ply_header *header, km_error *error) {
    const km_ply_element *vertices = header->vertices;
    if (!vertices || !vertices->has[KM_PLY_X] || !vertices->has[KM_PLY_Y] || !vertices->has[KM_PLY_Z]) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the header has no element \"vertex\" with x, y and z");
    }
    for (const km_ply_element *e = header->elements; e < header->elements + header->element_count; e++) {
        if (e->content >= KM_PLY_FACES && e->count > 0 && !e->has[KM_PLY_CORNERS]) {
            return KM_FAIL(error, KM_ERROR_FORMAT, "element \"%s\" has no list \"vertex_indices\"",
                           e->name.text);
        }
    }
    return KM_OK;
}

km_status km_ply_header_parse(km_cursor *cursor, km_ply_header *header, km_error *error) {
    km_skip_empty_lines(cursor);
    km_word word = km_take_word(cursor);
    if (strcasecmp(word.text, "ply") != 0) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "not a PLY file: it does not begin with \"ply\"");
    }
    bool has_format = false;
    // Other lines are comments, whether or not they say so.
    while (strcmp(word.text, "end_header") != 0) {
        km_next_line(cursor);
        if (*cursor->at == '\0') {
            return KM_FAIL(error, KM_ERROR_FORMAT, "no \"end_header\"; the file is cut off");
        }
        word = km_take_word(cursor);
        if (strcmp(word.text, "format") == 0) {
            KM_TRY(parse_format(cursor, header, error));
            has_format = true;
        } else if (strcmp(word.text, "element") == 0) {
            KM_TRY(parse_element(cursor, header, error));
        } else if (strcmp(word.text, "property") == 0) {
            KM_TRY(parse_property(cursor, header, error));
        }
    }
    if (!has_format) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the header has no \"format\" line");
    }
    KM_TRY(check_elements(header, error));
    km_next_line(cursor);
    return KM_OK;
}
