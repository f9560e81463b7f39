#include "base/file.h"

#include "base/fail.h"
#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdbool.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

// Reads, because touching a mapping of a file that is being cut short would end the process.
static km_status read_whole(int descriptor, const char *path, km_mapped_file *file, km_error *error) {
    for (size_t have = 0; have < file->size;) {
        ssize_t more = read(descriptor, (uint8_t *)file->bytes + have, file->size - have);
        if (more <= 0) {
            km_error_set(error, KM_ERROR_IO, "%s: cannot read it: %s", path,
                         more < 0 ? strerror(errno) : "it is being changed");
            km_file_unmap(file);
            return KM_ERROR_IO;
        }
        have += (size_t)more;
    }
    mprotect((void *)file->bytes, file->size, PROT_READ);
    return KM_OK;
}

static km_status view_descriptor(int descriptor, const char *path, bool copies, km_mapped_file *file,
                                 km_error *error) {
    struct stat facts;
    if (fstat(descriptor, &facts) != 0 || !S_ISREG(facts.st_mode)) {
        return KM_FAIL(error, KM_ERROR_IO, "%s: not a regular file", path);
    }
    size_t size = (size_t)facts.st_size;
    if (size == 0) {
        return KM_OK;
    }
    void *bytes = copies ? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
                         : mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (bytes == MAP_FAILED) {
        return KM_FAIL(error, KM_ERROR_IO, "%s: cannot map it: %s", path, strerror(errno));
    }
    *file = (km_mapped_file){bytes, size};
    return copies ? read_whole(descriptor, path, file, error) : KM_OK;
}

static km_status view(const char *path, bool copies, km_mapped_file *file, km_error *error) {
    *file = (km_mapped_file){(const uint8_t *)"", 0};
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) {
        return KM_FAIL(error, KM_ERROR_IO, "%s: cannot open it: %s", path, strerror(errno));
    }
    km_status status = view_descriptor(descriptor, path, copies, file, error);
    close(descriptor);
    return status;
}

km_status km_file_map(const char *path, km_mapped_file *file, km_error *error) {
    return view(path, false, file, error);
}

km_status km_file_copy(const char *path, km_mapped_file *file, km_error *error) {
    return view(path, true, file, error);
}

void km_file_unmap(km_mapped_file *file) {
    if (file->size > 0) {
        munmap((void *)file->bytes, file->size);
    }
    *file = (km_mapped_file){0};
}

static char *temporary_name(const char *path) {
    return km_format("%s.%ld.partial", path, (long)gettid());
}

static int open_nameless(const char *path) {
    if (access("/proc/self/fd", X_OK) != 0) {
        return -1; // It could not be given a name later.
    }
    char *copy = km_format("%s", path);
    int descriptor = open(dirname(copy), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    free(copy);
    return descriptor;
}

km_status km_new_file_open(const char *path, km_new_file *file, km_error *error) {
    *file = (km_new_file){0};
    struct stat facts;
    if (stat(path, &facts) == 0 && !S_ISREG(facts.st_mode)) {
        return KM_FAIL(error, KM_ERROR_IO, "%s: cannot write it: it exists and is not a regular file", path);
    }
    file->path = km_format("%s", path);
    int descriptor = open_nameless(path);
    if (descriptor < 0) {
        file->temporary_path = temporary_name(path);
        descriptor = open(file->temporary_path, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
    }
    file->stream = descriptor < 0 ? NULL : fdopen(descriptor, "wb");
    if (!file->stream) {
        km_error_set(error, KM_ERROR_IO, "%s: cannot write it: %s", path, strerror(errno));
        if (descriptor >= 0) {
            close(descriptor);
        }
        km_new_file_abandon(file);
        return KM_ERROR_IO;
    }
    return KM_OK;
}

static bool give_temporary_name(km_new_file *file) {
    if (file->temporary_path) {
        return true;
    }
    char link[64];
    snprintf(link, sizeof link, "/proc/self/fd/%d", fileno(file->stream));
    file->temporary_path = temporary_name(file->path);
    return linkat(AT_FDCWD, link, AT_FDCWD, file->temporary_path, AT_SYMLINK_FOLLOW) == 0;
}

km_status km_new_file_commit(km_new_file *file, km_error *error) {
    km_status status = KM_OK;
    if (fflush(file->stream) != 0 || ferror(file->stream) || fsync(fileno(file->stream)) != 0 ||
        !give_temporary_name(file) || rename(file->temporary_path, file->path) != 0) {
        status = KM_FAIL(error, KM_ERROR_IO, "%s: cannot write it: %s", file->path, strerror(errno));
    }
    km_new_file_abandon(file);
    return status;
}

void km_new_file_abandon(km_new_file *file) {
    if (file->stream) {
        fclose(file->stream);
    }
    if (file->temporary_path) {
        unlink(file->temporary_path);
    }
    free(file->temporary_path);
    free(file->path);
    *file = (km_new_file){0};
}

km_status km_file_write(const char *path, const void *bytes, size_t size, km_error *error) {
    km_new_file file;
    KM_TRY(km_new_file_open(path, &file, error));
    fwrite(bytes, 1, size, file.stream);
    return km_new_file_commit(&file, error);
}

km_status km_folder_make(const char *folder, km_error *error) {
    char *path = km_format("%s/", folder);
    int cause = 0;
    for (char *slash = strchr(path + 1, '/'); slash && cause == 0; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        struct stat facts;
        cause = mkdir(path, 0777) == 0 ? 0 : errno;
        if (cause != 0 && stat(path, &facts) == 0) {
            cause = S_ISDIR(facts.st_mode) ? 0 : ENOTDIR;
        }
        *slash = '/';
    }
    free(path);
    return cause == 0
               ? KM_OK
               : KM_FAIL(error, KM_ERROR_IO, "%s: cannot make the folder: %s", folder, strerror(cause));
}
