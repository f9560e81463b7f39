#include "capture/studio/studio_file.h"

#include "formats/bounds.h"
#include "formats/file_kind.h"
#include "formats/named_file.h"
#include "formats/number.h"
#include "formats/pixels.h"
#include "formats/yaml_values.h"

// A camera's keys, and then the studio's own. The first SHARED may also stand at the top, for every camera.
enum {
    CALIBRATION,
    IMAGES,
    VIDEO,
    SILHOUETTES,
    BACKGROUND,
    CHROMA_KEY,
    THRESHOLD,
    TOLERANCE,
    SUBJECT,
    SHARED
};
enum { NAME = SHARED, CAMERA_KEYS };
enum { UNITS = SHARED, UP, FPS, CAMERAS, STUDIO_KEYS };
#define SHARED_KEYS                                                                                          \
    "calibration", "images", "video", "silhouettes", "background", "chroma_key", "threshold", "tolerance",   \
        "subject"

typedef struct reader {
    km_yaml yaml;
    km_yaml_node top[STUDIO_KEYS];
    km_studio *studio;
    km_calibration calibration; // The last that was read, since cameras often share one.
    const char *calibration_path;
    bool may_face_back[KM_MAX_CAMERAS];
} reader;

// {name} stands for the camera's name, and {stem} for that without its extension.
static km_status read_path(reader *r, km_yaml_node node, const char *name, char **path,
                           uint32_t *literal_length) {
    const char *text = NULL, *dot = strrchr(km_file_name(name), '.');
    KM_TRY(km_yaml_text(&r->yaml, node, "a path", &text));
    if (!text) {
        return KM_OK;
    }
    km_buffer filled = {0};
    while (*text) {
        bool is_stem = strncmp(text, "{stem}", 6) == 0, is_name = is_stem || strncmp(text, "{name}", 6) == 0;
        km_buffer_append(&filled, is_name ? name : text,
                         is_stem && dot ? (size_t)(dot - name)
                         : is_name      ? strlen(name)
                                        : 1);
        text += is_name ? 6 : 1;
    }
    km_buffer_grow(&filled, 1);
    *path = km_yaml_path(&r->yaml, (char *)filled.bytes, literal_length);
    km_buffer_free(&filled);
    return KM_OK;
}

static km_status read_recording(reader *r, km_yaml_node node, const char *name, km_recording *recording) {
    return read_path(r, node, name, &recording->source, &recording->literal_length);
}

static km_status read_key(km_yaml *yaml, km_yaml_node node, km_vec3 *key) {
    const char *text = "auto";
    KM_TRY(km_yaml_text(yaml, node, "chroma_key (put \"#rrggbb\" in quotes)", &text));
    const char *digits = strcmp(text, "green") == 0  ? "00b140"
                         : strcmp(text, "blue") == 0 ? "0047bb"
                                                     : text + (*text == '#');
    if (strlen(digits) == 6 && strspn(digits, "0123456789abcdefABCDEF") == 6) {
        unsigned long rgb = strtoul(digits, NULL, 16);
        *key = km_colour_of_bytes((uint8_t[]){rgb >> 16, rgb >> 8 & UINT8_MAX, rgb & UINT8_MAX});
    } else if (strcmp(text, "auto") != 0) {
        return KM_YAML_FAIL(yaml, node, "chroma_key is green, blue, auto or \"#rrggbb\", not \"%.80s\"",
                            text);
    }
    return KM_OK;
}

static km_status read_matting(km_yaml *yaml, const km_yaml_node *values, km_matting *matting) {
    for (int key = SILHOUETTES; key <= THRESHOLD; key++) {
        if (values[key] && matting->kind != KM_MATTING_GUESSED) {
            return KM_YAML_FAIL(yaml, values[key],
                                "give only one of silhouettes, background, chroma_key and threshold");
        }
        matting->kind = values[key] ? (km_matting_kind)(KM_MATTING_GIVEN + key - SILHOUETTES) : matting->kind;
    }
    uint32_t polarity = KM_POLARITY_GUESSED;
    KM_TRY(km_yaml_choice(yaml, values[SUBJECT], "subject", (const char *[]){"auto", "light", "dark", NULL},
                          &polarity));
    matting->polarity = (km_polarity)polarity;
    matting->tolerance = 1;
    KM_TRY(km_yaml_number(yaml, values[TOLERANCE], "tolerance", 0.1f, 10, &matting->tolerance));
    const char *threshold = "auto";
    KM_TRY(km_yaml_text(yaml, values[THRESHOLD], "threshold", &threshold));
    if (strcmp(threshold, "auto") != 0) {
        KM_TRY(km_yaml_number(yaml, values[THRESHOLD], "threshold", 0.001f, 0.999f, &matting->threshold));
    }
    return read_key(yaml, values[CHROMA_KEY], &matting->key);
}

// What a camera says of its pictures or of its silhouettes replaces all that the top says of them.
static void inherit(const km_yaml_node *top, km_yaml_node *values) {
    bool has_pictures = values[IMAGES] || values[VIDEO];
    bool has_matting = values[SILHOUETTES] || values[BACKGROUND] || values[CHROMA_KEY] || values[THRESHOLD];
    for (int key = 0; key < SHARED; key++) {
        bool is_replaced = key == IMAGES || key == VIDEO
                               ? has_pictures
                               : key >= SILHOUETTES && key <= THRESHOLD && has_matting;
        values[key] = values[key] || is_replaced ? values[key] : top[key];
    }
}

static km_status load_calibration(reader *r, const char *path) {
    if (r->calibration_path && strcmp(r->calibration_path, path) == 0) {
        return KM_OK;
    }
    free(r->calibration.cameras);
    r->calibration_path = path;
    return km_calibration_read(path, &r->calibration, r->yaml.error);
}

static bool ends_with_name(const char *path, const char *name) {
    size_t length = strlen(path), end = strlen(name);
    return end > 0 && end <= length && strcmp(path + length - end, name) == 0 &&
           (end == length || path[length - end - 1] == '/');
}

// Among many, a camera's calibration is that of its name or of its image, or else the one in its place.
static const km_calibrated *choose(const reader *r, uint32_t index, const char *name) {
    const char *image = r->studio->sources[index].images.source;
    for (uint32_t i = 0; i < r->calibration.count; i++) {
        const km_calibrated *c = &r->calibration.cameras[i];
        if (ends_with_name(name, c->name) || (image && ends_with_name(image, c->name))) {
            return c;
        }
    }
    return r->calibration.count == 1                         ? r->calibration.cameras
           : r->calibration.count == r->studio->camera_count ? &r->calibration.cameras[index]
                                                             : NULL;
}

// Where COLMAP and others keep the image that a calibration names.
static char *find_image(const reader *r, const char *calibration, const char *name) {
    char *within = km_format("images/%s", name), *path = km_find_named_file(calibration, name);
    path = path ? path : km_find_named_file(r->yaml.path, within);
    free(within);
    return path;
}

static km_status read_sources(reader *r, km_yaml_node place, const km_yaml_node *values, const char *name,
                              km_studio_camera *camera) {
    if (values[IMAGES] && values[VIDEO]) {
        return KM_YAML_FAIL(&r->yaml, values[VIDEO], "give \"images\" or \"video\", not both");
    }
    KM_TRY(read_recording(r, values[VIDEO] ? values[VIDEO] : values[IMAGES], name, &camera->images));
    KM_TRY(read_recording(r, values[SILHOUETTES], name, &camera->silhouettes));
    KM_TRY(read_recording(r, values[BACKGROUND], name, &camera->background));
    if (!camera->images.source && km_is_image_file(name)) {
        camera->images.source = find_image(r, camera->calibration, name);
    }
    if (!camera->images.source && !camera->silhouettes.source) {
        return KM_YAML_FAIL(&r->yaml, place, "its pictures are not found; give \"images\" or \"video\"");
    }
    return read_matting(&r->yaml, values, &camera->matting);
}

// `name` is what the calibration calls the camera, if the file does not list it.
static km_status read_camera(reader *r, km_yaml_node node, uint32_t index, const char *name) {
    km_studio_camera *camera = &r->studio->sources[index];
    km_yaml_node values[CAMERA_KEYS], place = node ? node : r->top[CALIBRATION];
    KM_TRY(km_yaml_fields(&r->yaml, node, "a camera", (const char *[]){SHARED_KEYS, "name", NULL}, values));
    inherit(r->top, values);
    KM_TRY(km_yaml_text(&r->yaml, values[NAME], "name", &name));
    char number[16];
    snprintf(number, sizeof number, "%u", index);
    const char *calibration = "";
    KM_TRY(km_yaml_text(&r->yaml, values[CALIBRATION], "calibration", &calibration));
    if (!*calibration) {
        return KM_YAML_FAIL(&r->yaml, place, "camera %u has no \"calibration\"", index);
    }
    camera->name = km_format("%u (%s)", index, *name ? name : calibration);
    KM_TRY(read_path(r, values[CALIBRATION], *name ? name : number, &camera->calibration, &(uint32_t){0}));
    KM_TRY(read_sources(r, place, values, *name ? name : number, camera));
    KM_TRY(load_calibration(r, camera->calibration));
    const km_calibrated *chosen = node ? choose(r, index, name) : &r->calibration.cameras[index];
    if (!chosen) {
        return KM_YAML_FAIL(&r->yaml, place,
                            "%s has %u cameras; give this one's \"name\" as it is written there",
                            camera->calibration, r->calibration.count);
    }
    r->studio->cameras[index] = chosen->camera;
    r->may_face_back[index] = chosen->may_face_back;
    return KM_OK;
}

// A matrix and its negative project alike. The right one has in front of it what all the cameras look at.
static void face_the_middle(const reader *r) {
    km_vec3 focus;
    bool converge = km_cameras_focus(r->studio->cameras, r->studio->camera_count, &focus);
    for (uint32_t i = 0; converge && i < r->studio->camera_count; i++) {
        km_camera *c = &r->studio->cameras[i];
        if (r->may_face_back[i] && km_dot(c->axes.z, km_subtract(focus, c->position)) < 0) {
            c->axes = (km_matrix){km_scale(c->axes.x, -1), km_scale(c->axes.y, -1), km_scale(c->axes.z, -1)};
        }
    }
}

static km_status read_cameras(reader *r, km_yaml_node root, const char *shared_calibration) {
    km_studio *studio = r->studio;
    km_yaml_node list = r->top[CAMERAS];
    if (!list && shared_calibration) {
        KM_TRY(load_calibration(r, shared_calibration));
    }
    uint32_t count = list ? km_yaml_count(list) : r->calibration.count;
    if (count < 2 || count > KM_MAX_CAMERAS) {
        return KM_YAML_FAIL(&r->yaml, list ? list : root, "a studio has from 2 to %d \"cameras\", not %u",
                            KM_MAX_CAMERAS, count);
    }
    studio->cameras = KM_NEW(km_camera, count);
    studio->sources = KM_NEW(km_studio_camera, count);
    studio->camera_count = count;
    for (uint32_t i = 0; i < count; i++) {
        km_calibrated listed = list ? (km_calibrated){0} : r->calibration.cameras[i];
        km_status status = read_camera(r, list ? km_yaml_item(&r->yaml, list, i) : NULL, i, listed.name);
        if (status != KM_OK && studio->sources[i].name) {
            km_error_prefix(r->yaml.error, "camera %s", studio->sources[i].name);
        }
        KM_TRY(status);
    }
    face_the_middle(r);
    return KM_OK;
}

static km_status read_studio(reader *r, km_yaml_node root) {
    km_yaml *yaml = &r->yaml;
    KM_TRY(km_yaml_fields(yaml, root, "a studio",
                          (const char *[]){SHARED_KEYS, "units", "up", "fps", "cameras", NULL}, r->top));
    KM_TRY(km_yaml_unit(yaml, r->top[UNITS], &r->studio->coordinates.unit));
    KM_TRY(km_yaml_axis(yaml, r->top[UP], "up", &r->studio->coordinates.up));
    KM_TRY(km_yaml_number(yaml, r->top[FPS], "fps", KM_MIN_FPS, KM_MAX_FPS, &r->studio->fps));
    char *shared_calibration = NULL;
    KM_TRY(read_path(r, r->top[CALIBRATION], "{name}", &shared_calibration, &(uint32_t){0}));
    km_status status = read_cameras(r, root, shared_calibration);
    free(shared_calibration);
    return status;
}

km_status km_studio_file_read(const char *path, km_studio *studio, km_error *error) {
    *studio = (km_studio){km_format("%s", path)};
    reader r = {.studio = studio};
    km_yaml_node root;
    KM_TRY(km_yaml_open(path, &r.yaml, &root, error));
    km_status status = read_studio(&r, root);
    km_yaml_close(&r.yaml);
    free(r.calibration.cameras);
    return status;
}
