#include "capture/reconstruct/mask.h"

#include "geometry/distance_transform.h"

static const float SPECK_SHARE = 0.003f; // Of the largest piece. A person's hand is five times that.
enum { LEAST_PIECE = 12 };               // Pixels, so that the noise of an empty stage is no subject.

km_mask km_mask_create(uint32_t width, uint32_t height) {
    return km_voxels_create((km_vec3){0}, 1, (uint32_t[]){width, height, 1});
}

void km_mask_blur(km_mask *mask) {
    size_t width = mask->size[0], height = mask->size[1];
    uint16_t *columns = KM_NEW(uint16_t, width);
    uint8_t *blurred = KM_NEW(uint8_t, width * height);
    for (size_t y = 0; y < height; y++) {
        const uint8_t *row = mask->fill + y * width;
        const uint8_t *above = y > 0 ? row - width : row, *below = y + 1 < height ? row + width : row;
        for (size_t x = 0; x < width; x++) {
            columns[x] = (uint16_t)(above[x] + row[x] + below[x]);
        }
        for (size_t x = 0; x < width; x++) {
            blurred[y * width + x] =
                (uint8_t)((columns[x - (x > 0)] + columns[x] + columns[x + (x + 1 < width)] + 4) / 9);
        }
    }
    free(mask->fill), free(columns);
    mask->fill = blurred;
}

static size_t area_of(const km_mask *mask) {
    size_t area = 0;
    for (size_t i = 0; i < km_voxel_count(mask); i++) {
        area += km_voxel_is_solid(mask, i);
    }
    return area;
}

// Moves the edge outwards by `radius`, which may be negative.
static void grow(km_mask *mask, float radius) {
    size_t area = area_of(mask);
    float *distances = area > 0 && area < km_voxel_count(mask) ? km_signed_distances(mask) : NULL;
    for (size_t i = 0; distances && i < km_voxel_count(mask); i++) {
        mask->fill[i] = distances[i] < radius ? KM_VOXEL_FULL : 0;
    }
    free(distances);
}

void km_mask_close(km_mask *mask, float radius_share) {
    float radius = radius_share * sqrtf((float)area_of(mask));
    km_mask closed = *mask;
    closed.fill = km_duplicate(mask->fill, km_voxel_count(mask), 1);
    grow(&closed, radius);
    grow(&closed,
         -radius - 1); // A pixel more, so that the edge keeps its finer place where there is no crack.
    for (size_t i = 0; i < km_voxel_count(mask); i++) {
        mask->fill[i] = KM_MAX(mask->fill[i], closed.fill[i]);
    }
    km_voxels_free(&closed);
}

// Pixels of one kind that hang together: a run of the list of all pixels.
typedef struct patch {
    uint32_t first, count;
    bool is_solid, meets_edge;
} patch;

static patch flood(const km_mask *mask, uint32_t seed, bool *seen, uint32_t *list, uint32_t first) {
    uint32_t width = mask->size[0], height = mask->size[1];
    patch p = {first, 1, km_voxel_is_solid(mask, seed)};
    list[first] = seed, seen[seed] = true;
    for (uint32_t i = first; i < first + p.count; i++) {
        uint32_t at = list[i], x = at % width, y = at / width;
        uint32_t around[] = {at - (x > 0), at + (x + 1 < width), y > 0 ? at - width : at,
                             y + 1 < height ? at + width : at};
        for (int k = 0; k < 4; k++) {
            p.meets_edge |= around[k] == at;
            if (!seen[around[k]] && km_voxel_is_solid(mask, around[k]) == p.is_solid) {
                seen[around[k]] = true;
                list[first + p.count++] = around[k];
            }
        }
    }
    return p;
}

void km_mask_tidy(km_mask *mask, float hole_share) {
    uint32_t count = (uint32_t)km_voxel_count(mask), listed = 0, largest = 0;
    uint32_t *list = KM_NEW(uint32_t, count);
    bool *seen = KM_NEW(bool, count);
    km_buffer patches = {0};
    for (uint32_t i = 0; i < count; i++) {
        if (!seen[i]) {
            patch p = flood(mask, i, seen, list, listed);
            km_buffer_append(&patches, &p, sizeof p);
            listed += p.count;
            largest = p.is_solid ? KM_MAX(largest, p.count) : largest;
        }
    }
    for (size_t k = 0; k < patches.size / sizeof(patch); k++) {
        patch p = ((const patch *)patches.bytes)[k];
        bool is_noise = p.is_solid ? p.count < LEAST_PIECE || (float)p.count < SPECK_SHARE * (float)largest
                                   : !p.meets_edge && (float)p.count < hole_share * (float)largest;
        for (uint32_t i = 0; is_noise && i < p.count; i++) {
            mask->fill[list[p.first + i]] = p.is_solid ? 0 : KM_VOXEL_FULL;
        }
    }
    free(list), free(seen), km_buffer_free(&patches);
}

km_pixels km_mask_picture(const km_mask *mask) {
    km_pixels picture = km_pixels_create(mask->size[0], mask->size[1]);
    for (size_t i = 0; i < km_voxel_count(mask); i++) {
        memset(picture.rgba + 4 * i, km_voxel_is_solid(mask, i) ? UINT8_MAX : 0, 3);
        picture.rgba[4 * i + 3] = UINT8_MAX;
    }
    return picture;
}
