// The words in the name of a joint, a mesh or an animation.
#ifndef KM_FORMATS_RIGS_WORDS_H
#define KM_FORMATS_RIGS_WORDS_H

#include <stdbool.h>

enum { KM_MOST_WORDS = 16, KM_WORD_SIZE = 32 };

typedef struct km_words {
    int count;
    char at[KM_MOST_WORDS][KM_WORD_SIZE];
} km_words;

// What follows the last ":" or "|", which exporters put after a namespace or an armature.
const char *km_local_name(const char *name);

// The runs of letters in a name, in lower case: "LeftUpLeg_01" gives left, up and leg.
km_words km_words_of(const char *name);

// Whether `word` is in a list of words with spaces between them.
bool km_word_is_among(const char *word, const char *list);
bool km_has_word_among(const km_words *words, const char *list);

#endif
