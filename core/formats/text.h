// The one place where the bytes of a text file become text, and a cursor for reading it by lines and words.
#ifndef KM_FORMATS_TEXT_H
#define KM_FORMATS_TEXT_H

#include "base/file.h"
#include "base/memory.h"

#include <stdbool.h>
#include <string.h>

// km_file_map(), but refuses a file of more than `most_bytes`.
km_status km_map_at_most(const char *path, size_t most_bytes, km_mapped_file *file, km_error *error);

// Whether the bytes are UTF-16 or UTF-32, by their byte-order mark or their zeros.
bool km_text_is_wide(km_mapped_file file);

// Makes `text` a string that has no byte-order mark and only '\n' for line ends. UTF-16 and
// UTF-32 become UTF-8; other bytes pass unchanged. `path` is for messages.
km_status km_text_decode(const char *path, km_mapped_file file, km_buffer *text, km_error *error);

// A copy, released with free(), in which tabs and no-break spaces are the spaces that they look like. Bytes
// that are not UTF-8 become KM_UNKNOWN_CHARACTER, so that they do no harm in comments.
char *km_text_tidy(const char *text);

// Shortens UTF-8 text to at most `most_bytes`, between two characters.
void km_text_cut(char *text, size_t most_bytes);

// Reads, decodes and tidies a file that a person typed.
km_status km_text_read_typed(const char *path, size_t most_bytes, char **text, km_error *error);

#define KM_UNKNOWN_CHARACTER "\xef\xbf\xbd"

// The line, from 1, of the byte at `offset`.
uint32_t km_line_at(const char *text, size_t offset);

// Why `name` cannot name a character, clip, motion or parameter, as the end of a sentence; NULL if it can.
const char *km_name_fault(const char *name);

typedef struct km_cursor {
    const char *at; // In a decoded text.
    uint32_t line;  // From 1.
} km_cursor;

static inline bool km_is_blank(char c) {
    return c == ' ' || c == '\t';
}

static inline bool km_ends_word(char c) {
    return (unsigned char)c <= ' ';
}

static inline void km_skip_blanks(km_cursor *cursor) {
    while (km_is_blank(*cursor->at)) {
        cursor->at++;
    }
}

// Skips blanks, and tells whether anything but a # comment is left on the line.
static inline bool km_line_has_more(km_cursor *cursor) {
    km_skip_blanks(cursor);
    return *cursor->at != '\n' && *cursor->at != '\0' && *cursor->at != '#';
}

// Moves to the start of the next line, or to the end of the text.
static inline void km_next_line(km_cursor *cursor) {
    if (*cursor->at != '\n') {
        cursor->at = strchrnul(cursor->at, '\n');
    }
    if (*cursor->at == '\n') {
        cursor->at++;
        cursor->line++;
    }
}

// Moves to the first word of this or a later line. False at the end of the text.
static inline bool km_skip_empty_lines(km_cursor *cursor) {
    while (!km_line_has_more(cursor) && *cursor->at != '\0') {
        km_next_line(cursor);
    }
    return *cursor->at != '\0';
}

// A run of characters between blanks. A longer one is cut short, and then matches no keyword or name.
typedef struct km_word {
    char text[128];
} km_word;

// Skips blanks and takes the next word, which is empty at the end of the line.
km_word km_take_word(km_cursor *cursor);

#endif
