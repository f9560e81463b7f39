// Numbers in files, in either byte order and at any alignment.
#ifndef KM_FORMATS_BYTE_ORDER_H
#define KM_FORMATS_BYTE_ORDER_H

#include <endian.h>
#include <stdint.h>
#include <string.h>

typedef enum km_byte_order { KM_LITTLE_ENDIAN, KM_BIG_ENDIAN } km_byte_order;

static inline uint32_t km_load_u32(const uint8_t *bytes, km_byte_order order) {
    uint32_t value;
    memcpy(&value, bytes, sizeof value);
    return order == KM_BIG_ENDIAN ? be32toh(value) : le32toh(value);
}

static inline float km_load_float(const uint8_t *bytes, km_byte_order order) {
    uint32_t bits = km_load_u32(bytes, order);
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline void km_store_u32(uint8_t *bytes, uint32_t value, km_byte_order order) {
    value = order == KM_BIG_ENDIAN ? htobe32(value) : htole32(value);
    memcpy(bytes, &value, sizeof value);
}

static inline void km_store_floats(uint8_t *bytes, const void *floats, size_t count, km_byte_order order) {
    for (size_t i = 0; i < 4 * count; i += 4) {
        uint32_t bits;
        memcpy(&bits, (const uint8_t *)floats + i, sizeof bits);
        km_store_u32(bytes + i, bits, order);
    }
}

#endif
