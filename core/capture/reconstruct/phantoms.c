#include "capture/reconstruct/phantoms.h"

#include "geometry/pieces.h"

static const float CRUMB_VOXELS = 4;
static const float LEAST_NEW_SHARE =
    0.3f; // Of a real piece's vertices, which some camera sees beside the rest.

static float *measure_volumes(const km_mesh *mesh, const uint32_t *pieces) {
    float *volumes = KM_NEW(float, mesh->vertex_count);
    for (const uint32_t *t = mesh->triangles; t < mesh->triangles + 3 * (size_t)mesh->triangle_count;
         t += 3) {
        km_vec3 apex = mesh->positions[pieces[t[0]]], a = km_subtract(mesh->positions[t[0]], apex);
        volumes[pieces[t[0]]] += km_dot(a, km_cross(km_subtract(mesh->positions[t[1]], apex),
                                                    km_subtract(mesh->positions[t[2]], apex))) /
                                 6;
    }
    return volumes;
}

static km_mesh copy_pieces(const km_mesh *mesh, const uint32_t *pieces, const bool *chosen) {
    km_mesh copy = {.positions = KM_NEW(km_vec3, mesh->vertex_count),
                    .triangles = KM_NEW(uint32_t, 3 * (size_t)mesh->triangle_count)};
    uint32_t *numbers = KM_NEW(uint32_t, mesh->vertex_count);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        if (chosen[pieces[v]]) {
            copy.positions[numbers[v] = copy.vertex_count++] = mesh->positions[v];
        }
    }
    size_t corners = 0;
    for (size_t i = 0; i < 3 * (size_t)mesh->triangle_count; i++) {
        if (chosen[pieces[mesh->triangles[i]]]) {
            copy.triangles[corners++] = numbers[mesh->triangles[i]];
        }
    }
    copy.triangle_count = (uint32_t)(corners / 3);
    free(numbers);
    return copy;
}

// Raises each piece's `news` to the share of it that this camera sees beside the pieces that are kept.
static void find_news(const km_camera *camera, const km_mesh *kept, const km_mesh *mesh,
                      const uint32_t *pieces, float *news) {
    km_sight sight = km_sight_create(camera, kept);
    float *beside = KM_NEW(float, mesh->vertex_count), *all = KM_NEW(float, mesh->vertex_count);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        km_vec3 pixel = km_camera_project(camera, mesh->positions[v]);
        beside[pieces[v]] +=
            km_camera_shows(camera, pixel) && km_sight_nearness(&sight, pixel.x, pixel.y) < 0;
        all[pieces[v]]++;
    }
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        news[v] = all[v] > 0 ? fmaxf(news[v], beside[v] / all[v]) : 0;
    }
    km_sight_free(&sight), free(beside), free(all);
}

// The largest piece whose volume is not zero, or UINT32_MAX.
static uint32_t largest_of(const float *volumes, uint32_t count, float least) {
    uint32_t largest = UINT32_MAX;
    for (uint32_t v = 0; v < count; v++) {
        if (volumes[v] > least) {
            largest = v, least = volumes[v];
        }
    }
    return largest;
}

void km_drop_phantoms(km_mesh *mesh, km_outlines outlines, float voxel) {
    uint32_t count = mesh->vertex_count, *pieces = km_mesh_pieces(mesh);
    float *volumes = measure_volumes(mesh, pieces), crumb = CRUMB_VOXELS * voxel * voxel * voxel;
    bool *chosen = KM_NEW(bool, count);
    km_mesh kept = {0};
    for (uint32_t next = largest_of(volumes, count, 0); next != UINT32_MAX;
         next = largest_of(volumes, count, crumb)) {
        chosen[next] = true, volumes[next] = 0;
        km_mesh_free(&kept);
        kept = copy_pieces(mesh, pieces, chosen);
        if (largest_of(volumes, count, crumb) == UINT32_MAX) {
            break;
        }
        float *news = KM_NEW(float, count);
        for (uint32_t i = 0; i < outlines.count; i++) {
            find_news(&outlines.of[i].camera, &kept, mesh, pieces, news);
        }
        for (uint32_t v = 0; v < count; v++) {
            volumes[v] = news[v] < LEAST_NEW_SHARE ? 0 : volumes[v];
        }
        free(news);
    }
    km_mesh_free(mesh);
    *mesh = kept;
    free(pieces), free(volumes), free(chosen);
}
