#include "formats/calibration/calibration.h"

#include "base/fail.h"
#include "formats/bounds.h"
#include "formats/file_kind.h"

km_status km_calibration_add(km_calibration *calibration, const char *path, const km_calibrated *camera,
                             km_error *error) {
    if (calibration->count == KM_MAX_CAMERAS) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "%s: more cameras than the limit of %d", path, KM_MAX_CAMERAS);
    }
    calibration->cameras = km_reallocate(calibration->cameras, calibration->count + 1, sizeof *camera);
    calibration->cameras[calibration->count++] = *camera;
    return KM_OK;
}

static km_status read_colmap(const char *folder, km_calibration *calibration, km_error *error) {
    char *cameras_path = km_format("%s/cameras.txt", folder),
         *images_path = km_format("%s/images.txt", folder);
    char *binary_path = km_format("%s/cameras.bin", folder), *cameras = NULL, *images = NULL;
    km_status status =
        !km_path_exists(cameras_path) && km_path_exists(binary_path)
            ? KM_FAIL(error, KM_ERROR_FORMAT,
                      "%s: a binary model; run \"colmap model_converter --output_type TXT\" on it", folder)
            : km_text_read_typed(cameras_path, KM_MAX_MANIFEST_BYTES, &cameras, error);
    if (status == KM_OK) {
        status =
            km_text_read_typed(images_path, KM_MAX_MESH_BYTES, &images, error); // It lists every feature.
    }
    if (status == KM_OK) {
        status = km_colmap_parse(folder, cameras, images, calibration, error);
    }
    free(cameras_path), free(images_path), free(binary_path), free(cameras), free(images);
    return status;
}

static km_status read_file(const char *path, km_calibration *calibration, km_error *error) {
    char *text;
    KM_TRY(km_text_read_typed(path, KM_MAX_MANIFEST_BYTES, &text, error));
    const char *start = text + strspn(text, " \n");
    bool is_yaml = strstr(text, "%YAML") || *start == '{' || km_file_kind_of(path) == KM_FILE_MANIFEST;
    km_status status = *start == '<' ? km_opencv_xml_parse(path, start, calibration, error)
                       : is_yaml     ? km_opencv_yaml_parse(path, text, calibration, error)
                                     : km_matrices_parse(path, text, calibration, error);
    free(text);
    return status;
}

// A cameras.txt with no images.txt beside it is only a list of matrices.
static bool is_of_colmap(const char *path, const char *folder) {
    char *images = km_format("%s/images.txt", folder);
    const char *name = km_file_name(path);
    bool is = strcmp(name, "images.txt") == 0 || strcmp(name, "cameras.bin") == 0 ||
              strcmp(name, "images.bin") == 0 || (strcmp(name, "cameras.txt") == 0 && km_path_exists(images));
    free(images);
    return is;
}

km_status km_calibration_read(const char *path, km_calibration *calibration, km_error *error) {
    *calibration = (km_calibration){0};
    char *folder = km_folder_of(path);
    km_status status = km_is_folder(path)           ? read_colmap(path, calibration, error)
                       : is_of_colmap(path, folder) ? read_colmap(folder, calibration, error)
                                                    : read_file(path, calibration, error);
    free(folder);
    if (status == KM_OK && calibration->count == 0) {
        status = KM_FAIL(error, KM_ERROR_FORMAT, "%s: there is no camera in it", path);
    }
    if (status != KM_OK) {
        free(calibration->cameras);
        *calibration = (km_calibration){0};
    }
    return status;
}
