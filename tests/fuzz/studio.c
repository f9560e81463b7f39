// The readers of a studio's files.
#include "capture/studio/studio_file.h"
#include "formats/number.h"
#include "formats/pnm.h"
#include "tests/fuzz/targets.h"
#include "tests/support/test.h"

#define PARTS "800 0 320 0 600 240 0 0 1 0 0 1 0 1 0 -1 0 0 0 1 4"

static km_buffer seed_of(const char *content) {
    km_buffer bytes = {0};
    km_append_text(&bytes, content);
    return bytes;
}

static bool calibration_at(const char *path) {
    km_calibration calibration;
    if (km_calibration_read(path, &calibration, &(km_error){0}) != KM_OK) {
        return false;
    }
    for (uint32_t i = 0; i < calibration.count; i++) {
        const km_camera *camera = &calibration.cameras[i].camera;
        require(isfinite(km_length(camera->position) + camera->centre_x + camera->centre_y + camera->skew));
        require(camera->focal_x >= 1 && camera->focal_y >= 1);
    }
    free(calibration.cameras);
    return true;
}

static bool calibration_accepts(const uint8_t *bytes, size_t size) {
    return calibration_at(fuzz_write("calibration", bytes, size));
}

static km_buffer matrices_seed(void) {
    return seed_of("2\na.png " PARTS " -0.2 0.1 0 0\n# P\n[-320, 0, 800, 1280; -240 600 0 1560\n-1 0 0 4]\n");
}

static km_buffer xml_seed(void) {
    return seed_of("<s><K><rows>3</rows><data>8 0 3 0 6 2 0 0 1</data></K><D>.1 0 0 0</D><R>0 1 0</R><T>0 1 "
                   "4</T><width>6</width><height>4</height></s>");
}

static km_buffer yaml_seed(void) {
    return seed_of("%YAML:1.0\nK: !!m {data: [8, 0, 3, 0, 6, 2, 0, 0, 1]}\nD: [.1]\nfisheye: true\nRt: [[1, "
                   "0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 4]]\n");
}

// cameras.txt and images.txt, with a bar between them.
static km_buffer colmap_seed(void) {
    return seed_of("1 OPENCV 64 48 80 60 32 24 .1 0 0 0\n2 RADIAL_FISHEYE 9 9 5 4 4 0 0\n|1 1 0 0 0 0 1 4 2 "
                   "a.png\n1 2 3\n2 0 1 0 0 0 0 0 1 b\n\n");
}

static bool colmap_accepts(const uint8_t *bytes, size_t size) {
    const uint8_t *bar = memchr(bytes, '|', size);
    size_t first = bar ? (size_t)(bar - bytes) + 1 : 0;
    fuzz_write("cameras.txt", bytes, first);
    return calibration_at(fuzz_write("images.txt", bytes + first, size - first));
}

static km_buffer pnm_seed(void) {
    return seed_of(
        "P7\n# 2 2 255\nWIDTH 2\nHEIGHT 1\nDEPTH 2\nMAXVAL 65535\nENDHDR\n1 0 1 0 1 0 1 0 1 0 1 0 ");
}

static bool pnm_accepts(const uint8_t *bytes, size_t size) {
    km_pixels pixels = {0};
    bool accepts =
        km_is_pnm(bytes, size) && km_pnm_decode("input", bytes, size, &pixels, &(km_error){0}) == KM_OK;
    free(pixels.rgba);
    return accepts;
}

static km_buffer studio_seed(void) {
    return seed_of(
        "units: mm\nup: -z\nfps: 25\ncalibration: all.txt\nimages: \"{stem}/*.png\"\nthreshold: "
        "0.2\nsubject: dark\ncameras:\n"
        "- {name: b.png, chroma_key: \"#00ff00\", tolerance: 2}\n- {video: a.avi, background: e.png}\n");
}

static bool studio_accepts(const uint8_t *bytes, size_t size) {
    static const char all[] = "a.png " PARTS "\nb.png " PARTS;
    fuzz_write("all.txt", (const uint8_t *)all, strlen(all));
    km_studio studio;
    km_status status = km_studio_file_read(fuzz_write("studio.yaml", bytes, size), &studio, &(km_error){0});
    km_studio_close(&studio);
    return status == KM_OK;
}

const fuzz_target fuzz_studio_targets[] = {
    {"matrices", matrices_seed, calibration_accepts},
    {"opencv-xml", xml_seed, calibration_accepts},
    {"opencv-yaml", yaml_seed, calibration_accepts},
    {"colmap", colmap_seed, colmap_accepts},
    {"pnm", pnm_seed, pnm_accepts},
    {"studio", studio_seed, studio_accepts},
    {0},
};
