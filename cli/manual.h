// The manual page and the shells' completions, written from the verbs' own tables so that they cannot differ.
#ifndef KM_CLI_MANUAL_H
#define KM_CLI_MANUAL_H

#include "cli/cli.h"

// Prints to stdout.
typedef void km_manual_writer(const km_verb *const *verbs, size_t count);

// For "man", "bash", "zsh" or "fish". Else NULL.
km_manual_writer *km_manual_writer_for(const char *topic);

#endif
