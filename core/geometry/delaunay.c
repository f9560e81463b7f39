#include "geometry/delaunay.h"

#include "base/memory.h"
#include "base/random.h"

#include <stdbool.h>

static const float FLAT = 0.02f;  // Thickness, over extent, that does not count as a dimension.
static const float SLIVER = 0.1f; // Height, over the base's longest edge, under which a hull cell goes.
// Points on a grid share spheres. Lifting each a little differently settles every such tie the same way.
static const float TIE_BREAK = 1e-5f;

typedef struct cloud {
    uint32_t count, dimensions;
    km_vec3 *points; // In their own axes, with extent 1.
    double *lifts;   // Onto a paraboloid, whose lower hull is the triangulation.
} cloud;

static cloud flatten(const km_vec3 *points, uint32_t count) {
    cloud c = {count, 0, KM_NEW(km_vec3, count), KM_NEW(double, count)};
    km_vec3 *left = KM_NEW(km_vec3, count);
    for (uint32_t i = 0; i < count; i++) {
        left[i] = km_subtract(points[i], points[0]);
    }
    for (float extent = 0; c.dimensions < 3; c.dimensions++) {
        km_vec3 axis = {0};
        for (uint32_t pair = 0; pair < count * count; pair++) {
            km_vec3 span = km_subtract(left[pair / count], left[pair % count]);
            axis = km_dot(span, span) > km_dot(axis, axis) ? span : axis;
        }
        extent = fmaxf(extent, km_length(axis));
        if (km_length(axis) <= FLAT * extent) {
            break;
        }
        axis = km_normalize(axis);
        for (uint32_t i = 0; i < count; i++) {
            float along = km_dot(left[i], axis);
            float *coordinates[3] = {&c.points[i].x, &c.points[i].y, &c.points[i].z};
            *coordinates[c.dimensions] = along / extent;
            left[i] = km_add_scaled(left[i], axis, -along);
        }
    }
    km_random random = {1};
    for (uint32_t i = 0; i < count; i++) {
        c.lifts[i] = (double)km_dot(c.points[i], c.points[i]) + km_random_between(&random, 0, TIE_BREAK);
    }
    free(left);
    return c;
}

// The gradient of each corner's barycentric coordinate, whose length is one over the corner's height.
// False if the cell has no volume.
static bool gradients_of(const cloud *c, km_cell cell, km_vec3 gradients[4]) {
    km_vec3 edges[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (uint32_t d = 0; d < c->dimensions; d++) {
        edges[d] = km_subtract(c->points[cell.corners[d + 1]], c->points[cell.corners[0]]);
    }
    float volume = km_dot(edges[0], km_cross(edges[1], edges[2]));
    if (fabsf(volume) < 1e-6f) {
        return false;
    }
    gradients[0] = (km_vec3){0};
    for (uint32_t d = 0; d < c->dimensions; d++) {
        gradients[d + 1] = km_scale(km_cross(edges[(d + 1) % 3], edges[(d + 2) % 3]), 1 / volume);
        gradients[0] = km_subtract(gradients[0], gradients[d + 1]);
    }
    return true;
}

static bool has_corner(const cloud *c, km_cell cell, uint32_t point) {
    bool found = false;
    for (uint32_t d = 0; d <= c->dimensions; d++) {
        found |= cell.corners[d] == point;
    }
    return found;
}

static bool sphere_is_empty(const cloud *c, km_cell cell) {
    km_vec3 gradients[4];
    if (!gradients_of(c, cell, gradients)) {
        return false;
    }
    for (uint32_t i = 0; i < c->count; i++) {
        km_vec3 offset = km_subtract(c->points[i], c->points[cell.corners[0]]);
        double plane = c->lifts[cell.corners[0]];
        for (uint32_t d = 1; d <= c->dimensions; d++) {
            plane += km_dot(gradients[d], offset) * (c->lifts[cell.corners[d]] - c->lifts[cell.corners[0]]);
        }
        if (c->lifts[i] < plane && !has_corner(c, cell, i)) {
            return false;
        }
    }
    return true;
}

// Steps through the cells in dictionary order.
static bool next_cell(const cloud *c, km_cell *cell) {
    for (uint32_t d = c->dimensions + 1; d-- > 0;) {
        if (cell->corners[d] + c->dimensions - d + 1 < c->count) {
            cell->corners[d]++;
            for (; d < c->dimensions; d++) {
                cell->corners[d + 1] = cell->corners[d] + 1;
            }
            return true;
        }
    }
    return false;
}

// Whether some other cell has all of this one's corners that are in the bit set `corners`.
static bool is_shared(const cloud *c, const km_triangulation *t, uint32_t index, unsigned corners) {
    for (uint32_t other = 0; other < t->cell_count; other++) {
        bool shared = other != index;
        for (uint32_t d = 0; d <= c->dimensions; d++) {
            shared &= !(corners >> d & 1) || has_corner(c, t->cells[other], t->cells[index].corners[d]);
        }
        if (shared) {
            return true;
        }
    }
    return false;
}

static bool is_hull_sliver(const cloud *c, const km_triangulation *t, uint32_t index) {
    km_cell cell = t->cells[index];
    km_vec3 gradients[4];
    float longest = 0, lowest = INFINITY;
    uint32_t apex = 0;
    if (c->dimensions < 2 || !gradients_of(c, cell, gradients)) {
        return false;
    }
    for (uint32_t d = 0; d <= c->dimensions; d++) {
        if (!is_shared(c, t, index, 1U << d)) {
            return false; // The point would be lost with it.
        }
        for (uint32_t e = 0; e < d; e++) {
            longest = fmaxf(longest, km_distance(c->points[cell.corners[d]], c->points[cell.corners[e]]));
        }
        if (1 / km_length(gradients[d]) < lowest) {
            lowest = 1 / km_length(gradients[d]);
            apex = d;
        }
    }
    return lowest < SLIVER * longest && !is_shared(c, t, index, ~(1U << apex));
}

km_triangulation km_delaunay(const km_vec3 *points, uint32_t count) {
    cloud c = flatten(points, count);
    km_buffer cells = {0};
    km_cell cell = {{0}};
    for (uint32_t d = 0; d <= c.dimensions; d++) {
        cell.corners[d] = d;
    }
    do {
        if (sphere_is_empty(&c, cell)) {
            km_buffer_append(&cells, &cell, sizeof cell);
        }
    } while (next_cell(&c, &cell));

    km_triangulation t = {c.dimensions + 1, (uint32_t)(cells.size / sizeof cell), (km_cell *)cells.bytes};
    for (uint32_t i = 0; i < t.cell_count;) {
        if (is_hull_sliver(&c, &t, i)) {
            t.cells[i] = t.cells[--t.cell_count];
            i = 0;
        } else {
            i++;
        }
    }
    free(c.points);
    free(c.lifts);
    return t;
}
