#include "geometry/normals.h"

#include "base/memory.h"

static const float CREASE_COSINE = 0.766f;

// Scaled first, since the squares of a small triangle's area would vanish.
static km_vec3 direction_of(km_vec3 sum) {
    float largest = fmaxf(fmaxf(fabsf(sum.x), fabsf(sum.y)), fabsf(sum.z));
    return largest > 1e-30f ? km_normalize(km_scale(sum, 1 / largest)) : (km_vec3){0};
}

void km_smooth_normals(const km_mesh *mesh, const uint32_t *vertex_points, const km_vec3 *points,
                       uint32_t point_count, km_vec3 *normals) {
    km_vec3 *shared = KM_NEW(km_vec3, point_count);
    memset(normals, 0, mesh->vertex_count * sizeof *normals);
    for (const uint32_t *t = mesh->triangles; t != mesh->triangles + 3 * (size_t)mesh->triangle_count;
         t += 3) {
        km_vec3 area = km_area_vector(
            points, (uint32_t[]){vertex_points[t[0]], vertex_points[t[1]], vertex_points[t[2]]});
        for (int corner = 0; corner < 3; corner++) {
            normals[t[corner]] = km_add(normals[t[corner]], area);
            shared[vertex_points[t[corner]]] = km_add(shared[vertex_points[t[corner]]], area);
        }
    }
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        km_vec3 own = direction_of(normals[v]), smooth = direction_of(shared[vertex_points[v]]);
        normals[v] = km_dot(own, smooth) > CREASE_COSINE ? smooth
                     : km_dot(own, own) > 0              ? own
                                                         : (km_vec3){0, 1, 0};
    }
    free(shared);
}

void km_vertex_normals(const km_vec3 *positions, uint32_t vertex_count, const uint32_t *triangles,
                       uint32_t triangle_count, km_vec3 *normals) {
    memset(normals, 0, vertex_count * sizeof *normals);
    for (const uint32_t *t = triangles; t != triangles + 3 * (size_t)triangle_count; t += 3) {
        km_vec3 area = km_area_vector(positions, t);
        for (int corner = 0; corner < 3; corner++) {
            normals[t[corner]] = km_add(normals[t[corner]], area);
        }
    }
    for (uint32_t v = 0; v < vertex_count; v++) {
        normals[v] = direction_of(normals[v]);
    }
}

float km_total_area(const km_vec3 *positions, const uint32_t *triangles, uint32_t triangle_count) {
    double sum = 0;
    for (size_t t = 0; t < triangle_count; t++) {
        sum += km_length(km_area_vector(positions, triangles + 3 * t));
    }
    return (float)(sum / 2);
}

void km_face_outwards(const km_vec3 *positions, uint32_t *triangles, uint32_t triangle_count,
                      km_vec3 centre) {
    double volume = 0;
    for (size_t t = 0; t < triangle_count; t++) {
        const uint32_t *corners = triangles + 3 * t;
        volume += km_dot(km_area_vector(positions, corners), km_subtract(positions[corners[0]], centre));
    }
    for (size_t t = 0; volume < 0 && t < triangle_count; t++) {
        uint32_t *corners = triangles + 3 * t, first = corners[0];
        corners[0] = corners[1];
        corners[1] = first;
    }
}
