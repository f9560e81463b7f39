#include "tests/support/test.h"

#include "base/file.h"
#include "base/memory.h"

#include <ftw.h>
#include <sys/stat.h>
#include <unistd.h>

static char *scratch_folder;
static pid_t scratch_owner;
static km_buffer kept_strings;

void test_fail_at(const char *file, int line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vprint_error(format, arguments);
    va_end(arguments);
    print_error("\n");
    _fail(file, line);
    abort();
}

void test_between_at(const char *file, int line, const char *text, double value, double low, double high) {
    if (!(value >= low && value <= high)) {
        test_fail_at(file, line, "%s is %g, not from %g to %g", text, value, low, high);
    }
}

void test_contains_at(const char *file, int line, const char *text, const char *part) {
    if (!strstr(text, part)) {
        test_fail_at(file, line, "\"%s\" does not contain \"%s\"", text, part);
    }
}

static char *keep(char *string) {
    *(char **)km_buffer_grow(&kept_strings, sizeof string) = string;
    return string;
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place) {
    (void)facts, (void)kind, (void)place;
    return remove(path);
}

static void remove_scratch_folder(void) {
    if (getpid() == scratch_owner) {
        nftw(scratch_folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    }
}

const char *test_path(const char *name) {
    if (!scratch_folder) {
        const char *temporary = getenv("TMPDIR");
        scratch_folder = km_format("%s/kinemesh-test-XXXXXX", temporary ? temporary : "/tmp");
        require(mkdtemp(scratch_folder));
        scratch_owner = getpid();
        atexit(remove_scratch_folder);
    }
    return keep(km_format("%s/%s", scratch_folder, name));
}

const char *test_write(const char *name, const void *bytes, size_t size) {
    char *path = keep(km_format("%s", test_path(name)));
    for (char *slash = strchr(path + strlen(scratch_folder), '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0777);
        *slash = '/';
    }
    FILE *stream = fopen(path, "wb");
    require(stream);
    size_t written = fwrite(bytes, 1, size, stream);
    require(fclose(stream) == 0 && written == size);
    return path;
}

const char *test_write_text(const char *name, const char *text) {
    return test_write(name, text, strlen(text));
}

const char *test_data_path(const char *name) {
    const char *folder = getenv("KINEMESH_DATA");
    if (!folder || !*folder) {
        print_message("Skipped: set KINEMESH_DATA to the folder that holds %s.\n", name);
        skip();
    }
    return keep(km_format("%s/%s", folder, name));
}
