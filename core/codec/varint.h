// Whole numbers in as few bytes as they need (LEB128): seven bits a byte, low bits first, top bit for "more".
#ifndef KM_CODEC_VARINT_H
#define KM_CODEC_VARINT_H

#include <stdbool.h>
#include <stdint.h>

enum { KM_MAX_VARINT_BYTES = 4 }; // So values are below 2^28.

// Returns the byte after the last one written.
static inline uint8_t *km_write_varint(uint8_t *bytes, uint32_t value) {
    for (; value >= 0x80; value >>= 7) {
        *bytes++ = (uint8_t)(value | 0x80);
    }
    *bytes++ = (uint8_t)value;
    return bytes;
}

// Reading past the end, or a varint that is too long, gives 0 and sets `failed`, which stays set.
typedef struct km_byte_reader {
    const uint8_t *next, *end;
    bool failed;
} km_byte_reader;

static inline uint8_t km_read_byte(km_byte_reader *reader) {
    if (reader->next == reader->end) {
        reader->failed = true;
        return 0;
    }
    return *reader->next++;
}

static inline uint32_t km_read_varint(km_byte_reader *reader) {
    uint32_t value = 0;
    for (int i = 0; i < KM_MAX_VARINT_BYTES; i++) {
        uint32_t byte = km_read_byte(reader);
        value |= (byte & 0x7f) << (7 * i);
        if (byte < 0x80) {
            return reader->failed ? 0 : value;
        }
    }
    reader->failed = true;
    return 0;
}

#endif
