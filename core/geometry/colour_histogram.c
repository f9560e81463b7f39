#include "geometry/colour_histogram.h"

#include "base/memory.h"

enum {
    SHELLS = 5,
    BANDS = 10,
    SECTORS = 20,
    SHADES = 10,           // Of each channel.
    SAMPLES_PER_VOXEL = 2, // Along a triangle, each way.
};

// The solid voxels while they get their colours.
typedef struct painting {
    const km_likeness_frame *frame;
    const km_voxels *voxels;
    const km_solid *solid;
    uint32_t *numbers; // For each voxel of the grid: its number in the solid plus 1, or 0.
    km_vec3 *colours;  // From 0 to 1. At first, sums by area.
    float *areas;      // Of the surface that fell to each.
} painting;

static km_vec3 colour_at(const km_likeness_frame *frame, uint32_t triangle, const float weights[3]) {
    if (frame->colour_at) {
        km_vec3 c = frame->colour_at(frame->context, triangle, weights);
        // In this form, NaN becomes 0.
        return (km_vec3){c.x > 0 ? KM_MIN(c.x, 1) : 0, c.y > 0 ? KM_MIN(c.y, 1) : 0,
                         c.z > 0 ? KM_MIN(c.z, 1) : 0};
    }
    km_vec3 sum = {0};
    for (int k = 0; k < 3; k++) {
        const uint8_t *rgb = frame->colours + 4 * (size_t)frame->triangles[3 * (size_t)triangle + k];
        sum = km_add_scaled(sum, (km_vec3){rgb[0], rgb[1], rgb[2]}, weights[k] / 255);
    }
    return sum;
}

// The nearest solid one of the eight voxels round a place, as in `numbers`. 0 if the place is buried.
static uint32_t voxel_under(const painting *p, km_vec3 place) {
    uint32_t nearest = 0, solid_count = 0;
    float least = INFINITY;
    for (uint32_t k = 0; k < 8; k++) {
        uint32_t x = (uint32_t)place.x + (k & 1), y = (uint32_t)place.y + (k >> 1 & 1);
        uint32_t z = (uint32_t)place.z + (k >> 2), number = p->numbers[km_voxel_index(p->voxels, x, y, z)];
        float distance = number ? km_distance_squared(place, (km_vec3){x, y, z}) : INFINITY;
        solid_count += number != 0;
        nearest = distance < least ? number : nearest;
        least = KM_MIN(least, distance);
    }
    return solid_count < 8 ? nearest : 0;
}

// Samples in rows parallel to the shortest edge, so that a sliver takes few.
static void paint_triangle(painting *p, uint32_t triangle) {
    km_vec3 c[3];
    for (int k = 0; k < 3; k++) {
        c[k] =
            km_grid_of_world(p->voxels, p->frame->positions[p->frame->triangles[3 * (size_t)triangle + k]]);
    }
    float edges[3] = {km_distance(c[1], c[2]), km_distance(c[2], c[0]), km_distance(c[0], c[1])};
    int apex = edges[0] <= KM_MIN(edges[1], edges[2]) ? 0 : edges[1] <= edges[2] ? 1 : 2;
    int left = (apex + 1) % 3, right = (apex + 2) % 3;
    int rows = (int)(KM_MAX(edges[left], edges[right]) * SAMPLES_PER_VOXEL) + 1;
    // A triangle without area still colours the thread that it has become.
    float area = km_length(km_cross(km_subtract(c[1], c[0]), km_subtract(c[2], c[0]))) + 1e-9f;
    for (int row = 0; row < rows; row++) {
        float down = (row + 0.5f) / rows;
        int columns = (int)(edges[apex] * down * SAMPLES_PER_VOXEL) + 1;
        for (int column = 0; column < columns; column++) {
            float across = (column + 0.5f) / columns, weights[3];
            weights[apex] = 1 - down;
            weights[left] = down * (1 - across);
            weights[right] = down * across;
            uint32_t number = voxel_under(p, km_mix(c[apex], km_mix(c[left], c[right], across), down));
            if (number--) {
                float share = area * down / (float)(rows * columns);
                p->colours[number] =
                    km_add_scaled(p->colours[number], colour_at(p->frame, triangle, weights), share);
                p->areas[number] += share;
            }
        }
    }
}

// Each voxel offers its nearest painted voxel to its neighbours, until none finds a nearer. The grid's empty
// border keeps the neighbours within it.
static void paint_inwards(painting *p) {
    uint32_t count = p->solid->count;
    uint32_t *sources = KM_NEW(uint32_t, count);
    float *distances = KM_NEW(float, count);
    km_buffer queue = {0};
    for (uint32_t i = 0; i < count; i++) {
        sources[i] = i;
        distances[i] = p->areas[i] > 0 ? 0 : INFINITY;
        if (p->areas[i] > 0) {
            p->colours[i] = km_scale(p->colours[i], 1 / p->areas[i]);
            km_buffer_append(&queue, &i, sizeof i);
        }
    }
    for (size_t head = 0; head < queue.size; head += sizeof(uint32_t)) {
        uint32_t from;
        memcpy(&from, queue.bytes + head, sizeof from);
        for (int way = 0; way < 6; way++) {
            size_t index = p->solid->indices[from], stride = km_voxel_stride(p->voxels, way / 2);
            uint32_t to = p->numbers[way % 2 ? index + stride : index - stride];
            if (to-- == 0) {
                continue;
            }
            float distance = km_distance_squared(p->solid->offsets[to], p->solid->offsets[sources[from]]);
            if (distance < distances[to]) {
                distances[to] = distance;
                sources[to] = sources[from];
                p->colours[to] = p->colours[sources[from]];
                km_buffer_append(&queue, &to, sizeof to);
            }
        }
    }
    km_buffer_free(&queue);
    free(distances);
    free(sources);
}

static km_vec3 *paint(const km_likeness_frame *frame, const km_voxels *voxels, const km_solid *solid) {
    painting p = {frame, voxels, solid};
    p.numbers = KM_NEW(uint32_t, km_voxel_count(voxels));
    p.colours = KM_NEW(km_vec3, solid->count);
    p.areas = KM_NEW(float, solid->count);
    for (uint32_t i = 0; i < solid->count; i++) {
        p.numbers[solid->indices[i]] = i + 1;
    }
    for (uint32_t t = 0; t < frame->triangle_count; t++) {
        paint_triangle(&p, t);
    }
    paint_inwards(&p);
    free(p.numbers);
    free(p.areas);
    return p.colours;
}

static uint32_t bin_along(float share, uint32_t bins) {
    return (uint32_t)km_clamp(share * bins, 0, bins - 1);
}

static uint32_t bin_of(km_vec3 place, km_vec3 colour) {
    float across = sqrtf(place.x * place.x + place.z * place.z);
    uint32_t bin = bin_along(km_length(place) / KM_HISTOGRAM_RADIUS, SHELLS);
    bin = bin * BANDS + bin_along(atan2f(across, place.y) / KM_PI, BANDS);
    bin = bin * SECTORS + bin_along(atan2f(place.x, place.z) / (2 * KM_PI) + 0.5f, SECTORS);
    bin = bin * SHADES + bin_along(colour.x, SHADES);
    bin = bin * SHADES + bin_along(colour.y, SHADES);
    return bin * SHADES + bin_along(colour.z, SHADES);
}

km_lump *km_colour_histogram(const km_likeness_frame *frame, const km_voxels *voxels, const km_solid *solid,
                             float height, uint32_t *count) {
    km_vec3 *colours = paint(frame, voxels, solid);
    uint32_t *numbers = KM_NEW(uint32_t, SHELLS * BANDS * SECTORS * SHADES * SHADES * SHADES); // Plus 1.
    km_lump *lumps = KM_NEW(km_lump, solid->count);
    *count = 0;
    for (uint32_t i = 0; i < solid->count; i++) {
        km_vec3 place = km_scale(solid->offsets[i], 1 / height);
        uint32_t *number = &numbers[bin_of(place, colours[i])];
        if (*number == 0) {
            *number = ++*count;
        }
        km_lump *lump = &lumps[*number - 1];
        lump->mass++;
        lump->place = km_mix(lump->place, place, 1 / lump->mass);
        lump->colour = km_mix(lump->colour, km_scale(colours[i], KM_COLOUR_LENGTH), 1 / lump->mass);
    }
    free(numbers);
    free(colours);
    return lumps;
}
