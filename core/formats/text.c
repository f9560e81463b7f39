#include "formats/text.h"

#include "base/fail.h"
#include "base/memory.h"

#include <kinemesh/command.h>

#include <iconv.h>

enum {
    NARROWEST_TAB = 2,
    WIDEST_TAB = 8,
    DOS_END_OF_FILE = 0x1a,
};

km_status km_map_at_most(const char *path, size_t most_bytes, km_mapped_file *file, km_error *error) {
    KM_TRY(km_file_map(path, file, error));
    size_t size = file->size;
    if (size > most_bytes) {
        km_file_unmap(file);
        return KM_FAIL(error, KM_ERROR_LIMIT, "%s: %zu bytes, but the limit for such a file is %zu", path,
                       size, most_bytes);
    }
    return KM_OK;
}

// The name that iconv has for the encoding, or NULL. Without a mark, the text must open with ASCII.
static const char *wide_encoding(km_mapped_file file) {
    if (file.size < 2) {
        return NULL;
    }
    const uint8_t *b = file.bytes;
    if (file.size >= 4 && memcmp(b, "\xff\xfe\0\0", 4) == 0) {
        return "UTF-32LE";
    }
    if (file.size >= 4 && memcmp(b, "\0\0\xfe\xff", 4) == 0) {
        return "UTF-32BE";
    }
    if ((b[0] == 0xff && b[1] == 0xfe) || (file.size >= 4 && b[0] && !b[1] && b[2] && !b[3])) {
        return "UTF-16LE";
    }
    if ((b[0] == 0xfe && b[1] == 0xff) || (file.size >= 4 && !b[0] && b[1] && !b[2] && b[3])) {
        return "UTF-16BE";
    }
    return NULL;
}

bool km_text_is_wide(km_mapped_file file) {
    return wide_encoding(file) != NULL;
}

uint32_t km_line_at(const char *text, size_t offset) {
    uint32_t line = 1;
    for (size_t i = 0; i < offset; i++) {
        line += text[i] == '\n';
    }
    return line;
}

// `text` has room for `*size` bytes; `*size` becomes the number written, also on failure.
static bool convert_to_utf8(const char *encoding, km_mapped_file file, char *text, size_t *size) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    char *from = (char *)file.bytes;
    char *to = text;
    bool converted = false;
    if ((intptr_t)converter != -1) {
        converted = iconv(converter, &from, &file.size, &to, size) != (size_t)-1;
        iconv_close(converter);
    }
    *size = (size_t)(to - text);
    return converted;
}

// Returns the new size. "\r\r\n", which comes of converting a file twice, is one line end too.
static size_t unify_line_ends(char *text, size_t size) {
    const char *from = text;
    const char *end = text + size;
    char *to = text;
    for (const char *mark; (mark = memchr(from, '\r', (size_t)(end - from))) != NULL;) {
        memmove(to, from, (size_t)(mark - from));
        to += mark - from;
        from = mark + 1;
        bool doubled = end - from >= 2 && from[0] == '\r' && from[1] == '\n';
        if (!doubled && (from == end || *from != '\n')) {
            *to++ = '\n';
        }
    }
    if (to != from) {
        memmove(to, from, (size_t)(end - from));
    }
    return (size_t)(to - text) + (size_t)(end - from);
}

static size_t strip_marks(char *text, size_t size) {
    size_t start = 0;
    while (size - start >= 3 && memcmp(text + start, "\xef\xbb\xbf", 3) == 0) {
        start += 3;
    }
    if (start > 0) {
        size -= start;
        memmove(text, text + start, size);
    }
    return size > 0 && text[size - 1] == DOS_END_OF_FILE ? size - 1 : size;
}

km_status km_text_decode(const char *path, km_mapped_file file, km_buffer *text, km_error *error) {
    const char *encoding = wide_encoding(file);
    size_t size = encoding ? file.size / 2 * 3 : file.size;
    text->size = 0;
    char *decoded = km_buffer_grow(text, size + 1);
    bool whole = true;
    if (encoding) {
        whole = convert_to_utf8(encoding, file, decoded, &size);
    } else if (size > 0) {
        memcpy(decoded, file.bytes, size);
    }
    size = unify_line_ends(decoded, strip_marks(decoded, size));
    decoded[size] = '\0';
    size_t length = strlen(decoded);
    if (whole && length == size) {
        return KM_OK;
    }
    uint32_t line = km_line_at(decoded, length);
    if (!whole) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "%s:%u: not valid %s; the file is damaged or cut off", path,
                       line, encoding);
    }
    return KM_FAIL(error, KM_ERROR_FORMAT, "%s:%u: a zero byte; the file is damaged or is not text", path,
                   line);
}

// The bytes in the character at `text`, or 0 if they are not UTF-8 (RFC 3629, section 4).
static size_t character_size(const char *text) {
    const unsigned char *c = (const unsigned char *)text;
    if (c[0] < 0x80) {
        return 1;
    }
    size_t size = c[0] < 0xc2 ? 0 : c[0] < 0xe0 ? 2 : c[0] < 0xf0 ? 3 : c[0] < 0xf5 ? 4 : 0;
    unsigned low = c[0] == 0xe0 ? 0xa0 : c[0] == 0xf0 ? 0x90 : 0x80;
    unsigned high = c[0] == 0xed ? 0x9f : c[0] == 0xf4 ? 0x8f : 0xbf;
    for (size_t i = 1; i < size; i++, low = 0x80, high = 0xbf) {
        if (c[i] < low || c[i] > high) {
            return 0;
        }
    }
    return size;
}

// Among lines that are indented with spaces, a tab is meant as one level.
static size_t find_tab_width(const char *text) {
    size_t least = SIZE_MAX;
    for (km_cursor cursor = {text, 1}; *cursor.at; km_next_line(&cursor)) {
        size_t indent = strspn(cursor.at, " ");
        if (indent > 0 && km_line_has_more(&cursor)) {
            least = KM_MIN(least, indent);
        }
    }
    return least >= NARROWEST_TAB && least <= WIDEST_TAB ? least : NARROWEST_TAB;
}

char *km_text_tidy(const char *text) {
    size_t tab_width = find_tab_width(text);
    km_buffer tidied = {0};
    for (size_t column = 0; *text;) {
        size_t size = character_size(text);
        size_t width = *text == '\t' ? tab_width - column % tab_width : 1;
        if (*text == '\t' || strncmp(text, "\xc2\xa0", 2) == 0) {
            memset(km_buffer_grow(&tidied, width), ' ', width);
        } else if (size == 0) {
            km_buffer_append(&tidied, KM_UNKNOWN_CHARACTER, strlen(KM_UNKNOWN_CHARACTER));
        } else {
            km_buffer_append(&tidied, text, size);
        }
        column = *text == '\n' ? 0 : column + width;
        text += KM_MAX(size, 1);
    }
    km_buffer_grow(&tidied, 1);
    return (char *)tidied.bytes;
}

void km_text_cut(char *text, size_t most_bytes) {
    size_t length = strnlen(text, most_bytes);
    while (length > 0 && (text[length] & 0xc0) == 0x80) {
        length--;
    }
    text[length] = '\0';
}

km_status km_text_read_typed(const char *path, size_t most_bytes, char **text, km_error *error) {
    km_mapped_file file;
    KM_TRY(km_map_at_most(path, most_bytes, &file, error));
    km_buffer decoded = {0};
    km_status status = km_text_decode(path, file, &decoded, error);
    km_file_unmap(&file);
    if (status == KM_OK) {
        *text = km_text_tidy((char *)decoded.bytes);
    }
    km_buffer_free(&decoded);
    return status;
}

const char *km_name_fault(const char *name) {
    if (*name == '\0') {
        return "is empty";
    }
    if (strlen(name) >= KM_NAME_SIZE) {
        return "is longer than 63 bytes";
    }
    if (strstr(name, KM_UNKNOWN_CHARACTER)) {
        return "is not UTF-8; save the file as UTF-8";
    }
    for (const char *c = name; *c; c += character_size(c)) {
        if (character_size(c) == 0) {
            return "is not UTF-8";
        }
        if ((unsigned char)*c < ' ' || *c == 0x7f) {
            return "holds a control character";
        }
    }
    return NULL;
}

km_word km_take_word(km_cursor *cursor) {
    km_word word = {0};
    km_skip_blanks(cursor);
    for (size_t i = 0; *cursor->at != '\0' && *cursor->at != '\n' && !km_is_blank(*cursor->at);
         cursor->at++) {
        if (i + 1 < sizeof word.text) {
            word.text[i++] = *cursor->at;
        }
    }
    return word;
}
