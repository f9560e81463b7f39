// Wavefront OBJ. Normals are recomputed and groups are passed over. Materials are only noted by name.
#include "formats/mesh_file.h"

#include "base/fail.h"
#include "formats/bounds.h"
#include "formats/number.h"
#include "formats/text.h"

enum { MOST_FIELDS = 7 }; // x y z r g b a

// Colours run to 1 or to 255. Above this they cannot be of the first kind, even if a little overexposed.
static const float BRIGHTEST_UNIT_COLOUR = 2;

// A face may come before its vertices, so the highest number that faces use is checked at the end.
typedef struct highest_use {
    int64_t number; // From 1.
    uint32_t line;
} highest_use;

typedef struct parser {
    km_cursor cursor;
    km_polygons *polygons;
    km_corner *corners; // Of the face being read.
    highest_use vertex_use, uv_use;
    km_error *error;
} parser;

// As km_line_has_more(), but a backslash at the end of a line joins the next one to it.
static inline bool statement_has_more(km_cursor *cursor) {
    while (km_line_has_more(cursor)) {
        if (*cursor->at != '\\') {
            return true;
        }
        km_cursor after = {cursor->at + 1, cursor->line};
        if (km_line_has_more(&after)) {
            return true;
        }
        km_next_line(cursor);
    }
    return false;
}

static inline bool ends_field(const char *end) {
    return end && (km_ends_word(*end) || *end == '\\' || *end == '#');
}

static km_status refuse_field(parser *p, const char *expected) {
    km_word word = km_take_word(&p->cursor);
    return KM_FAIL(p->error, KM_ERROR_FORMAT, "\"%s\" is not %s%s", word.text, expected,
                   *p->cursor.at ? "" : "; the file is cut off");
}

static km_status read_fields(parser *p, float *fields, int least, int *count) {
    for (*count = 0; *count < MOST_FIELDS && statement_has_more(&p->cursor); ++*count) {
        double value;
        const char *end = km_scan_number(p->cursor.at, &value);
        if (!ends_field(end)) {
            return refuse_field(p, "a number");
        }
        fields[*count] = (float)value;
        p->cursor.at = end;
    }
    if (*count < least) {
        return KM_FAIL(p->error, KM_ERROR_FORMAT, "%d of the %d coordinates needed%s", *count, least,
                       *p->cursor.at ? "" : "; the file is cut off");
    }
    return KM_OK;
}

static km_status read_vertex(parser *p) {
    float fields[MOST_FIELDS] = {[MOST_FIELDS - 1] = 1};
    int count;
    KM_TRY(read_fields(p, fields, 3, &count));
    km_vec3 position = {fields[0], fields[1], fields[2]};
    return km_polygons_add_vertex(p->polygons, position, count >= 6 ? fields + 3 : NULL, p->error);
}

static km_status read_uv(parser *p) {
    float fields[MOST_FIELDS] = {0};
    int count;
    KM_TRY(read_fields(p, fields, 1, &count));
    return km_polygons_add_uv(p->polygons, fields[0], fields[1], p->error);
}

// A negative number counts back from the last of the `defined` so far. False if it names nothing.
static inline bool resolve(int64_t number, uint32_t defined, uint32_t line, highest_use *use,
                           uint32_t *index) {
    number += number < 0 ? defined + 1 : 0;
    if (number > use->number) {
        *use = (highest_use){number, line};
    }
    *index = (uint32_t)(number - 1);
    return number > 0;
}

// v, v/vt, v//vn or v/vt/vn.
static km_status read_corner(parser *p, km_corner *corner) {
    int64_t numbers[3] = {0};
    const char *at = km_scan_integer(p->cursor.at, &numbers[0]);
    for (int i = 1; i < 3 && at && *at == '/'; i++) {
        at++;
        if (*at != '/' && !km_ends_word(*at)) {
            at = km_scan_integer(at, &numbers[i]);
        }
    }
    if (!ends_field(at)) {
        return refuse_field(p, "a face's corner");
    }
    if (!resolve(numbers[0], p->polygons->vertex_count, p->cursor.line, &p->vertex_use, &corner->vertex)) {
        return refuse_field(p, "a vertex; they count from 1, or back from -1");
    }
    if (numbers[1] == 0 ||
        !resolve(numbers[1], p->polygons->uv_count, p->cursor.line, &p->uv_use, &corner->uv)) {
        corner->uv = KM_NO_UV;
    }
    p->cursor.at = at;
    return KM_OK;
}

static km_status read_face(parser *p) {
    uint32_t count = 0;
    while (statement_has_more(&p->cursor)) {
        if (count == KM_MAX_FACE_CORNERS) {
            return KM_FAIL(p->error, KM_ERROR_LIMIT, "a face with more corners than the limit of %d",
                           KM_MAX_FACE_CORNERS);
        }
        KM_TRY(read_corner(p, &p->corners[count++]));
    }
    if (count < 3 && *p->cursor.at == '\0') {
        return KM_FAIL(p->error, KM_ERROR_FORMAT, "a face with %u corners; the file is cut off", count);
    }
    return km_polygons_add_face(p->polygons, p->corners, count, p->error);
}

static void read_mention(parser *p, km_buffer *mentions) {
    km_buffer *names = &p->polygons->names;
    km_take_word(&p->cursor);
    size_t length = km_rest_of_line(&p->cursor);
    km_mention mention = {(uint32_t)names->size, p->cursor.line, p->polygons->triangle_count};
    km_buffer_append(mentions, &mention, sizeof mention);
    memcpy(km_buffer_grow(names, length + 1), p->cursor.at, length);
}

static inline bool starts_statement(const char *at, const char *keyword) {
    return *at == *keyword && strncmp(at, keyword, strlen(keyword)) == 0 && km_ends_word(at[strlen(keyword)]);
}

static km_status read_statements(parser *p) {
    for (; *p->cursor.at; km_next_line(&p->cursor)) {
        km_skip_blanks(&p->cursor);
        const char *at = p->cursor.at;
        if (at[0] == 'v' && km_ends_word(at[1])) {
            p->cursor.at++;
            KM_TRY(read_vertex(p));
        } else if (at[0] == 'f' && km_ends_word(at[1])) {
            p->cursor.at++;
            KM_TRY(read_face(p));
        } else if (at[0] == 'v' && at[1] == 't' && km_ends_word(at[2])) {
            p->cursor.at += 2;
            KM_TRY(read_uv(p));
        } else if (starts_statement(at, "usemtl")) {
            read_mention(p, &p->polygons->material_uses);
        } else if (starts_statement(at, "mtllib")) {
            read_mention(p, &p->polygons->libraries);
        }
    }
    return KM_OK;
}

static km_status check_use(parser *p, highest_use use, uint32_t defined, const char *what) {
    if (use.number <= defined) {
        return KM_OK;
    }
    p->cursor.line = use.line;
    return KM_FAIL(p->error, KM_ERROR_FORMAT, "a face uses %s %lld, but the file has only %u", what,
                   (long long)use.number, defined);
}

static km_status parse(parser *p) {
    KM_TRY(read_statements(p));
    KM_TRY(check_use(p, p->vertex_use, p->polygons->vertex_count, "vertex"));
    // A file that was stripped of its UVs often keeps their numbers in its faces.
    return p->polygons->uv_count > 0 ? check_use(p, p->uv_use, p->polygons->uv_count, "UV") : KM_OK;
}

static void scale_colours_to_one(km_polygons *polygons) {
    float *colours = (float *)polygons->colours.bytes;
    size_t count = polygons->colours.size / sizeof *colours;
    bool to_255[2] = {false, false}; // Red, green and blue; alpha.
    for (size_t i = 0; i < count; i++) {
        to_255[i % 4 == 3] |= isfinite(colours[i]) && colours[i] > BRIGHTEST_UNIT_COLOUR;
    }
    for (size_t i = 0; i < count && (to_255[0] || to_255[1]); i++) {
        colours[i] /= to_255[i % 4 == 3] ? 255 : 1;
    }
}

km_status km_obj_parse(const char *path, km_mapped_file file, km_polygons *polygons, km_error *error) {
    KM_TRY(km_text_decode(path, file, &polygons->text, error));
    km_corner corners[KM_MAX_FACE_CORNERS];
    parser p = {.cursor = {(char *)polygons->text.bytes, 1},
                .polygons = polygons,
                .corners = corners,
                .error = error};
    km_status status = parse(&p);
    if (status == KM_OK) {
        scale_colours_to_one(polygons);
    } else {
        km_error_prefix(error, "%s:%u", path, p.cursor.line);
    }
    return status;
}

void km_obj_encode(const km_mesh *mesh, const km_mtl_names *names, km_buffer *bytes) {
    const uint32_t *materials = names ? mesh->triangle_materials : NULL;
    if (materials) {
        km_append_named(bytes, "mtllib ", names->library);
    }
    for (size_t v = 0; v < mesh->vertex_count; v++) {
        float fields[6] = {mesh->positions[v].x, mesh->positions[v].y, mesh->positions[v].z};
        for (size_t i = 0; mesh->colours && i < 3; i++) {
            fields[3 + i] = (float)mesh->colours[4 * v + i] / 255;
        }
        km_append_fields(bytes, "v", fields, mesh->colours ? 6 : 3);
    }
    for (size_t i = 0; mesh->uv_triangles && i < mesh->uv_count; i++) {
        km_append_fields(bytes, "vt", mesh->uvs + 2 * i, 2);
    }
    for (size_t i = 0; i < 3 * (size_t)mesh->triangle_count; i++) {
        if (materials && i % 3 == 0 && (i == 0 || materials[i / 3] != materials[i / 3 - 1])) {
            km_append_named(bytes, "usemtl ", names->materials[materials[i / 3]]);
        }
        km_append_text(bytes, i % 3 == 0 ? "f " : " ");
        km_append_integer(bytes, mesh->triangles[i] + 1);
        if (mesh->uv_triangles) {
            km_append_text(bytes, "/");
            km_append_integer(bytes, mesh->uv_triangles[i] + 1);
        }
        km_append_text(bytes, i % 3 == 2 ? "\n" : "");
    }
}
