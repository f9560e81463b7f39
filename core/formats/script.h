// Scripts: timed commands, one a line.
#ifndef KM_FORMATS_SCRIPT_H
#define KM_FORMATS_SCRIPT_H

#include <kinemesh/command.h>
#include <kinemesh/error.h>

#include <stddef.h>

typedef struct km_script_line {
    double seconds;
    uint32_t number; // Of the line in the file, from 1.
    km_command command;
} km_script_line;

typedef struct km_script {
    size_t line_count;
    km_script_line *lines; // In order of time.
    double end_seconds;
} km_script;

// On failure there is nothing to free.
km_status km_script_read(const char *path, km_script *script, km_error *error);
void km_script_free(km_script *script);

#endif
