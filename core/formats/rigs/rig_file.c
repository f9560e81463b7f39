#include "formats/rigs/rig_file.h"

#include "base/fail.h"
#include "formats/bounds.h"
#include "formats/file_kind.h"
#include "formats/named_file.h"
#include "formats/rigs/bvh.h"
#include "formats/rigs/rig_check.h"
#include "formats/rigs/scene.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

char *km_rig_companion(const char *rig_path, const char *name) {
    char *folder = km_folder_of(rig_path), *joined = km_find_named_file(rig_path, name);
    char *home = realpath(folder, NULL), *path = joined ? realpath(joined, NULL) : NULL;
    size_t length = home && home[1] ? strlen(home) : 0;
    if (path && (!home || strncmp(path, home, length) != 0 || path[length] != '/')) {
        free(path);
        path = NULL;
    }
    free(home);
    free(joined);
    free(folder);
    return path;
}

static void leave_at_once(void) {
    _exit(1);
}

// The child must not run its parent's handlers, flush its parent's streams or outlive it.
static void confine(void) {
    static const int signals[] = {SIGALRM, SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGINT, SIGTERM};
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    for (size_t i = 0; i < KM_COUNT_OF(signals); i++) {
        signal(signals[i], SIG_DFL);
    }
    atexit(leave_at_once);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    // The limit comes on top of what is mapped already, which under a sanitizer is terabytes.
    char pages[32] = "";
    if (read(open("/proc/self/statm", O_RDONLY), pages, sizeof pages - 1) > 0) {
        rlim_t most =
            strtoull(pages, NULL, 10) * (rlim_t)getpagesize() + ((rlim_t)KM_MAX_IMPORT_MEGABYTES << 20);
        setrlimit(RLIMIT_AS, &(struct rlimit){most, most});
    }
    alarm(KM_MAX_IMPORT_SECONDS);
}

static _Noreturn void import_and_send(const char *path, FILE *stream) {
    confine();
    km_rig rig = {0};
    km_error outcome = {0};
    outcome.status = km_scene_import(path, &rig, &outcome);
    fwrite(&outcome, sizeof outcome, 1, stream);
    fwrite(&rig.coordinates, sizeof rig.coordinates, 1, stream);
#define SEND(type, name)                                                                                     \
    fwrite(&rig.name.count, sizeof(uint32_t), 1, stream);                                                    \
    if (rig.name.count > 0) {                                                                                \
        fwrite(rig.name.at, sizeof(type), rig.name.count, stream);                                           \
    }
    if (outcome.status == KM_OK) {
        KM_RIG_LISTS(SEND)
    }
#undef SEND
    _exit(fflush(stream) != 0 || ferror(stream));
}

static bool receive(FILE *stream, km_rig *rig, km_error *outcome) {
    struct stat facts;
    rewind(stream);
    if (fstat(fileno(stream), &facts) != 0 || fread(outcome, sizeof *outcome, 1, stream) != 1 ||
        fread(&rig->coordinates, sizeof rig->coordinates, 1, stream) != 1) {
        return false;
    }
    outcome->message[KM_ERROR_LENGTH - 1] = '\0';
    if (outcome->status != KM_OK) {
        return true;
    }
    uint32_t count;
#define RECEIVE(type, name)                                                                                  \
    if (fread(&count, sizeof count, 1, stream) != 1 || count > (size_t)facts.st_size / sizeof(type) ||       \
        fread(KM_RIG_ADD(rig->name, count), sizeof(type), count, stream) != count) {                         \
        return false;                                                                                        \
    }
    KM_RIG_LISTS(RECEIVE)
#undef RECEIVE
    return true;
}

static km_status await_import(const char *path, pid_t child, FILE *stream, km_rig *rig, km_error *error) {
    int ending = 0;
    while (waitpid(child, &ending, 0) < 0 && errno == EINTR) {
    }
    if (WIFSIGNALED(ending) && WTERMSIG(ending) == SIGALRM) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "%s: not read within the limit of %d seconds; is it damaged?",
                       path, KM_MAX_IMPORT_SECONDS);
    }
    km_error outcome;
    if (ending != 0 || !receive(stream, rig, &outcome)) {
        return KM_FAIL(
            error, KM_ERROR_FORMAT,
            "%s: the importer gave up (%s). The file is damaged, or needs more than %d MB; export it "
            "again, as GLB if you can",
            path, WIFSIGNALED(ending) ? strsignal(WTERMSIG(ending)) : "no result", KM_MAX_IMPORT_MEGABYTES);
    }
    return outcome.status == KM_OK ? km_rig_check(path, rig, error)
                                   : KM_FAIL(error, outcome.status, "%s", outcome.message);
}

// assimp crashes on some files and loops on others.
static km_status import_apart(const char *path, km_rig *rig, km_error *error) {
    int descriptor = memfd_create("rig", MFD_CLOEXEC);
    FILE *stream = descriptor < 0 ? NULL : fdopen(descriptor, "w+b");
    pid_t child = stream ? fork() : -1;
    if (child == 0) {
        import_and_send(path, stream);
    }
    km_status status =
        child < 0 ? KM_FAIL(error, KM_ERROR_IO, "%s: cannot start the importer: %s", path, strerror(errno))
                  : await_import(path, child, stream, rig, error);
    if (stream) {
        fclose(stream);
    } else if (descriptor >= 0) {
        close(descriptor);
    }
    return status;
}

km_status km_rig_read(const char *path, const km_progress *progress, km_rig *rig, km_error *error) {
    *rig = (km_rig){0};
    km_file_kind kind = km_file_kind_of(path);
    if (!km_is_rig_kind(kind)) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%s: a rig is a glTF, GLB, FBX, Collada or BVH file", path);
    }
    km_status status =
        kind == KM_FILE_BVH ? km_bvh_read(path, progress, rig, error) : import_apart(path, rig, error);
    if (status != KM_OK) {
        km_rig_free(rig);
    }
    return status;
}
