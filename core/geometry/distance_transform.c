#include "geometry/distance_transform.h"

#include "base/memory.h"

typedef struct parabola {
    float centre, height;
    float start; // From where it is the lowest.
} parabola;

static void transform_line(float *squares, size_t stride, uint32_t length, parabola *envelope) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < length; i++) {
        parabola next = {(float)i, squares[i * stride], -INFINITY};
        if (isinf(next.height)) {
            continue;
        }
        for (; count > 0; count--) {
            const parabola *last = &envelope[count - 1];
            next.start =
                ((next.height - last->height) / (next.centre - last->centre) + next.centre + last->centre) /
                2;
            if (next.start > last->start) {
                break;
            }
        }
        envelope[count++] = next;
    }
    for (uint32_t i = 0, k = 0; count > 0 && i < length; i++) {
        while (k + 1 < count && envelope[k + 1].start < (float)i) {
            k++;
        }
        float offset = (float)i - envelope[k].centre;
        squares[i * stride] = offset * offset + envelope[k].height;
    }
}

static float *squared_distances_to(const km_voxels *voxels, bool solid) {
    size_t count = km_voxel_count(voxels);
    float *squares = KM_NEW(float, count);
    for (size_t i = 0; i < count; i++) {
        squares[i] = km_voxel_is_solid(voxels, i) == solid ? 0 : INFINITY;
    }
    for (int axis = 0; axis < 3; axis++) {
        size_t stride = km_voxel_stride(voxels, axis);
        parabola *envelope = KM_NEW(parabola, voxels->size[axis]);
        for (size_t slab = 0; slab < count; slab += stride * voxels->size[axis]) {
            for (size_t line = 0; line < stride; line++) {
                transform_line(squares + slab + line, stride, voxels->size[axis], envelope);
            }
        }
        free(envelope);
    }
    return squares;
}

float *km_signed_distances(const km_voxels *voxels) {
    float *outside = squared_distances_to(voxels, true), *inside = squared_distances_to(voxels, false);
    for (size_t i = 0, count = km_voxel_count(voxels); i < count; i++) {
        outside[i] = outside[i] > 0 ? sqrtf(outside[i]) - 0.5f : 0.5f - sqrtf(inside[i]);
    }
    free(inside);
    return outside;
}
