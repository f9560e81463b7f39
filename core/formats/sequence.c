#include "formats/sequence.h"

#include "base/fail.h"
#include "base/notify.h"
#include "formats/bounds.h"
#include "formats/file_kind.h"
#include "formats/frame_pattern.h"
#include "formats/number.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <glob.h>

static const char digits[] = "0123456789";

// What the frames of a sequence are.
typedef struct medium {
    bool (*includes)(const char *name);
    const char *files, *example; // For messages.
} medium;

typedef struct listing {
    const medium *medium;
    km_buffer paths;
} listing;

static bool is_mesh_file(const char *name) {
    return km_is_mesh_kind(km_file_kind_of(name));
}

bool km_is_image_file(const char *name) {
    return fnmatch("*.@(png|jpg|jpeg|pbm|pgm|ppm|pnm|pam|pfm|bmp|tga)", name, FNM_CASEFOLD | FNM_EXTMATCH) ==
           0;
}

static const medium meshes = {is_mesh_file, "OBJ or PLY", "walk_*.obj"};
static const medium images = {km_is_image_file, "PNG, JPEG or PNM", "cam0_*.png"};

// Reads past the leading zeros of a run of digits, and returns how many digits are left.
static size_t significant_digits(const char **text) {
    *text += strspn(*text, "0");
    return strspn(*text, digits);
}

// Compares without regard to case, and runs of digits by their value. With `values` false all runs are equal.
static int compare_naturally(const char *a, const char *b, bool values) {
    while (*a || *b) {
        int order;
        if (km_is_digit(*a) && km_is_digit(*b)) {
            size_t a_length = significant_digits(&a);
            size_t b_length = significant_digits(&b);
            order = !values                ? 0
                    : a_length == b_length ? memcmp(a, b, a_length)
                    : a_length < b_length  ? -1
                                           : 1;
            a += a_length;
            b += b_length;
        } else {
            order = km_lower(*a++) - km_lower(*b++);
        }
        if (order != 0) {
            return order;
        }
    }
    return 0;
}

static int compare_paths(const void *a, const void *b) {
    const char *first = *(char *const *)a;
    const char *second = *(char *const *)b;
    int order = compare_naturally(first, second, true);
    return order != 0 ? order : strcmp(first, second);
}

// Hidden files are left out: macOS puts a "._0001.obj" beside each file that it copies.
static bool is_frame(const medium *kind, const char *name, const char *wanted) {
    if (name[0] == '.' || !kind->includes(name)) {
        return false;
    }
    km_frame_pattern pattern;
    return km_frame_pattern_find(wanted, &pattern) ? km_frame_pattern_matches(&pattern, name)
                                                   : fnmatch(wanted, name, FNM_CASEFOLD) == 0;
}

static km_status list_folder(const char *folder, const char *wanted, listing *list, km_error *error) {
    DIR *entries = opendir(folder);
    if (!entries) {
        return KM_FAIL(error, KM_ERROR_IO, "%s: cannot open it: %s", folder, strerror(errno));
    }
    const char *slash = *km_file_name(folder) ? "/" : "";
    for (struct dirent *entry; (entry = readdir(entries)) != NULL;) {
        if (entry->d_type != DT_DIR && is_frame(list->medium, entry->d_name, wanted)) {
            *(char **)km_buffer_grow(&list->paths, sizeof(char *)) =
                km_format("%s%s%s", folder, slash, entry->d_name);
        }
    }
    closedir(entries);
    return KM_OK;
}

// For sequences that keep each frame in a folder of its own.
static km_status list_matching_folders(const char *folders, uint32_t literal_length, const char *wanted,
                                       listing *list, km_error *error) {
    km_buffer pattern = {0};
    for (size_t i = 0; folders[i]; i++) {
        km_append_text(&pattern, i < literal_length && strchr("*?[\\", folders[i]) ? "\\" : "");
        km_buffer_append(&pattern, &folders[i], 1);
    }
    km_buffer_append(&pattern, "/", sizeof "/");
    glob_t found = {0};
    km_status status = KM_OK;
    if (glob((char *)pattern.bytes, GLOB_NOSORT, NULL, &found) == 0) {
        for (size_t i = 0; i < found.gl_pathc && status == KM_OK; i++) {
            status =
                km_is_folder(found.gl_pathv[i]) ? list_folder(found.gl_pathv[i], wanted, list, error) : KM_OK;
        }
    }
    globfree(&found);
    km_buffer_free(&pattern);
    return status;
}

static km_status list_files(const char *source, uint32_t literal_length, listing *list, km_error *error) {
    if (km_is_folder(source)) {
        return list_folder(source, "*", list, error);
    }
    char *folder = km_folder_of(source);
    km_status status = km_is_folder(folder)
                           ? list_folder(folder, km_file_name(source), list, error)
                           : list_matching_folders(folder, literal_length, km_file_name(source), list, error);
    free(folder);
    return status;
}

// Where the paths begin to differ, or the start of the number that they differ in.
static size_t varying_part(const km_sequence *sequence) {
    const char *first = sequence->paths[0];
    size_t length = strlen(first);
    for (uint32_t i = 1; i < sequence->count; i++) {
        size_t same = 0;
        while (same < length && km_lower(first[same]) == km_lower(sequence->paths[i][same])) {
            same++;
        }
        length = same;
    }
    while (length > 0 && km_is_digit(first[length - 1])) {
        length--;
    }
    return length;
}

// A template or a rest pose often lies among the frames.
static void drop_unnumbered(km_sequence *sequence, const km_progress *progress) {
    size_t start = varying_part(sequence);
    uint32_t numbered = 0;
    for (uint32_t i = 0; i < sequence->count; i++) {
        numbered += strpbrk(sequence->paths[i] + start, digits) != NULL;
    }
    if (numbered == 0) {
        return;
    }
    uint32_t kept = 0;
    for (uint32_t i = 0; i < sequence->count; i++) {
        char *path = sequence->paths[i];
        if (strpbrk(path + start, digits)) {
            sequence->paths[kept++] = path;
        } else {
            km_notify(progress, KM_NOTICE_FACT, "%s has no number, so it is not taken as a frame", path);
            free(path);
        }
    }
    sequence->count = kept;
}

static km_status check_names(const medium *kind, const char *source, const km_sequence *sequence,
                             const km_progress *progress, km_error *error) {
    for (uint32_t i = 1; i < sequence->count; i++) {
        const char *before = sequence->paths[i - 1];
        const char *path = sequence->paths[i];
        if (compare_naturally(before, path, true) == 0) {
            return KM_FAIL(error, KM_ERROR_INVALID, "%s and %s have the same number; remove one", before,
                           path);
        }
        if (compare_naturally(before, path, false) == 0) {
            continue;
        }
        if (km_is_folder(source)) {
            return KM_FAIL(error, KM_ERROR_INVALID,
                           "%s: \"%s\" and \"%s\" are not of one numbered sequence; choose the frames with a "
                           "glob, like \"folder/%s\"",
                           source, km_file_name(before), km_file_name(path), kind->example);
        }
        km_notify(progress, KM_NOTICE_WARNING, "%s: %s follows %s, though they differ in more than a number",
                  source, km_file_name(path), km_file_name(before));
        break;
    }
    return KM_OK;
}

static void warn_of_gaps(const char *source, const km_sequence *sequence, const km_progress *progress) {
    size_t start = varying_part(sequence);
    uint32_t gaps = 0;
    uint32_t first_gap = 0;
    for (uint32_t i = 1; i < sequence->count; i++) {
        int64_t before;
        int64_t number;
        if (km_scan_integer(sequence->paths[i - 1] + start, &before) &&
            km_scan_integer(sequence->paths[i] + start, &number) && number > before + 1 && gaps++ == 0) {
            first_gap = i;
        }
    }
    if (gaps > 0) {
        km_notify(
            progress, KM_NOTICE_WARNING,
            "%s: a gap in the numbers between %s and %s (%u in all); the frames that are there play one "
            "after the other",
            source, sequence->paths[first_gap - 1], sequence->paths[first_gap], gaps);
    }
}

static km_status arrange(const medium *kind, const char *source, km_sequence *sequence,
                         const km_progress *progress, km_error *error) {
    if (sequence->count == 0) {
        return KM_FAIL(error, KM_ERROR_IO, "%s: no %s files %s", source, kind->files,
                       km_is_folder(source) ? "in this folder" : "match this");
    }
    if (sequence->count > KM_MAX_FILE_FRAMES) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "%s: more frames than the limit of %d", source,
                       KM_MAX_FILE_FRAMES);
    }
    qsort(sequence->paths, sequence->count, sizeof *sequence->paths, compare_paths);
    drop_unnumbered(sequence, progress);
    if (sequence->count > 1) {
        KM_TRY(check_names(kind, source, sequence, progress, error));
        warn_of_gaps(source, sequence, progress);
    }
    return KM_OK;
}

static km_status find(const medium *kind, const char *source, uint32_t literal_length,
                      const km_progress *progress, km_sequence *sequence, km_error *error) {
    km_frame_pattern pattern;
    bool is_wild =
        strpbrk(source + literal_length, "*?[") || km_frame_pattern_find(km_file_name(source), &pattern);
    listing list = {kind};
    km_status status = KM_OK;
    if (km_is_folder(source) || (is_wild && !km_path_exists(source))) {
        status = list_files(source, literal_length, &list, error);
    } else {
        *(char **)km_buffer_grow(&list.paths, sizeof(char *)) = km_format("%s", source);
    }
    *sequence = (km_sequence){(uint32_t)(list.paths.size / sizeof(char *)), (char **)list.paths.bytes};
    if (status == KM_OK) {
        status = arrange(kind, source, sequence, progress, error);
    }
    if (status != KM_OK) {
        km_sequence_free(sequence);
    }
    return status;
}

km_status km_sequence_find(const char *source, uint32_t literal_length, const km_progress *progress,
                           km_sequence *sequence, km_error *error) {
    return find(&meshes, source, literal_length, progress, sequence, error);
}

km_status km_image_sequence_find(const char *source, uint32_t literal_length, const km_progress *progress,
                                 km_sequence *sequence, km_error *error) {
    return find(&images, source, literal_length, progress, sequence, error);
}

void km_sequence_free(km_sequence *sequence) {
    for (uint32_t i = 0; i < sequence->count; i++) {
        free(sequence->paths[i]);
    }
    free(sequence->paths);
    *sequence = (km_sequence){0};
}

// A file that is alone differs from none, so its number is the last in its name.
static int64_t number_of(const km_sequence *sequence, uint32_t index, size_t start) {
    const char *text = sequence->paths[index] + start;
    int64_t number;
    if (sequence->count == 1) {
        return km_file_number(sequence->paths[0]);
    }
    return km_is_digit(*text) && km_scan_integer(text, &number) ? number : -1;
}

int64_t *km_sequence_numbers(const km_sequence *sequence) {
    size_t start = varying_part(sequence);
    int64_t *numbers = KM_NEW(int64_t, sequence->count);
    for (uint32_t i = 0; i < sequence->count; i++) {
        int64_t number = number_of(sequence, i, start);
        numbers[i] = number >= 0 && number <= UINT32_MAX ? number : i;
    }
    return numbers;
}
