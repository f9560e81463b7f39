// Plain lists of numbers: for each camera a 3x4 matrix, or K, R and t and perhaps distortion, row by row.
// Programs lay them out in every way, so lines, brackets and labels count for little.
#include "formats/calibration/calibration.h"

#include "base/fail.h"
#include "formats/number.h"

enum { MATRIX = 12, PARTS = 21 };

typedef struct origin {
    const char *label; // The word before the number, or NULL.
    uint32_t line;
} origin;

typedef struct numbers {
    size_t count;
    double *values;
    origin *origins;
} numbers;

// Commas part numbers, unless they look like the decimal marks of the writer's locale.
static bool has_decimal_commas(const char *text) {
    int commas = 0;
    for (const char *c = text; *c; c++) {
        commas = km_ends_word(*c) || *c == ';' ? 0 : commas + (*c == ',');
        if (commas > 1 || (*c == '.' && km_is_digit(c[1]))) {
            return false;
        }
    }
    return true;
}

// A line of a matrix's or of K, R and t's length and one more begins with the camera's number.
static void split_line(char *text, const char *gaps, origin *next, numbers *n) {
    size_t first = n->count;
    const char *first_word = NULL;
    for (char *rest, *word = strtok_r(text, gaps, &rest); word && !strchr("#%", *word);
         word = strtok_r(NULL, gaps, &rest)) {
        first_word = first_word ? first_word : word;
        const char *end = km_scan_number(word, &n->values[n->count]);
        bool is_number = end && (!*end || strcmp(end, ",") == 0) && strpbrk(word, "0123456789");
        if (is_number) {
            n->origins[n->count++] = *next;
        }
        next->label = is_number ? NULL : word;
    }
    if (n->count - first == MATRIX + 1 || n->count - first == PARTS + 1) {
        memmove(n->values + first, n->values + first + 1, (--n->count - first) * sizeof *n->values);
        n->origins[first].label = first_word;
    }
}

static numbers split(char *text) {
    size_t most = strlen(text) / 2 + 2;
    numbers n = {0, KM_NEW(double, most), KM_NEW(origin, most)};
    const char *gaps = has_decimal_commas(text) ? " ;=[]()" : " ;=[](),";
    for (origin next = {NULL, 1}; text; next.line++) {
        split_line(strsep(&text, "\n"), gaps, &next, &n);
    }
    return n;
}

// Distortion is what is left of the line or of the file, if it has a length that OpenCV's has.
static size_t lens_terms_at(const numbers *n, size_t at) {
    size_t end = at;
    while (end < n->count && (n->count - at < MATRIX || n->origins[end].line == n->origins[at - 1].line)) {
        end++;
    }
    return end - at == 4 || end - at == 5 || end - at == 8 ? end - at : 0;
}

// Returns how many numbers it took: none if they make no camera.
static size_t take_camera(const numbers *n, size_t at, km_calibrated *found) {
    const double *v = n->values + at;
    size_t left = n->count - at;
    if (left >= PARTS && v[3] == 0 && v[6] == 0 && v[7] == 0 && v[8] == 1) {
        size_t terms = lens_terms_at(n, at + PARTS);
        bool is_sound = km_camera_of_parts(v, v + 9, v + 18, &found->camera);
        found->camera.lens = km_lens_of(KM_LENS_BROWN, v + PARTS, terms);
        return is_sound ? PARTS + terms : 0;
    }
    found->may_face_back = true;
    if (left < MATRIX || !km_camera_of_matrix(v, &found->camera)) {
        return 0;
    }
    bool is_square = left >= 16 && v[12] == 0 && v[13] == 0 && v[14] == 0 && v[15] == 1;
    return is_square ? 16 : MATRIX;
}

static km_status take_cameras(const char *path, const numbers *n, km_calibration *calibration,
                              km_error *error) {
    // A number alone on the first line counts the cameras, unless every number has a line of its own.
    bool has_count = n->count > MATRIX && n->origins[0].line != n->origins[1].line &&
                     n->origins[1].line == n->origins[2].line;
    for (size_t at = has_count; at < n->count;) {
        km_calibrated found = {0};
        snprintf(found.name, sizeof found.name, "%s", n->origins[at].label ? n->origins[at].label : "");
        size_t taken = take_camera(n, at, &found);
        if (taken == 0) {
            return KM_FAIL(
                error, KM_ERROR_FORMAT,
                "%s:%u: the %zu numbers from here on do not begin with a camera: a 3x4 matrix of full "
                "rank (12 numbers), or K, a rotation R and t (21)",
                path, n->origins[at].line, n->count - at);
        }
        KM_TRY(km_calibration_add(calibration, path, &found, error));
        at += taken;
    }
    return KM_OK;
}

km_status km_matrices_parse(const char *path, const char *text, km_calibration *calibration,
                            km_error *error) {
    char *words = km_format("%s", text);
    numbers n = split(words);
    km_status status = take_cameras(path, &n, calibration, error);
    free(n.values), free(n.origins), free(words);
    return status;
}
