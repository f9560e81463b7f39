// Numbers to and from text, the same in every locale.
#ifndef KM_FORMATS_NUMBER_H
#define KM_FORMATS_NUMBER_H

#include "base/memory.h"

#include <stdbool.h>

static inline bool km_is_digit(char c) {
    return c >= '0' && c <= '9';
}

// Only ASCII letters change, whatever the locale.
static inline int km_lower(char c) {
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : (unsigned char)c;
}

// Reads the number that `text` starts with and returns its end, or NULL if there is none. A comma counts as
// the decimal mark, as exporters write it in some locales. The C libraries' spellings of NaN and infinity
// give those values. Exact up to 15 digits; beyond that, within a few units of a double's last place.
const char *km_scan_number(const char *text, double *value);

// The same for a whole number. One of more than 18 digits is no number.
static inline const char *km_scan_integer(const char *text, int64_t *value) {
    bool negative = *text == '-';
    text += negative || *text == '+';
    const char *start = text;
    uint64_t magnitude = 0;
    for (; km_is_digit(*text); text++) {
        magnitude = magnitude * 10 + (uint64_t)(*text - '0');
    }
    if (text == start || text - start > 18) {
        return NULL;
    }
    *value = negative ? -(int64_t)magnitude : (int64_t)magnitude;
    return text;
}

// Reads all of `text` as a finite number that a person typed. "1,5" is 1.5, but "1,500" could be two numbers
// and is refused. Returns NULL, or the fault as the end of a sentence.
const char *km_parse_typed_number(const char *text, double *value);

// These append to a text. A decimal has up to six places, and must be below 1e12 in size.
void km_append_text(km_buffer *text, const char *part);
void km_append_integer(km_buffer *text, uint64_t value);
void km_append_decimal(km_buffer *text, float value);

#endif
