// What OpenCV's FileStorage writes, as XML, YAML or JSON. It fixes no names, so the usual ones are all known.
#include "formats/calibration/calibration.h"

#include "formats/number.h"
#include "formats/yaml_file.h"

#include <expat.h>

enum {
    INTRINSICS,
    DISTORTION,
    ROTATION,
    TRANSLATION,
    EXTRINSICS,
    PROJECTION,
    WIDTH,
    HEIGHT,
    FISHEYE,
    FIELDS
};
enum { MOST_VALUES = 16, TILTED_TERMS = 14 };

// In lower case and without punctuation.
static const char *const field_names[FIELDS] = {
    " cameramatrix intrinsic intrinsics intrinsicmatrix k m mtx ",
    " distortioncoeffs distortioncoefficients distcoeffs distcoef distortion dist d ",
    " rotation rotationmatrix rotationvector rvec rvecs rmat rot r ",
    " translation translationvector tvec tvecs t ",
    " extrinsic extrinsics extrinsicmatrix rt ",
    " projection projectionmatrix p ",
    " imagewidth width ",
    " imageheight height ",
    " fisheye fisheyemodel distortionmodel ",
};

typedef struct field {
    size_t count; // May be more than are kept.
    double values[MOST_VALUES];
} field;

typedef struct storage {
    field fields[FIELDS + 1]; // The last takes what is not known.
    field *open;              // The rest is for reading XML.
    int depth;
    km_buffer text, loose_text;
} storage;

static field *field_named(storage *s, const char *name) {
    char key[64] = " ";
    size_t length = 1;
    for (; *name && length + 2 < sizeof key; name++) {
        if (!strchr("_- ", *name)) {
            key[length++] = (char)km_lower(*name);
        }
    }
    key[length] = ' ';
    size_t i = 0;
    while (i < FIELDS && !strstr(field_names[i], key)) {
        i++;
    }
    s->fields[i].count = 0;
    return &s->fields[i];
}

static void add_numbers(field *f, const char *text) {
    for (text += strspn(text, " \t\n"); *text; text += strspn(text, " \t\n")) {
        double value = NAN;
        if (!km_scan_number(text, &value) && strstr(" equidistant fisheye true ", text)) {
            value = 1;
        }
        f->values[f->count++ % MOST_VALUES] = value;
        text += strcspn(text, " \t\n");
    }
}

// Rodrigues's formula.
static void rotation_of_vector(const double v[3], double r[9]) {
    double angle = hypot(hypot(v[0], v[1]), v[2]), along = angle > 0 ? (1 - cos(angle)) / (angle * angle) : 0;
    double across = angle > 0 ? sin(angle) / angle : 0,
           cross[] = {0, -v[2], v[1], v[2], 0, -v[0], -v[1], v[0], 0};
    for (int i = 0; i < 9; i++) {
        r[i] = (i % 4 == 0) * cos(angle) + along * v[i / 3] * v[i % 3] + across * cross[i];
    }
}

static bool find_pose(const field *fields, double r[9], double t[3]) {
    if (fields[EXTRINSICS].count == 12 || fields[EXTRINSICS].count == 16) {
        for (int i = 0; i < 12; i++) {
            *(i % 4 == 3 ? &t[i / 4] : &r[i - i / 4]) = fields[EXTRINSICS].values[i];
        }
        return true;
    }
    memcpy(t, fields[TRANSLATION].values, 3 * sizeof *t);
    memcpy(r, fields[ROTATION].values, 9 * sizeof *r);
    if (fields[ROTATION].count == 3) {
        rotation_of_vector(fields[ROTATION].values, r);
    }
    return fields[TRANSLATION].count == 3 && (fields[ROTATION].count == 3 || fields[ROTATION].count == 9);
}

static km_status find_lens(const char *path, const field *fields, km_lens *lens, km_error *error) {
    const field *terms = &fields[DISTORTION];
    bool is_sound = terms->count <= TILTED_TERMS;
    for (size_t i = 0; i < terms->count && is_sound; i++) {
        is_sound = i < KM_LENS_TERMS ? isfinite(terms->values[i]) : terms->values[i] == 0;
    }
    if (!is_sound) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "%s: the distortion must be at most %d numbers, with no tilt",
                       path, KM_LENS_TERMS);
    }
    *lens = km_lens_of(fields[FISHEYE].values[0] == 1 ? KM_LENS_FISHEYE : KM_LENS_BROWN, terms->values,
                       KM_MIN(terms->count, KM_LENS_TERMS));
    return KM_OK;
}

static km_status add_camera(const char *path, const field *fields, km_calibration *calibration,
                            km_error *error) {
    km_calibrated found = {0};
    double r[9], t[3];
    bool has_intrinsics = fields[INTRINSICS].count == 9, has_pose = find_pose(fields, r, t);
    found.may_face_back = !has_intrinsics && fields[PROJECTION].count == 12;
    if (!found.may_face_back && !(has_intrinsics && has_pose)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "%s: it has no %s", path,
                       has_intrinsics
                           ? "\"rotation\" (3 or 9 numbers) and \"translation\" (3), which place the camera"
                           : "\"camera_matrix\" of 9 numbers");
    }
    if (found.may_face_back ? !km_camera_of_matrix(fields[PROJECTION].values, &found.camera)
                            : !km_camera_of_parts(fields[INTRINSICS].values, r, t, &found.camera)) {
        return KM_FAIL(
            error, KM_ERROR_FORMAT,
            "%s: its numbers make no camera: a matrix is singular or transposed, or the rotation is none",
            path);
    }
    KM_TRY(find_lens(path, fields, &found.camera.lens, error));
    double width = fields[WIDTH].values[0], height = fields[HEIGHT].values[0];
    if (width >= 1 && height >= 1 && width + height < UINT32_MAX) {
        found.camera.width = (uint32_t)width, found.camera.height = (uint32_t)height;
    }
    return km_calibration_add(calibration, path, &found, error);
}

static void open_element(void *context, const char *name, const char **attributes) {
    (void)attributes;
    storage *s = context;
    s->open = ++s->depth == 2 ? field_named(s, name) : s->open;
    s->text.size = 0;
}

static void close_element(void *context, const char *name) {
    storage *s = context;
    km_buffer_grow(&s->text, 1);
    if (s->depth == 2 || (s->depth > 2 && strcmp(name, "data") == 0)) {
        add_numbers(s->open, (char *)s->text.bytes);
    }
    s->depth--;
    s->text.size = 0;
}

static void add_text(void *context, const char *text, int length) {
    storage *s = context;
    km_buffer_append(s->depth == 1 ? &s->loose_text : &s->text, text, (size_t)length);
}

km_status km_opencv_xml_parse(const char *path, const char *text, km_calibration *calibration,
                              km_error *error) {
    storage s = {0};
    XML_Parser parser = XML_ParserCreate("UTF-8");
    if (!parser) {
        km_out_of_memory(1, sizeof s);
    }
    XML_SetUserData(parser, &s);
    XML_SetElementHandler(parser, open_element, close_element);
    XML_SetCharacterDataHandler(parser, add_text);
    km_status status;
    if (XML_Parse(parser, text, (int)strlen(text), true) != XML_STATUS_OK) {
        status = KM_FAIL(error, KM_ERROR_FORMAT, "%s:%lu: not valid XML: %s", path,
                         XML_GetCurrentLineNumber(parser), XML_ErrorString(XML_GetErrorCode(parser)));
    } else {
        // A root with no elements in it only wraps a list of numbers.
        km_buffer_grow(&s.loose_text, 1);
        status = s.open ? add_camera(path, s.fields, calibration, error)
                        : km_matrices_parse(path, (char *)s.loose_text.bytes, calibration, error);
    }
    XML_ParserFree(parser);
    km_buffer_free(&s.text), km_buffer_free(&s.loose_text);
    return status;
}

static const char *text_of(km_yaml_node node) {
    return node->type == YAML_SCALAR_NODE ? (const char *)node->data.scalar.value : "";
}

// A number, a list, a list of rows, or a matrix whose "data" is one of those.
static void add_node(km_yaml *yaml, field *f, km_yaml_node node) {
    if (node->type == YAML_MAPPING_NODE) {
        km_yaml_node map = node;
        for (const yaml_node_pair_t *p = map->data.mapping.pairs.start; p < map->data.mapping.pairs.top;
             p++) {
            if (strcmp(text_of(yaml_document_get_node(&yaml->document, p->key)), "data") == 0) {
                node = yaml_document_get_node(&yaml->document, p->value);
            }
        }
    }
    for (uint32_t i = 0; i < km_yaml_count(node) && i <= MOST_VALUES; i++) {
        km_yaml_node row = km_yaml_item(yaml, node, i);
        for (uint32_t j = 0; j < km_yaml_count(row) && j <= MOST_VALUES; j++) {
            add_numbers(f, text_of(km_yaml_item(yaml, row, j)));
        }
    }
}

km_status km_opencv_yaml_parse(const char *path, const char *text, km_calibration *calibration,
                               km_error *error) {
    // OpenCV's first line, "%YAML:1.0", is not YAML.
    char *mended = km_format("%s", text), *directive = strstr(mended, "%YAML");
    if (directive) {
        *directive = '#';
    }
    km_yaml yaml;
    km_yaml_node root;
    km_status status = km_yaml_parse(path, mended, &yaml, &root, error);
    free(mended);
    KM_TRY(status);
    storage s = {0};
    if (root->type == YAML_MAPPING_NODE) {
        for (const yaml_node_pair_t *p = root->data.mapping.pairs.start; p < root->data.mapping.pairs.top;
             p++) {
            add_node(&yaml, field_named(&s, text_of(yaml_document_get_node(&yaml.document, p->key))),
                     yaml_document_get_node(&yaml.document, p->value));
        }
    }
    km_yaml_close(&yaml);
    return add_camera(path, s.fields, calibration, error);
}
