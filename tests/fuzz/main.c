// kinemesh-fuzz --list
// kinemesh-fuzz --target=NAME [libFuzzer's flags] CORPUS      A seed is first written into the folder CORPUS.
#include "base/file.h"
#include "tests/fuzz/targets.h"
#include "tests/support/test.h"

#include <limits.h>
#include <sys/stat.h>

int LLVMFuzzerInitialize(int *count, char ***words);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static const fuzz_target *target;

const char *fuzz_write(const char *name, const uint8_t *bytes, size_t size) {
    static const char *folder;
    static char path[PATH_MAX];
    folder = folder ? folder : test_path("");
    snprintf(path, sizeof path, "%s/%s", folder, name);
    remove(path); // Some file systems flush a file that is overwritten.
    FILE *file = fopen(path, "wb");
    require(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
    return path;
}

// A seed that is refused would leave the fuzzer at the door.
static void plant_seed(const char *corpus) {
    km_buffer seed = target->seed();
    require(target->accepts(seed.bytes, seed.size));
    char *path = km_format("%s/seed", corpus);
    km_error error;
    assert_ok(km_file_write(path, seed.bytes, seed.size, &error), error);
    free(path);
    km_buffer_free(&seed);
}

int LLVMFuzzerInitialize(int *count, char ***words) {
    const char *choice = *count > 1 ? (*words)[1] : "", *last = (*words)[*count - 1];
    const fuzz_target *lists[] = {fuzz_file_targets,     fuzz_binary_targets, fuzz_client_targets,
                                  fuzz_dialogue_targets, fuzz_secret_targets, fuzz_mesh_targets,
                                  fuzz_look_targets,     fuzz_studio_targets};
    bool lists_only = strcmp(choice, "--list") == 0;
    for (size_t i = 0; i < KM_COUNT_OF(lists); i++) {
        for (const fuzz_target *t = lists[i]; t->name; t++) {
            if (lists_only) {
                puts(t->name);
            } else if (strncmp(choice, "--target=", 9) == 0 && strcmp(choice + 9, t->name) == 0) {
                target = t;
            }
        }
    }
    if (!target) {
        fputs(lists_only ? "" : "usage: kinemesh-fuzz --list | --target=NAME [flags] CORPUS\n", stderr);
        exit(lists_only ? 0 : 2);
    }
    struct stat facts;
    if (stat(last, &facts) == 0 && S_ISDIR(facts.st_mode)) {
        plant_seed(last);
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    target->accepts(bytes, size);
    return 0;
}
