// Remembers the looks of the frames that are written, and makes their textures when the output wants them.
#ifndef KM_CLI_DRESSER_H
#define KM_CLI_DRESSER_H

#include "base/memory.h"
#include "formats/output.h"

#include <kinemesh/looks.h>

// A look's files at their full size. One that has no bytes is not to be had.
typedef struct km_look_files {
    km_image texture, flow;
    float flow_unit;
} km_look_files;

// Start with the first two fields, and close it whatever happens.
typedef struct km_dresser {
    // The files need last only until the next call.
    km_status (*fetch)(void *context, uint32_t look, km_look_files *files, km_error *error);
    void *context;
    km_buffer frames; // Of km_looks.
    bool has_warned;
} km_dresser;

// The dresser must outlive the output. Each of its frames is then to be noted.
void km_dresser_serve(km_dresser *dresser, km_output *output);
void km_dresser_note(km_dresser *dresser, const km_looks *looks);
void km_dresser_close(km_dresser *dresser);

#endif
