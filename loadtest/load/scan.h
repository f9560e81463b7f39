// Steps through the fields of a protobuf message in place, at a small fraction of the cost of unpacking it.
#ifndef KM_LOAD_SCAN_H
#define KM_LOAD_SCAN_H

#include "codec/varint.h"

#include <stddef.h>

typedef struct km_field {
    uint64_t number;
    uint64_t value;       // Of a varint; otherwise how many bytes it has.
    const uint8_t *bytes; // NULL for a varint.
} km_field;

static inline uint64_t km_scan_varint(km_byte_reader *reader) {
    uint64_t value = 0;
    for (int shift = 0; shift < 64; shift += 7) {
        uint64_t byte = km_read_byte(reader);
        value |= (byte & 0x7f) << shift;
        if (byte < 0x80) {
            return value;
        }
    }
    reader->failed = true;
    return 0;
}

// False at the end, or at a flaw, which sets reader->failed. Safe on any bytes.
static inline bool km_scan_field(km_byte_reader *reader, km_field *field) {
    enum { VARINT = 0, FIXED_64 = 1, DELIMITED = 2, FIXED_32 = 5 };
    if (reader->next == reader->end) {
        return false;
    }
    uint64_t key = km_scan_varint(reader), type = key & 7;
    *field = (km_field){key >> 3, type == FIXED_64 ? 8 : type == FIXED_32 ? 4 : km_scan_varint(reader)};
    if (type != VARINT) {
        reader->failed |= (type != FIXED_64 && type != DELIMITED && type != FIXED_32) ||
                          field->value > (uint64_t)(reader->end - reader->next);
        field->bytes = reader->next;
        reader->next += reader->failed ? 0 : field->value;
    }
    return !reader->failed;
}

// For a field that has bytes.
static inline km_byte_reader km_scan_inside(km_field field) {
    return (km_byte_reader){field.bytes, field.bytes + field.value};
}

#endif
