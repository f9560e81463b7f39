#include "demo/coat.h"

#include "base/memory.h"
#include "demo/skin.h"

#define THICKNESS 0.008f
#define BORDER 0.05f // The width of a colour border, in cells of the cloth.

// The trim is one cell wide along the hem and the opening. Its borders take one more row and two more
// columns.
enum {
    ROWS = DEMO_CLOTH_ROWS + 1,
    FACE_COLUMNS = DEMO_CLOTH_COLUMNS + 2,
    RING = 2 * FACE_COLUMNS, // Round the face, and back along the lining.
};

static km_vec3 layer_point(const demo_sheet *sheet, int row, int column, float depth) {
    return km_add_scaled(sheet->at[row][column], km_demo_sheet_normal(sheet, row, column), -depth);
}

static km_vec3 layer_between(const demo_sheet *sheet, float row, float column, float depth) {
    int top = KM_MIN((int)row, DEMO_CLOTH_ROWS - 2);
    int left = KM_MIN((int)column, DEMO_CLOTH_COLUMNS - 2);
    km_vec3 edges[2];
    for (int i = 0; i < 2; i++) {
        edges[i] = km_mix(layer_point(sheet, top + i, left, depth),
                          layer_point(sheet, top + i, left + 1, depth), column - (float)left);
    }
    return km_mix(edges[0], edges[1], row - (float)top);
}

static float cloth_row(int row) {
    if (row < ROWS - 3) {
        return (float)row;
    }
    return row == ROWS - 1 ? DEMO_CLOTH_ROWS - 1 : DEMO_CLOTH_ROWS - 1.75f - (row == ROWS - 3 ? BORDER : 0);
}

static float cloth_column(int column) {
    int from_edge = KM_MIN(column, FACE_COLUMNS - 1 - column);
    float inwards = from_edge == 0 ? 0 : from_edge == 1 ? 1 - BORDER : (float)(from_edge - 1);
    return from_edge == column ? inwards : DEMO_CLOTH_COLUMNS - 1 - inwards;
}

static int face_column(int place) {
    return place < FACE_COLUMNS ? place : RING - 1 - place;
}

static uint32_t colour_at(int row, int place) {
    int column = face_column(place);
    if (row >= ROWS - 2 || column < 2 || column >= FACE_COLUMNS - 2) {
        return DEMO_GOLD;
    }
    return place < FACE_COLUMNS ? DEMO_COAT : DEMO_LINING;
}

void km_demo_drape_coat(const demo_sheet *sheet, km_vec3 *positions) {
    for (int row = 0; row < ROWS; row++) {
        for (int place = 0; place < RING; place++) {
            float depth = place < FACE_COLUMNS ? 0 : THICKNESS;
            *positions++ = layer_between(sheet, cloth_row(row), cloth_column(face_column(place)), depth);
        }
    }
}

void km_demo_add_coat(demo_surface *surface) {
    demo_cloth cloth = km_demo_cloth_at_rest((demo_rigid){.rotation.w = 1});
    km_vec3 positions[ROWS * RING];
    km_demo_drape_coat(&cloth.tailored, positions);

    uint32_t first = surface->vertex_count;
    for (int i = 0; i < ROWS * RING; i++) {
        km_demo_add_vertex(surface, positions[i], colour_at(i / RING, i % RING));
    }
    km_demo_join_rings(surface, first, RING);
    uint32_t face = surface->vertex_count - RING;
    for (uint32_t lining = surface->vertex_count - 1; face + 1 < lining; face++, lining--) {
        km_demo_add_quad(surface, face, lining, lining - 1, face + 1); // Closes the hem.
    }
    km_demo_bind(surface, first, DEMO_PELVIS);
}
