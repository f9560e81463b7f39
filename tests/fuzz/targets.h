// Every parser of ours, as a function of any bytes.
#ifndef KM_TESTS_FUZZ_TARGETS_H
#define KM_TESTS_FUZZ_TARGETS_H

#include "base/memory.h"

#include <kinemesh/character.h>

#include <stdbool.h>

typedef struct fuzz_target {
    const char *name;
    km_buffer (*seed)(void); // A good input.
    bool (*accepts)(const uint8_t *bytes,
                    size_t size); // Reads, and uses what it got. Aborts on a broken promise.
} fuzz_target;

// Each list ends in one with no name.
extern const fuzz_target fuzz_file_targets[], fuzz_binary_targets[], fuzz_client_targets[],
    fuzz_dialogue_targets[], fuzz_secret_targets[], fuzz_mesh_targets[], fuzz_look_targets[],
    fuzz_studio_targets[];

// A small character with loops, a blend space and a bridge.
const km_character *fuzz_puppet(void);

// Makes the header's size and checksum right first, or nothing behind them would ever be reached.
km_status fuzz_open_character(const uint8_t *bytes, size_t size, km_character **character);

// Writes a file in a private folder, and returns its path until the next call.
const char *fuzz_write(const char *name, const uint8_t *bytes, size_t size);

#endif
