// Preloaded into a program, counts its allocations in the first eight bytes of the file that ALLOCATION_COUNT
// names, where a test can read them while it runs.
#include <fcntl.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

void *glibc_malloc(size_t size) __asm__("__libc_malloc");
void *glibc_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *glibc_realloc(void *memory, size_t size) __asm__("__libc_realloc");

static _Atomic uint64_t early_count, *total = &early_count;

__attribute__((constructor)) static void share_total(void) {
    const char *path = getenv("ALLOCATION_COUNT");
    int file = path ? open(path, O_RDWR) : -1;
    total = mmap(NULL, sizeof *total, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (total == MAP_FAILED) {
        abort();
    }
    close(file);
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's names are reserved.
void *malloc(size_t size) {
    ++*total;
    return glibc_malloc(size);
}

void *calloc(size_t count, size_t size) {
    ++*total;
    return glibc_calloc(count, size);
}

void *realloc(void *memory, size_t size) {
    ++*total;
    return glibc_realloc(memory, size);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
