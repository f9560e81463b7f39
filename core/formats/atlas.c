#include "formats/atlas.h"

#include "formats/file_kind.h"
#include "formats/pixels.h"

enum { FEWEST_SEAM_CORNERS = 32, CLEAR_RATIO = 2 };

km_status km_atlas_attach(const char *mesh_path, km_mesh *mesh, bool *found, km_error *error) {
    static const char *const extensions[] = {"jpg", "jpeg", "png", "JPG", "JPEG", "PNG"};
    km_material material = km_material_defaults("atlas");
    km_status status = KM_OK;
    int stem = (int)(strrchr(mesh_path, '.') - mesh_path);
    for (size_t i = 0; i < KM_COUNT_OF(extensions) && mesh->uvs && !mesh->image_count && status == KM_OK;
         i++) {
        char *path = km_format("%.*s.%s", stem, mesh_path, extensions[i]);
        if (km_path_exists(path)) {
            km_mesh_free_materials(mesh);
            status = km_image_import_file(mesh, path, &material.image, error);
        }
        free(path);
    }
    *found = material.image != KM_NO_IMAGE;
    if (*found) {
        km_mesh_add_material(mesh, &material);
        mesh->triangle_materials = KM_NEW(uint32_t, mesh->triangle_count);
    }
    return status;
}

static const uint8_t *pixel_at(const km_pixels *image, const float *uv, bool downwards) {
    float width = (float)image->width, height = (float)image->height;
    uint32_t column = (uint32_t)km_clamp(uv[0] * width, 0, width - 1);
    uint32_t row = (uint32_t)km_clamp((downwards ? uv[1] : 1 - uv[1]) * height, 0, height - 1);
    return km_pixel(image, column, row);
}

bool km_atlas_is_upside_down(const km_mesh *mesh) {
    km_pixels image;
    if (km_image_decode("the atlas", mesh->images->bytes, mesh->images->size, &image, NULL) != KM_OK) {
        return false;
    }
    const float **first_uvs = KM_NEW(const float *, mesh->vertex_count);
    uint64_t misfits[2] = {0}, count = 0;
    for (size_t c = 0; c < 3 * (size_t)mesh->triangle_count; c++) {
        const float *uv = mesh->uvs + 2 * (size_t)mesh->uv_triangles[c],
                    **first = &first_uvs[mesh->triangles[c]];
        *first = *first ? *first : uv;
        count += *first != uv;
        for (int i = 0; *first != uv && i < 6; i++) {
            misfits[i / 3] +=
                (uint64_t)abs(pixel_at(&image, uv, i / 3)[i % 3] - pixel_at(&image, *first, i / 3)[i % 3]);
        }
    }
    free((void *)first_uvs);
    free(image.rgba);
    return count >= FEWEST_SEAM_CORNERS && CLEAR_RATIO * misfits[1] < misfits[0];
}

void km_atlas_flip(km_mesh *mesh) {
    for (size_t i = 0; i < mesh->uv_count; i++) {
        mesh->uvs[2 * i + 1] = 1 - mesh->uvs[2 * i + 1];
    }
}
