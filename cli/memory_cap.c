// As it is loaded, OpenBLAS starts a thread for each core, and each tries for ever to map 128 MB. Under a cap
// on address space the program would then never end, even after refusing its input. We never use those
// threads, but only the environment can turn them off, and only before the library starts. So under a cap the
// program begins again with that set.
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define VARIABLE "OPENBLAS_NUM_THREADS="

enum { MOST_VARIABLES = 4096 };

static void restart_without_blas_threads(int count, char **words, char **environment) {
    (void)count;
    struct rlimit space, data;
    if (getrlimit(RLIMIT_AS, &space) != 0 || getrlimit(RLIMIT_DATA, &data) != 0 ||
        (space.rlim_cur == RLIM_INFINITY && data.rlim_cur == RLIM_INFINITY)) {
        return;
    }
    char *changed[MOST_VARIABLES + 2] = {VARIABLE "1"};
    for (size_t i = 0; environment[i]; i++) {
        if (i == MOST_VARIABLES || strncmp(environment[i], VARIABLE, strlen(VARIABLE)) == 0) {
            return;
        }
        changed[i + 1] = environment[i];
    }
    execve("/proc/self/exe", words, changed);
}

// These run before any shared library's constructors.
__attribute__((section(".preinit_array"),
               used)) static void (*const early)(int, char **, char **) = restart_without_blas_threads;
