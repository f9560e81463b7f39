#include "proto/wire_looks.h"

#include "base/fail.h"

#include <math.h>

enum { WHOLE = 255 };

// The heaviest takes what rounding leaves.
void km_looks_to_wire(const km_looks *looks, km_wire_looks *room, Kinemesh__Frame *frame) {
    room->weights[0] = WHOLE;
    for (uint32_t i = 0; i < looks->count; i++) {
        room->numbers[i] = looks->numbers[i];
        if (i > 0) {
            room->weights[i] = (uint32_t)fmaxf(floorf(looks->weights[i] * WHOLE), 1);
            room->weights[0] -= room->weights[i];
        }
    }
    frame->looks = room->numbers;
    frame->n_looks = looks->count;
    frame->look_weights = room->weights;
    frame->n_look_weights = looks->count > 1 ? looks->count : 0;
}

km_status km_looks_from_wire(const Kinemesh__Frame *frame, km_looks *looks, km_error *error) {
    size_t count = frame->n_looks;
    if (count > KM_MAX_MIXED_LOOKS || frame->n_look_weights != (count > 1 ? count : 0)) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "a frame has %zu looks and %zu weights", count,
                       frame->n_look_weights);
    }
    km_looks read = {(uint32_t)count};
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t weight = count > 1 ? frame->look_weights[i] : WHOLE;
        read.numbers[i] = frame->looks[i];
        read.weights[i] = (float)weight / WHOLE;
        sum += weight;
    }
    if (count > 0 && sum != WHOLE) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the weights of a frame's looks do not sum to %d", WHOLE);
    }
    *looks = read;
    return KM_OK;
}
