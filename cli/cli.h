// What the verbs of the kinemesh command share.
#ifndef KM_CLI_CLI_H
#define KM_CLI_CLI_H

#include "base/memory.h"

#include <kinemesh/error.h>
#include <kinemesh/progress.h>

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

enum { KM_EXIT_DONE = 0, KM_EXIT_FAILED = 1, KM_EXIT_USAGE = 2 };

typedef struct km_option {
    const char *name;        // "--script"
    const char *short_name;  // "-s", or NULL.
    const char *placeholder; // "FILE"; NULL for a switch, which takes no value.
    const char *help;
    bool required;
} km_option;

#define KM_MAX_OPTIONS 32

typedef struct km_arguments {
    const struct km_verb *verb;
    int operand_count;
    char **operands;
    const char *values[KM_MAX_OPTIONS];  // The last that was given of each.
    km_buffer given;                     // All, in order, for km_option_each().
    const char *sources[KM_MAX_OPTIONS]; // Where a value is from, if not from the command line.
} km_arguments;

typedef struct km_verb {
    const char *name;
    const char *operands; // As the usage line shows them.
    const char *summary, *example;
    int least_operands, most_operands;
    km_option options[KM_MAX_OPTIONS];
    int (*run)(const km_arguments *arguments); // Returns the exit status.
} km_verb;

extern const km_verb km_align_verb, km_build_verb, km_drive_verb, km_info_verb, km_play_verb,
    km_reconstruct_verb, km_record_verb, km_remesh_verb, km_serve_verb, km_synth_verb, km_token_verb;

int km_option_count(const km_verb *verb);

// The operands and the required options, as the usage line shows them.
void km_print_synopsis(const km_verb *verb, FILE *stream);

// Parses the words after the verb's name and runs it, or prints its help or a usage error.
int km_verb_run(const km_verb *verb, int word_count, char **words);

// The whole of a program that has one verb.
int km_program_run(const km_verb *verb, int argc, char **argv);

// Gives `status` back, unless the results could not be written to stdout.
int km_flush_results(int status);

// The value of an option by its long name: NULL if absent, "" for a switch that is on.
const char *km_option_text(const km_arguments *arguments, const char *name);

// For an option that may be repeated: its value number `index`, or NULL past the last.
const char *km_option_each(const km_arguments *arguments, const char *name, size_t index);

// Leaves `value` alone if the option is absent. Prints a usage error and returns false if it is not a whole
// number from `least` to `most`.
bool km_option_integer(const km_arguments *arguments, const char *name, long least, long most, long *value);

// The same for any number.
bool km_option_number(const km_arguments *arguments, const char *name, double least, double most,
                      double *value);

// The same for one of `choices`, which end in NULL.
bool km_option_choice(const km_arguments *arguments, const char *name, const char *const *choices,
                      long *index);

// Each prints to stderr and returns the exit status to end with.
int km_usage_error(const km_verb *verb, const char *format, ...) __attribute__((format(printf, 2, 3)));
int km_exit_status(km_status status, const km_error *error);

// A name from a character file, which may hold any bytes.
json_t *km_json_name(const char *text);

// Prints `value` to stdout and releases it.
void km_print_json(json_t *value);

// Prints notices to stderr.
extern const km_progress km_console_progress;

#endif
