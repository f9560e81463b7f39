#include "formats/rigs/words.h"

#include "formats/number.h"

const char *km_local_name(const char *name) {
    const char *local = name;
    for (const char *c = name; *c; c++) {
        local = (*c == ':' || *c == '|') && c[1] ? c + 1 : local;
    }
    return local;
}

static bool is_upper(char c) {
    return c >= 'A' && c <= 'Z';
}

static bool is_lower(char c) {
    return (c >= 'a' && c <= 'z') || (unsigned char)c >= 0x80;
}

km_words km_words_of(const char *name) {
    km_words words = {0};
    int length = 0;
    for (const char *c = name; *c; c++) {
        bool is_letter = is_upper(*c) || is_lower(*c);
        if (length > 0 && (!is_letter || (is_upper(*c) && (is_lower(c[-1]) || is_lower(c[1]))))) {
            length = 0;
        }
        if (is_letter && length == 0 && words.count == KM_MOST_WORDS) {
            break;
        }
        if (is_letter && length + 1 < KM_WORD_SIZE) {
            words.count += length == 0;
            words.at[words.count - 1][length++] = (char)km_lower(*c);
        }
    }
    return words;
}

bool km_word_is_among(const char *word, const char *list) {
    for (size_t length; *list; list += length + (list[length] == ' ')) {
        length = strcspn(list, " ");
        if (strncmp(word, list, length) == 0 && word[length] == '\0') {
            return true;
        }
    }
    return false;
}

bool km_has_word_among(const km_words *words, const char *list) {
    for (int i = 0; i < words->count; i++) {
        if (km_word_is_among(words->at[i], list)) {
            return true;
        }
    }
    return false;
}
