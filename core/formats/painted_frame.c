#include "formats/painted_frame.h"

#include "formats/palette.h"
#include "formats/pixels.h"

static uint8_t *colours_at_vertices(const km_mesh *mesh) {
    uint8_t *colours = KM_NEW(uint8_t, 4 * (size_t)mesh->vertex_count);
    km_palette palette = km_palette_create(mesh);
    for (size_t i = 0; i < 3 * (size_t)mesh->triangle_count; i++) {
        const float weights[3] = {i % 3 == 0, i % 3 == 1, i % 3 == 2};
        km_colour_to_bytes(km_palette_colour(&palette, (uint32_t)(i / 3), weights),
                           colours + 4 * (size_t)mesh->triangles[i]);
    }
    km_palette_free(&palette);
    return colours;
}

km_status km_mesh_sequence_add_painted(km_mesh_sequence *sequence, const km_mesh *mesh,
                                       const km_buffer *texture, bool at_vertices, km_error *error) {
    km_image image = {.size = texture->size, .bytes = texture->bytes};
    km_mesh painted = *mesh;
    painted.images = &image;
    painted.image_count = km_image_type_of(image.bytes, image.size, &image.type);
    painted.materials = km_duplicate(mesh->materials, mesh->material_count, sizeof *mesh->materials);
    for (uint32_t m = 0; m < mesh->material_count; m++) {
        painted.materials[m].image = painted.image_count > 0 ? 0 : KM_NO_IMAGE;
    }
    uint8_t *colours = at_vertices ? colours_at_vertices(&painted) : NULL;
    painted.colours = colours ? colours : mesh->colours;
    km_status status = km_mesh_sequence_add(sequence, &painted, error);
    free(colours);
    free(painted.materials);
    return status;
}
