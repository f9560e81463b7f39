#include "capture/remesh/grid.h"

#include "base/memory.h"

#include <stdbool.h>

#define UNNUMBERED UINT32_MAX
enum { MOST_BASE_DIVISIONS = 7 }; // Of an edge of the octahedron, in the coarsest level.

uint32_t km_grid_side_near(uint32_t wish) {
    uint32_t step = 2;
    while (wish - 1 > (MOST_BASE_DIVISIONS + 1) * step) {
        step *= 2;
    }
    return (wish - 1 + step / 2) / step * step + 1;
}

// The sines even out the cells, which a projection from the centre would crowd round the six corners.
static km_vec3 direction_of(uint32_t side, uint32_t column, uint32_t row) {
    float half = (float)(side - 1) / 2, x = (float)column / half - 1, y = 1 - (float)row / half;
    float z = 1 - fabsf(x) - fabsf(y);
    km_vec3 p =
        z >= 0 ? (km_vec3){x, y, z} : (km_vec3){copysignf(1 - fabsf(y), x), copysignf(1 - fabsf(x), y), z};
    return km_normalize((km_vec3){sinf(p.x * KM_PI / 2), sinf(p.y * KM_PI / 2), sinf(p.z * KM_PI / 2)});
}

static void add_vertex(km_grid *grid, uint32_t column, uint32_t row) {
    uint32_t last = grid->side - 1, vertex = grid->vertex_count++;
    uint32_t other_column = row % last == 0 ? last - column : column;
    uint32_t other_row = column % last == 0 ? last - row : row;
    grid->directions[vertex] = direction_of(grid->side, column, row);
    grid->vertices[row * grid->side + column] = grid->vertices[row * grid->side + other_column] = vertex;
    grid->vertices[other_row * grid->side + column] = vertex;
    grid->vertices[other_row * grid->side + other_column] = vertex;
}

km_grid km_grid_create(uint32_t side) {
    km_grid grid = {side, 1, 0, KM_NEW(uint32_t, side * side), KM_NEW(km_vec3, side * side)};
    while ((side - 1) % (2U << grid.level_count) == 0) {
        grid.level_count++;
    }
    memset(grid.vertices, 0xff, sizeof *grid.vertices * side * side);
    for (uint32_t step = 1U << (grid.level_count - 1); step > 0; step /= 2) {
        for (uint32_t row = 0; row < side; row += step) {
            for (uint32_t column = 0; column < side; column += step) {
                if (grid.vertices[row * side + column] == UNNUMBERED) {
                    add_vertex(&grid, column, row);
                }
            }
        }
    }
    return grid;
}

void km_grid_free(km_grid *grid) {
    free(grid->vertices);
    free(grid->directions);
    *grid = (km_grid){0};
}

// The two triangles of a cell, as its corners: 1 for the right, plus 2 for the bottom. The diagonal follows
// the octahedron's equator, so it rises in the top left and bottom right quarters, and falls in the others.
static const uint8_t RISING[6] = {0, 2, 1, 1, 2, 3}, FALLING[6] = {0, 2, 3, 0, 3, 1};

static bool is_rising(uint32_t side, uint32_t column, uint32_t row) {
    return (column < side / 2) == (row < side / 2);
}

km_mesh km_grid_mesh(const km_grid *grid, uint32_t level, const km_vec3 *positions) {
    uint32_t side = km_grid_level_side(grid, level), cells = (side - 1) * (side - 1);
    km_mesh mesh = {
        .vertex_count = cells + 2,
        .triangle_count = 2 * cells,
        .uv_count = side * side,
        .positions = km_duplicate(positions, cells + 2, sizeof *positions),
        .triangles = KM_NEW(uint32_t, 6 * cells),
        .uvs = KM_NEW(float, 2 * side * side),
        .uv_triangles = KM_NEW(uint32_t, 6 * cells),
    };
    for (uint32_t i = 0; i < side * side; i++) {
        mesh.uvs[2 * i] = ((float)(i % side << level) + 0.5f) / (float)grid->side;
        mesh.uvs[2 * i + 1] = 1 - ((float)(i / side << level) + 0.5f) / (float)grid->side;
    }
    for (uint32_t cell = 0; cell < cells; cell++) {
        uint32_t left = cell % (side - 1), top = cell / (side - 1);
        const uint8_t *corners = is_rising(side, left, top) ? RISING : FALLING;
        for (uint32_t k = 0; k < 6; k++) {
            uint32_t column = left + corners[k] % 2, row = top + corners[k] / 2;
            mesh.uv_triangles[6 * cell + k] = row * side + column;
            mesh.triangles[6 * cell + k] = grid->vertices[(row * grid->side + column) << level];
        }
    }
    return mesh;
}
