#include "codec/basis.h"

#include "base/cpu.h"
#include "base/fail.h"
#include "base/vector.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <zstd.h>

enum { HEADER_SIZE = 12, BLOCK = 32 };
static const float LARGEST_SCALE = 1e6f; // Sums stay finite.

struct km_basis {
    uint32_t component_count;
    size_t size; // Of each shape: three padded strides.
    float scales[KM_MAX_COMPONENTS];
    int16_t shapes[]; // The mean, then the components.
};

static size_t content_size(uint32_t point_count, uint32_t component_count) {
    return HEADER_SIZE + sizeof(float) * component_count + (size_t)6 * point_count * (component_count + 1);
}

static km_status read_content(const uint8_t *content, size_t size, uint32_t point_count, km_basis **result,
                              km_error *error) {
    uint32_t counts[2];
    memcpy(counts, content + 4, sizeof counts);
    uint32_t components = counts[1];
    if (memcmp(content, KM_BASIS_MAGIC, 4) != 0 || counts[0] != point_count || components == 0 ||
        components > KM_MAX_COMPONENTS || components % KM_COMPONENT_GROUP != 0 ||
        size != content_size(point_count, components)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the basis is not one for %u points", point_count);
    }
    size_t stride = ((size_t)point_count + BLOCK - 1) / BLOCK * BLOCK, values = 3 * (size_t)point_count;
    km_basis *basis = calloc(1, sizeof *basis + 3 * stride * (components + 1) * sizeof(int16_t));
    if (!basis) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory for the basis");
    }
    basis->component_count = components;
    basis->size = 3 * stride;
    memcpy(basis->scales, content + HEADER_SIZE, components * sizeof(float));
    for (uint32_t k = 0; k < components; k++) {
        if (!(fabsf(basis->scales[k]) <= LARGEST_SCALE)) {
            free(basis);
            return KM_FAIL(error, KM_ERROR_FORMAT, "component %u of the basis has an impossible scale", k);
        }
    }
    for (size_t row = 0; row < 3 * ((size_t)components + 1); row++) {
        const uint8_t *low =
            content + HEADER_SIZE + sizeof(float) * components + row / 3 * 2 * values + row % 3 * point_count;
        for (size_t p = 0; p < point_count; p++) {
            int folded = low[p] | low[values + p] << 8;
            basis->shapes[row * stride + p] = (int16_t)((folded >> 1) ^ -(folded & 1));
        }
    }
    *result = basis;
    return KM_OK;
}

km_status km_basis_open(const uint8_t *bytes, size_t size, uint32_t point_count, km_basis **basis,
                        km_error *error) {
    *basis = NULL;
    unsigned long long stated = ZSTD_getFrameContentSize(bytes, size);
    if (stated < HEADER_SIZE || stated > content_size(point_count, KM_MAX_COMPONENTS)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the basis is not a zstd frame of a size that fits %u points",
                       point_count);
    }
    uint8_t *content = malloc(stated);
    if (!content) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory for the basis");
    }
    km_status status = ZSTD_decompress(content, stated, bytes, size) == stated
                           ? read_content(content, stated, point_count, basis, error)
                           : KM_FAIL(error, KM_ERROR_FORMAT, "the basis is damaged: it does not decompress");
    free(content);
    return status;
}

void km_basis_close(km_basis *basis) {
    free(basis);
}

uint32_t km_basis_component_count(const km_basis *basis) {
    return basis->component_count;
}

KM_CLONED_FOR_AVX2 void km_basis_expand(const km_basis *basis, const float *coefficients, int16_t *points) {
    enum { SPAN = 3 * BLOCK };
    for (size_t at = 0; at < basis->size; at += SPAN) {
        float sums[SPAN];
        for (size_t i = 0; i < SPAN; i++) {
            sums[i] = basis->shapes[at + i];
        }
        for (uint32_t k = 0; k < basis->component_count; k++) {
            const int16_t *component = basis->shapes + (k + 1) * basis->size + at;
            float weight = coefficients[k] * basis->scales[k];
            for (size_t i = 0; i < SPAN; i++) {
                sums[i] += weight * (float)component[i];
            }
        }
        for (size_t i = 0; i < SPAN; i++) {
            points[at + i] = (int16_t)lrintf(km_clamp(sums[i], INT16_MIN, INT16_MAX));
        }
    }
}
