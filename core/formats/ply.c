// The rows of a PLY file, as text or in either byte order.
#include "formats/mesh_file.h"

#include "base/fail.h"
#include "formats/bounds.h"
#include "formats/number.h"
#include "formats/ply_header.h"

typedef struct parser {
    km_ply_header header;
    km_cursor cursor;        // In a text file.
    const uint8_t *at, *end; // In a binary one.
    km_polygons *polygons;
    km_error *error;
    bool uvs_by_corner; // Faces' UVs, which can have seams, are preferred to vertices'.
    // The row being read:
    float values[KM_PLY_ROLE_COUNT];
    km_corner corners[KM_MAX_FACE_CORNERS];
    float corner_uvs[2 * KM_MAX_FACE_CORNERS];
    uint32_t corner_count, corner_uv_count;
} parser;

static km_status cut_off(parser *p) {
    return KM_FAIL(p->error, KM_ERROR_FORMAT, "the file is cut off");
}

static km_status read_text_value(parser *p, double *value) {
    if (!km_line_has_more(&p->cursor)) {
        return *p->cursor.at ? KM_FAIL(p->error, KM_ERROR_FORMAT, "fewer values than the header gives it")
                             : cut_off(p);
    }
    const char *end = km_scan_number(p->cursor.at, value);
    if (!end || !km_ends_word(*end)) {
        km_word word = km_take_word(&p->cursor);
        return KM_FAIL(p->error, KM_ERROR_FORMAT, "\"%s\" is not a number", word.text);
    }
    p->cursor.at = end;
    return KM_OK;
}

static km_status read_value(parser *p, const km_ply_type *type, double *value) {
    if (p->header.is_text) {
        return read_text_value(p, value);
    }
    if (p->end - p->at < type->size) {
        return cut_off(p);
    }
    const uint8_t *bytes = p->at;
    p->at += type->size;
    if (type->is_float && type->size == sizeof(float)) {
        *value = km_load_float(bytes, p->header.order);
        return KM_OK;
    }
    bool big = p->header.order == KM_BIG_ENDIAN;
    uint64_t bits = type->is_signed && bytes[big ? 0 : type->size - 1] >= 0x80 ? UINT64_MAX : 0;
    for (int i = 0; i < type->size; i++) {
        bits = bits << 8 | bytes[big ? i : type->size - 1 - i];
    }
    if (type->is_float) {
        memcpy(value, &bits, sizeof *value);
    } else {
        *value = (double)(int64_t)bits;
    }
    return KM_OK;
}

static bool is_whole_below(double value, double limit) {
    return value >= 0 && value < limit && value == (uint32_t)value;
}

static km_status make_corner(parser *p, double vertex, km_corner *corner) {
    const km_ply_element *vertices = p->header.vertices;
    if (!is_whole_below(vertex, vertices->count)) {
        return KM_FAIL(p->error, KM_ERROR_FORMAT, "it uses vertex %.0f, but the file has only %u", vertex,
                       vertices->count);
    }
    bool has_uv = !p->uvs_by_corner && vertices->has[KM_PLY_U] && vertices->has[KM_PLY_V];
    *corner = (km_corner){(uint32_t)vertex, has_uv ? (uint32_t)vertex : KM_NO_UV};
    return KM_OK;
}

// Each vertex of a strip makes a triangle with the two before it, every second one wound backwards. -1 starts
// a new strip, and triangles that repeat a vertex only join strips.
static km_status extend_strip(parser *p, double vertex) {
    if (vertex == -1) {
        p->corner_count = 0;
        return KM_OK;
    }
    km_corner *c = p->corners;
    KM_TRY(make_corner(p, vertex, &c[2]));
    bool distinct = c[0].vertex != c[1].vertex && c[1].vertex != c[2].vertex && c[2].vertex != c[0].vertex;
    if (p->corner_count >= 2 && distinct) {
        KM_TRY(km_polygons_add_face(p->polygons, c, 3, p->error));
    }
    c[p->corner_count++ % 2] = c[2];
    return KM_OK;
}

static km_status read_list(parser *p, const km_ply_element *element, const km_ply_property *property) {
    bool is_face = element->content == KM_PLY_FACES;
    size_t most = !is_face || property->role == KM_PLY_UNUSED ? KM_MAX_MESH_BYTES
                  : property->role == KM_PLY_CORNERS          ? KM_COUNT_OF(p->corners)
                                                              : KM_COUNT_OF(p->corner_uvs);
    double length;
    KM_TRY(read_value(p, property->count_type, &length));
    if (!is_whole_below(length, (double)most + 1)) {
        return KM_FAIL(p->error, KM_ERROR_LIMIT, "a list of %.0f values, but the limit is %zu", length, most);
    }
    for (uint32_t i = 0; i < (uint32_t)length; i++) {
        double value;
        KM_TRY(read_value(p, property->type, &value));
        if (property->role == KM_PLY_CORNERS) {
            KM_TRY(is_face ? make_corner(p, value, &p->corners[p->corner_count++]) : extend_strip(p, value));
        } else if (property->role == KM_PLY_CORNER_UVS && is_face) {
            p->corner_uvs[p->corner_uv_count++] = (float)value;
        }
    }
    return KM_OK;
}

static km_status read_scalar(parser *p, const km_ply_property *property) {
    double value;
    KM_TRY(read_value(p, property->type, &value));
    if (property->role >= KM_PLY_RED && property->role <= KM_PLY_ALPHA && !property->type->is_float) {
        value /= property->type->size == sizeof(uint16_t) ? UINT16_MAX : UINT8_MAX;
    }
    p->values[property->role] = (float)value;
    return KM_OK;
}

static km_status add_vertex(parser *p, const bool *has) {
    const float *values = p->values;
    if (!p->uvs_by_corner && has[KM_PLY_U] && has[KM_PLY_V]) {
        KM_TRY(km_polygons_add_uv(p->polygons, values[KM_PLY_U], values[KM_PLY_V], p->error));
    }
    bool coloured = has[KM_PLY_RED] && has[KM_PLY_GREEN] && has[KM_PLY_BLUE];
    return km_polygons_add_vertex(p->polygons,
                                  (km_vec3){values[KM_PLY_X], values[KM_PLY_Y], values[KM_PLY_Z]},
                                  coloured ? &values[KM_PLY_RED] : NULL, p->error);
}

static km_status add_face(parser *p) {
    for (size_t i = 0; i < p->corner_count && p->corner_uv_count == 2 * p->corner_count; i++) {
        p->corners[i].uv = p->polygons->uv_count;
        KM_TRY(km_polygons_add_uv(p->polygons, p->corner_uvs[2 * i], p->corner_uvs[2 * i + 1], p->error));
    }
    return km_polygons_add_face(p->polygons, p->corners, p->corner_count, p->error);
}

static km_status read_row(parser *p, const km_ply_element *element) {
    p->corner_count = p->corner_uv_count = 0;
    p->values[KM_PLY_ALPHA] = 1;
    for (uint32_t i = 0; i < element->property_count; i++) {
        const km_ply_property *property = &element->properties[i];
        KM_TRY(property->count_type ? read_list(p, element, property) : read_scalar(p, property));
    }
    if (p->header.is_text && km_line_has_more(&p->cursor)) {
        return KM_FAIL(p->error, KM_ERROR_FORMAT, "more values than the header gives it");
    }
    if (element->content == KM_PLY_VERTICES) {
        return add_vertex(p, element->has);
    }
    return element->content == KM_PLY_FACES ? add_face(p) : KM_OK;
}

static km_status read_elements(parser *p) {
    const km_ply_element *end = p->header.elements + p->header.element_count;
    for (const km_ply_element *element = p->header.elements; element < end; element++) {
        p->uvs_by_corner |= element->content == KM_PLY_FACES && element->has[KM_PLY_CORNER_UVS];
    }
    for (const km_ply_element *element = p->header.elements; element < end; element++) {
        for (uint32_t row = 0; row < element->count && element->property_count > 0; row++) {
            km_skip_empty_lines(&p->cursor);
            km_status status = read_row(p, element);
            if (status != KM_OK) {
                km_error_prefix(p->error, "%s %u of %u", element->name.text, row, element->count);
                return status;
            }
        }
    }
    if (p->header.is_text && km_skip_empty_lines(&p->cursor)) {
        return KM_FAIL(p->error, KM_ERROR_FORMAT, "more rows than the header counts");
    }
    return KM_OK;
}

// Decodes the first `size` bytes, and parses the header in them.
static km_status read_header(parser *p, const char *path, km_mapped_file file, size_t size) {
    KM_TRY(km_text_decode(path, (km_mapped_file){file.bytes, size}, &p->polygons->text, p->error));
    p->cursor = (km_cursor){(char *)p->polygons->text.bytes, 1};
    memset(&p->header, 0, sizeof p->header);
    km_status status = km_ply_header_parse(&p->cursor, &p->header, p->error);
    if (status != KM_OK) {
        km_error_prefix(p->error, "%s:%u", path, p->cursor.line);
    }
    return status;
}

static km_status parse(parser *p, const char *path, km_mapped_file file) {
    // Only the header can say whether the rest is text.
    size_t header_size = km_text_is_wide(file) ? file.size : km_ply_header_size(file);
    KM_TRY(read_header(p, path, file, header_size));
    if (p->header.is_text && header_size < file.size) {
        KM_TRY(read_header(p, path, file, file.size));
    }
    p->at = file.bytes + header_size;
    p->end = file.bytes + file.size;
    km_status status = read_elements(p);
    if (status != KM_OK && p->header.is_text) {
        km_error_prefix(p->error, "%s:%u", path, p->cursor.line);
    } else if (status != KM_OK) {
        km_error_prefix(p->error, "%s", path);
    }
    return status;
}

km_status km_ply_parse(const char *path, km_mapped_file file, km_polygons *polygons, km_error *error) {
    parser *p = KM_NEW(parser, 1);
    p->polygons = polygons;
    p->error = error;
    km_status status = parse(p, path, file);
    free(p);
    return status;
}

static void append_header(const km_mesh *mesh, km_buffer *bytes) {
    km_append_text(bytes, "ply\nformat binary_little_endian 1.0\nelement vertex ");
    km_append_integer(bytes, mesh->vertex_count);
    km_append_text(bytes, "\nproperty float x\nproperty float y\nproperty float z\n");
    if (mesh->colours) {
        km_append_text(bytes, "property uchar red\nproperty uchar green\nproperty uchar blue\n"
                              "property uchar alpha\n");
    }
    km_append_text(bytes, "element face ");
    km_append_integer(bytes, mesh->triangle_count);
    km_append_text(bytes, "\nproperty list uchar int vertex_indices\n");
    if (mesh->uv_triangles) {
        km_append_text(bytes, "property list uchar float texcoord\n");
    }
    km_append_text(bytes, "end_header\n");
}

void km_ply_encode(const km_mesh *mesh, km_buffer *bytes) {
    append_header(mesh, bytes);
    for (size_t v = 0; v < mesh->vertex_count; v++) {
        km_store_floats(km_buffer_grow(bytes, sizeof(km_vec3)), &mesh->positions[v], 3, KM_LITTLE_ENDIAN);
        if (mesh->colours) {
            km_buffer_append(bytes, mesh->colours + 4 * v, 4);
        }
    }
    for (size_t first = 0; first < 3 * (size_t)mesh->triangle_count; first += 3) {
        km_buffer_append(bytes, &(uint8_t){3}, 1);
        for (size_t i = first; i < first + 3; i++) {
            km_store_u32(km_buffer_grow(bytes, sizeof(uint32_t)), mesh->triangles[i], KM_LITTLE_ENDIAN);
        }
        if (mesh->uv_triangles) {
            km_buffer_append(bytes, &(uint8_t){6}, 1);
            for (size_t i = first; i < first + 3; i++) {
                const float *uv = mesh->uvs + 2 * (size_t)mesh->uv_triangles[i];
                km_store_floats(km_buffer_grow(bytes, 2 * sizeof *uv), uv, 2, KM_LITTLE_ENDIAN);
            }
        }
    }
}
