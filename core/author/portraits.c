#include "author/portraits.h"

static const float HEIGHTS_PER_SHAPE_DISTANCE = 2; // Measured on aligned clips: see docs/similarity.md.

bool km_mesh_has_colour(const km_mesh *mesh) {
    return mesh->colours || (mesh->uvs && mesh->image_count > 0) || mesh->material_count > 1;
}

static km_vec3 colour_at(const void *palette, uint32_t triangle, const float weights[3]) {
    return km_palette_colour(palette, triangle, weights);
}

km_likeness *km_portray(const km_mesh *mesh, const km_palette *palette, const km_vec3 *positions,
                        float height) {
    return km_likeness_create(&(km_likeness_frame){positions, mesh->triangles, mesh->triangle_count, NULL,
                                                   palette ? colour_at : NULL, palette},
                              height);
}

void km_portraits_compare(km_likeness_measure measure, km_likeness *const *rows, km_likeness *const *columns,
                          float height, float yaw_limit, km_table gaps, km_table turns) {
    km_likeness_matrix(measure, rows, gaps.rows, columns, gaps.columns, yaw_limit, gaps.values,
                       turns.rows ? turns.values : NULL);
    for (size_t i = 0; measure == KM_LIKENESS_SHAPE && i < (size_t)gaps.rows * gaps.columns; i++) {
        gaps.values[i] *= HEIGHTS_PER_SHAPE_DISTANCE * height;
    }
}
