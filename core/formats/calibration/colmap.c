// COLMAP's text model: cameras.txt has the lenses, and images.txt says where each picture was taken from.
#include "formats/calibration/calibration.h"

#include "base/fail.h"
#include "formats/choice.h"
#include "formats/number.h"

static const char *const model_names[] = {
    "SIMPLE_PINHOLE",        "PINHOLE",        "SIMPLE_RADIAL",  "RADIAL", "OPENCV", "FULL_OPENCV",
    "SIMPLE_RADIAL_FISHEYE", "RADIAL_FISHEYE", "OPENCV_FISHEYE", NULL};

// Each has its focal lengths, the principal point, and then its terms.
static const struct model {
    size_t focal_count, term_count;
    km_lens_kind kind;
} models[] = {{1, 0, KM_LENS_PINHOLE}, {2, 0, KM_LENS_PINHOLE}, {1, 1, KM_LENS_BROWN},
              {1, 2, KM_LENS_BROWN},   {2, 4, KM_LENS_BROWN},   {2, 8, KM_LENS_BROWN},
              {1, 1, KM_LENS_FISHEYE}, {1, 2, KM_LENS_FISHEYE}, {2, 4, KM_LENS_FISHEYE}};

static bool take_numbers(km_cursor *cursor, double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        km_word word = km_take_word(cursor);
        const char *end = km_scan_number(word.text, &values[i]);
        if (!end || *end || !(fabs(values[i]) < UINT32_MAX)) {
            return false;
        }
    }
    return true;
}

// `pose` is a quaternion, w first, and a translation.
static km_status read_camera(km_cursor *cursor, const double pose[7], km_camera *camera, km_error *error) {
    uint32_t index;
    KM_TRY(km_choose(km_take_word(cursor).text, model_names, "camera model", &index, error));
    struct model model = models[index];
    double size[2], v[12] = {0};
    if (!take_numbers(cursor, size, 2) ||
        !take_numbers(cursor, v, model.focal_count + 2 + model.term_count) || size[0] < 1 || size[1] < 1) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "%s needs a width, a height and %zu numbers",
                       model_names[index], model.focal_count + 2 + model.term_count);
    }
    // COLMAP alone puts the first pixel's centre at (0.5, 0.5).
    const double *centre = v + model.focal_count;
    double k[] = {v[0], 0, centre[0] - 0.5, 0, centre[-1], centre[1] - 0.5, 0, 0, 1};
    km_matrix m = km_matrix_of((km_quaternion){pose[1], pose[2], pose[3], pose[0]});
    double r[] = {m.x.x, m.y.x, m.z.x, m.x.y, m.y.y, m.z.y, m.x.z, m.y.z, m.z.z};
    if (!km_camera_of_parts(k, r, pose + 4, camera)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "its numbers make no camera");
    }
    camera->lens = km_lens_of(model.kind, centre + 2, model.term_count);
    camera->width = (uint32_t)size[0], camera->height = (uint32_t)size[1];
    return KM_OK;
}

static bool find_camera(km_cursor *cursor, double wanted) {
    for (double number; km_skip_empty_lines(cursor); km_next_line(cursor)) {
        if (take_numbers(cursor, &number, 1) && number == wanted) {
            return true;
        }
    }
    return false;
}

static int compare_names(const void *a, const void *b) {
    return strverscmp(((const km_calibrated *)a)->name, ((const km_calibrated *)b)->name);
}

static km_status read_image(const char *path, const char *cameras, km_cursor *image, km_calibrated *found,
                            km_error *error) {
    enum { POSE = 1, CAMERA = 8, COUNT };
    double v[COUNT];
    if (!take_numbers(image, v, COUNT) || !km_line_has_more(image)) {
        return KM_FAIL(error, KM_ERROR_FORMAT,
                       "%s/images.txt:%u: expected IMAGE_ID QW QX QY QZ TX TY TZ CAMERA_ID NAME", path,
                       image->line);
    }
    int length = (int)strcspn(image->at, "\n");
    while (km_is_blank(image->at[length - 1])) {
        length--;
    }
    snprintf(found->name, sizeof found->name, "%.*s", length, image->at);
    km_cursor camera = {cameras, 1};
    if (!find_camera(&camera, v[CAMERA])) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "%s/images.txt:%u: cameras.txt has no camera %g", path,
                       image->line, v[CAMERA]);
    }
    km_status status = read_camera(&camera, v + POSE, &found->camera, error);
    if (status != KM_OK) {
        km_error_prefix(error, "%s/cameras.txt:%u", path, camera.line);
    }
    return status;
}

// An image's second line lists its features in threes. It may be empty, or left out by other programs.
static void skip_features(km_cursor *cursor) {
    km_cursor ahead = *cursor;
    size_t words = 0;
    while (km_line_has_more(&ahead) && *km_take_word(&ahead).text) {
        words++;
    }
    if (words != 10) {
        km_next_line(cursor);
    }
}

km_status km_colmap_parse(const char *path, const char *cameras, const char *images,
                          km_calibration *calibration, km_error *error) {
    for (km_cursor cursor = {images, 1}; km_skip_empty_lines(&cursor);) {
        km_calibrated found = {0};
        KM_TRY(read_image(path, cameras, &cursor, &found, error));
        KM_TRY(km_calibration_add(calibration, path, &found, error));
        km_next_line(&cursor);
        skip_features(&cursor);
    }
    if (calibration->count > 0) {
        qsort(calibration->cameras, calibration->count, sizeof *calibration->cameras, compare_names);
    }
    return KM_OK;
}
