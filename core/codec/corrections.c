// Where corrections fall is close to random, so packing them is written to have few branches that depend on
// it.
#include "codec/corrections.h"

#include <stdlib.h>
#include <string.h>

// A correction's code is: coordinates skipped << GAP_SHIFT | flags.
enum {
    NEGATIVE = 1,
    LARGE = 2, // Two steps or more: the size less two follows.
    GAP_SHIFT = 2,
    MOST_STEPS = 32768,
};

enum {
    GROUP_LANES = KM_GROUP * KM_LANES,
    BATCH_GROUPS = 64, // Bounds the list of lanes, which is on the stack.
    BURST = 4,         // Lanes that are listed between two tests: most groups have no more.
};

// Lists the set bits, numbered from the first of `corrected`, and returns how many. Writes one entry too
// many.
static size_t list_lanes(const uint64_t *corrected, uint32_t group_count, uint16_t *lanes) {
    const uint64_t never_zero = 1ULL << 63; // Counting the trailing zeros of 0 is undefined.
    size_t count = 0;
    for (uint32_t group = 0; group < group_count; group++) {
        uint64_t bits = corrected[group];
        do {
            for (int i = 0; i < BURST; i++) {
                lanes[count] = (uint16_t)(group * GROUP_LANES + __builtin_ctzll(bits | never_zero));
                count += bits != 0;
                bits &= bits - 1;
            }
        } while (bits != 0);
    }
    return count;
}

// As km_write_varint(), with no branch between one byte and two. Always writes two.
static inline uint8_t *write_short_varint(uint8_t *bytes, uint32_t value) {
    if (value >= 1 << 14) {
        return km_write_varint(bytes, value);
    }
    uint32_t more = value >= 0x80;
    bytes[0] = (uint8_t)(value | more << 7);
    bytes[1] = (uint8_t)(value >> 7);
    return bytes + 1 + more;
}

size_t km_pack_corrections(const km_lanes *corrections, const uint64_t *corrected, uint32_t point_count,
                           uint8_t *packed) {
    uint32_t group_count = km_groups_of(point_count), next_coordinate = 0;
    uint8_t *end = packed;
    for (uint32_t first = 0; first < group_count; first += BATCH_GROUPS) {
        uint16_t lanes[BATCH_GROUPS * GROUP_LANES];
        uint32_t left = group_count - first;
        size_t count = list_lanes(corrected + first, left < BATCH_GROUPS ? left : BATCH_GROUPS, lanes);
        for (size_t i = 0; i < count; i++) {
            uint32_t point = first * KM_GROUP + lanes[i] / KM_LANES, axis = lanes[i] % KM_LANES;
            if (point >= point_count) {
                break; // Padding that was not zero.
            }
            int32_t steps = corrections[point].at[axis];
            uint32_t size = (uint32_t)abs(steps), large = size > 1, coordinate = 3 * point + axis;
            uint32_t code =
                (coordinate - next_coordinate) << GAP_SHIFT | large * LARGE | (steps < 0) * NEGATIVE;
            end = write_short_varint(end, code);
            end +=
                (write_short_varint(end, size - 1 - large) - end) * large; // Written always, kept if large.
            next_coordinate = coordinate + 1;
        }
    }
    return (size_t)(end - packed);
}

bool km_unpack_corrections(km_byte_reader packed, uint32_t point_count, km_lanes *corrections) {
    memset(corrections, 0, sizeof *corrections * KM_GROUP * km_groups_of(point_count));
    for (uint32_t coordinate = 0; packed.next < packed.end; coordinate++) {
        uint32_t code = km_read_varint(&packed);
        int32_t size = code & LARGE ? (int32_t)km_read_varint(&packed) + 2 : 1;
        coordinate += code >> GAP_SHIFT;
        if (packed.failed || coordinate >= 3 * point_count || size > MOST_STEPS) {
            return false;
        }
        corrections[coordinate / 3].at[coordinate % 3] = (int16_t)(code & NEGATIVE ? -size : size);
    }
    return true;
}
