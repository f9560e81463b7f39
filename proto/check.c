#include "proto/check.h"

#include <string.h>
#include <zlib.h>

enum { CHECK_KEY = 15 << 3 | 5 };

static void compute(const uint8_t *message, size_t size, uint8_t check[KM_CHECK_SIZE]) {
    uLong crc = crc32_z(0, message, size);
    check[0] = CHECK_KEY;
    for (int i = 1; i < KM_CHECK_SIZE; i++, crc >>= 8) {
        check[i] = (uint8_t)crc;
    }
}

size_t km_check_append(uint8_t *message, size_t size) {
    compute(message, size, message + size);
    return size + KM_CHECK_SIZE;
}

bool km_check_holds(const uint8_t *message, size_t size) {
    if (size < KM_CHECK_SIZE) {
        return false;
    }
    uint8_t check[KM_CHECK_SIZE];
    compute(message, size - KM_CHECK_SIZE, check);
    return memcmp(check, message + size - KM_CHECK_SIZE, KM_CHECK_SIZE) == 0;
}
