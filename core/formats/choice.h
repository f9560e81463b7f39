// Looking a user's word up in a list, and saying what they may have meant.
#ifndef KM_FORMATS_CHOICE_H
#define KM_FORMATS_CHOICE_H

#include <kinemesh/error.h>

#include <stdint.h>

// Finds `word` in `choices`, which ends with NULL. The failure reads `unknown WHAT "word"`, followed by the
// nearest choice or by all of them; the caller puts the file and line before it.
km_status km_choose(const char *word, const char *const *choices, const char *what, uint32_t *index,
                    km_error *error);

#endif
