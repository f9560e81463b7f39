#include "geometry/mesh.h"

#include "base/memory.h"
#include "geometry/normals.h"
#include "geometry/spline.h"

void km_mesh_free(km_mesh *mesh) {
    free(mesh->positions);
    free(mesh->triangles);
    free(mesh->colours);
    free(mesh->uvs);
    free(mesh->uv_triangles);
    km_mesh_free_materials(mesh);
    *mesh = (km_mesh){0};
}

km_material km_material_defaults(const char *name) {
    return (km_material){
        .name = name, .colour = {1, 1, 1, 1}, .roughness = 1, .alpha_cutoff = 0.5f, .image = KM_NO_IMAGE};
}

// NaN becomes 1.
static float unit(float value) {
    return fmaxf(fminf(value, 1), 0);
}

uint32_t km_mesh_add_material(km_mesh *mesh, const km_material *material) {
    km_material copy = *material;
    copy.name = km_format("%s", material->name);
    for (int i = 0; i < 4; i++) {
        copy.colour[i] = unit(copy.colour[i]);
    }
    copy.metallic = unit(copy.metallic);
    copy.roughness = unit(copy.roughness);
    copy.alpha_cutoff = unit(copy.alpha_cutoff);
    mesh->materials = km_reallocate(mesh->materials, mesh->material_count + 1, sizeof copy);
    mesh->materials[mesh->material_count] = copy;
    return mesh->material_count++;
}

int32_t km_mesh_add_image(km_mesh *mesh, const km_image *image) {
    for (uint32_t i = 0; i < mesh->image_count; i++) {
        const km_image *held = &mesh->images[i];
        if (held->size == image->size && memcmp(held->bytes, image->bytes, image->size) == 0) {
            return (int32_t)i;
        }
    }
    km_image copy = {image->type, image->size, km_duplicate(image->bytes, image->size, 1)};
    mesh->images = km_reallocate(mesh->images, mesh->image_count + 1, sizeof copy);
    mesh->images[mesh->image_count] = copy;
    return (int32_t)mesh->image_count++;
}

void km_mesh_free_materials(km_mesh *mesh) {
    for (uint32_t i = 0; i < mesh->material_count; i++) {
        free((void *)mesh->materials[i].name);
    }
    for (uint32_t i = 0; i < mesh->image_count; i++) {
        free((void *)mesh->images[i].bytes);
    }
    free(mesh->materials);
    free(mesh->images);
    free(mesh->triangle_materials);
    mesh->material_count = mesh->image_count = 0;
    mesh->materials = NULL;
    mesh->images = NULL;
    mesh->triangle_materials = NULL;
}

void km_vertex_areas(const km_vec3 *positions, uint32_t vertex_count, const uint32_t *triangles,
                     uint32_t triangle_count, float *areas) {
    memset(areas, 0, vertex_count * sizeof *areas);
    double total = 0;
    for (const uint32_t *t = triangles; t != triangles + 3 * (size_t)triangle_count; t += 3) {
        float area = km_length(km_area_vector(positions, t));
        for (int corner = 0; corner < 3; corner++) {
            areas[t[corner]] += area;
            total += area;
        }
    }
    for (uint32_t v = 0; v < vertex_count; v++) {
        areas[v] = total > 0 ? (float)(areas[v] / total) : 1.0f / (float)vertex_count;
    }
}

km_frames km_frames_create(uint32_t frame_count, uint32_t vertex_count) {
    return (km_frames){frame_count, vertex_count, KM_NEW(km_vec3, (size_t)frame_count * vertex_count)};
}

void km_frames_free(km_frames *frames) {
    free(frames->positions);
    *frames = (km_frames){0};
}

static void mix_four(const km_frames *frames, const uint32_t around[4], km_spline s, km_vec3 *positions) {
    const km_vec3 *a = km_frame(frames, around[0]), *b = km_frame(frames, around[1]);
    const km_vec3 *c = km_frame(frames, around[2]), *d = km_frame(frames, around[3]);
    for (uint32_t v = 0; v < frames->vertex_count; v++) {
        km_vec3 inner = km_add_scaled(km_scale(b[v], s.weights[1]), c[v], s.weights[2]);
        positions[v] = km_add_scaled(km_add_scaled(inner, a[v], s.weights[0]), d[v], s.weights[3]);
    }
}

void km_frames_sample(const km_frames *frames, float time, km_vec3 *positions) {
    uint32_t last = frames->frame_count - 1;
    time = km_clamp(time, 0, (float)last);
    uint32_t index = (uint32_t)time;
    if (time == (float)index) {
        memcpy(positions, km_frame(frames, index), frames->vertex_count * sizeof *positions);
        return;
    }
    km_spline s = km_spline_at(time - (float)index);
    // Beyond an end, the missing neighbour continues the straight line through the last two frames.
    if (index == 0) {
        s = (km_spline){{0, s.weights[1] + 2 * s.weights[0], s.weights[2] - s.weights[0], s.weights[3]}};
    }
    if (index + 1 == last) {
        s = (km_spline){{s.weights[0], s.weights[1] - s.weights[3], s.weights[2] + 2 * s.weights[3], 0}};
    }
    uint32_t around[4] = {index > 0 ? index - 1 : 0, index, index + 1, KM_MIN(index + 2, last)};
    mix_four(frames, around, s, positions);
}

void km_frames_sample_loop(const km_frames *frames, float time, km_vec3 *positions) {
    uint32_t count = frames->frame_count, index = (uint32_t)time;
    uint32_t around[4] = {(index + count - 1) % count, index % count, (index + 1) % count,
                          (index + 2) % count};
    mix_four(frames, around, km_spline_at(time - (float)index), positions);
}
