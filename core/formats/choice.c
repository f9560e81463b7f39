#include "formats/choice.h"

#include "base/fail.h"
#include "formats/number.h"

enum {
    LONGEST_COMPARED = 64,
    MOST_LISTED = 16,
    LETTERS_PER_SLIP = 3, // A word with more slips than one in so many letters is another word.
};

// Letters added, dropped, changed or swapped (Damerau 1964), whatever their case.
static size_t count_slips(const char *a, const char *b) {
    size_t rows = strnlen(a, LONGEST_COMPARED);
    size_t columns = strnlen(b, LONGEST_COMPARED);
    uint8_t slips[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1] = {0};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            int least = (int)KM_MAX(i, j);
            if (i > 0 && j > 0) {
                least = slips[i - 1][j - 1] + (km_lower(a[i - 1]) != km_lower(b[j - 1]));
                least = KM_MIN(least, KM_MIN(slips[i - 1][j], slips[i][j - 1]) + 1);
            }
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                least = KM_MIN(least, slips[i - 2][j - 2] + 1);
            }
            slips[i][j] = (uint8_t)least;
        }
    }
    return slips[rows][columns];
}

static const char *nearest_choice(const char *word, const char *const *choices) {
    const char *nearest = NULL;
    size_t fewest = strlen(word) / LETTERS_PER_SLIP + 1;
    for (; *choices; choices++) {
        size_t slips = count_slips(word, *choices);
        if (slips < fewest) {
            fewest = slips;
            nearest = *choices;
        }
    }
    return nearest;
}

km_status km_choose(const char *word, const char *const *choices, const char *what, uint32_t *index,
                    km_error *error) {
    for (*index = 0; choices[*index]; ++*index) {
        if (strcmp(word, choices[*index]) == 0) {
            return KM_OK;
        }
    }
    const char *nearest = nearest_choice(word, choices);
    if (nearest) {
        return KM_FAIL(error, KM_ERROR_INVALID, "unknown %s \"%.80s\". Did you mean \"%s\"?", what, word,
                       nearest);
    }
    km_buffer list = {0};
    for (size_t i = 0; choices[i] && i <= MOST_LISTED; i++) {
        km_append_text(&list, i > 0 ? ", " : "");
        km_append_text(&list, i < MOST_LISTED ? choices[i] : "...");
    }
    km_buffer_grow(&list, 1);
    km_error_set(error, KM_ERROR_INVALID, "unknown %s \"%.80s\". Choose from: %s", what, word,
                 (char *)list.bytes);
    km_buffer_free(&list);
    return KM_ERROR_INVALID;
}
