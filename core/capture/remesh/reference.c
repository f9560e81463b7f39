#include "capture/remesh/reference.h"

#include "base/memory.h"
#include "formats/pixels.h"
#include "geometry/box.h"
#include "geometry/fans.h"
#include "geometry/normals.h"

// How much a true match is expected to differ. They are the paper's, with its 5 cm as a share of the size.
#define POSITION_SPREAD 0.028f
#define NORMAL_SPREAD 0.5f
#define COLOUR_SPREAD (50.0f / 255)

#define SURE_DISPARITY 1.0f // Below this, no other candidate is looked for.
#define LEAST_TRUST 1e-3f

#define CONTACT_JUMP 0.1f  // The share of the size by which the two sides of a contact lie apart, at least.
#define CONTACT_TOLL 0.15f // A contact is cut unless it is seven times as long as the next loop.

static km_vec3 original_colour(km_original original, km_vec3 point) {
    km_surface_point found;
    return original.palette && km_nearest_point(original.nearest, point, INFINITY, &found)
               ? km_palette_colour(original.palette, found.triangle, found.weights)
               : (km_vec3){0};
}

km_reference km_reference_create(km_sphere_map map, km_original original) {
    uint32_t count = map.mesh.vertex_count;
    km_reference reference = {map.mesh, KM_NEW(km_vec3, count), km_figure_size(map.mesh.positions, count)};
    reference.mesh.colours = original.palette ? KM_NEW(uint8_t, 4 * count) : NULL;
    for (uint32_t v = 0; v < count; v++) {
        reference.places[v] = km_rounded(map.places[v]);
        if (original.palette) {
            km_colour_to_bytes(original_colour(original, map.mesh.positions[v]),
                               reference.mesh.colours + 4 * v);
        }
    }
    free(map.places);
    return reference;
}

void km_reference_free(km_reference *reference) {
    km_mesh_free(&reference->mesh);
    free(reference->places);
    reference->places = NULL;
}

typedef struct features {
    km_vec3 position, normal, colour;
} features;

typedef struct matcher {
    const km_reference *reference;
    km_nearest *nearest; // Of the bent reference.
    km_vec3 *normals;
    bool uses_colour;
} matcher;

typedef struct candidate {
    km_surface_point point;
    float disparity;
} candidate;

static const uint32_t *corners_of(const km_reference *reference, const candidate *c) {
    return reference->mesh.triangles + 3 * c->point.triangle;
}

static float disparity_of(const matcher *m, features own, const candidate *c) {
    const uint32_t *corners = corners_of(m->reference, c);
    km_vec3 normal = km_normalize(km_interpolate(m->normals, corners, c->point.weights)), colour = own.colour;
    for (int k = 0; m->uses_colour && k < 3; k++) {
        colour = km_add_scaled(colour, km_colour_of_bytes(m->reference->mesh.colours + 4 * corners[k]),
                               -c->point.weights[k]);
    }
    float distance = c->point.distance / (POSITION_SPREAD * m->reference->size);
    return distance * distance + km_distance_squared(normal, own.normal) / (NORMAL_SPREAD * NORMAL_SPREAD) +
           (m->uses_colour ? km_dot(colour, colour) / (COLOUR_SPREAD * COLOUR_SPREAD) : 0);
}

// The candidates are the nearest place that does not face away, and the nearest that faces the same way. They
// differ where two parts are close.
static candidate best_candidate(const matcher *m, features own) {
    static const float SAME_WAY = 0.6f;
    candidate best, other;
    if (!km_nearest_facing(m->nearest, own.position, own.normal, 0, INFINITY, &best.point)) {
        km_nearest_point(m->nearest, own.position, INFINITY, &best.point);
    }
    best.disparity = disparity_of(m, own, &best);
    if (best.disparity > SURE_DISPARITY &&
        km_nearest_facing(m->nearest, own.position, own.normal, SAME_WAY,
                          POSITION_SPREAD * m->reference->size, &other.point)) {
        other.disparity = disparity_of(m, own, &other);
        return other.disparity < best.disparity - SURE_DISPARITY ? other : best;
    }
    return best;
}

static candidate *match_all(const km_reference *reference, const km_vec3 *bent, const km_mesh *shell,
                            km_original original) {
    const km_mesh *mesh = &reference->mesh;
    matcher m = {reference, km_nearest_create(bent, mesh->triangles, mesh->triangle_count),
                 KM_NEW(km_vec3, mesh->vertex_count), mesh->colours && original.palette};
    km_vec3 *normals = KM_NEW(km_vec3, shell->vertex_count);
    km_vertex_normals(bent, mesh->vertex_count, mesh->triangles, mesh->triangle_count, m.normals);
    km_vertex_normals(shell->positions, shell->vertex_count, shell->triangles, shell->triangle_count,
                      normals);
    candidate *found = KM_NEW(candidate, shell->vertex_count);
    for (uint32_t v = 0; v < shell->vertex_count; v++) {
        km_vec3 position = shell->positions[v];
        found[v] = best_candidate(&m, (features){position, normals[v], original_colour(original, position)});
    }
    free(normals);
    free(m.normals);
    km_nearest_free(m.nearest);
    return found;
}

km_sphere_match *km_reference_match(const km_reference *reference, const km_vec3 *bent, const km_mesh *shell,
                                    km_original original) {
    candidate *found = match_all(reference, bent, shell, original);
    km_sphere_match *matches = KM_NEW(km_sphere_match, shell->vertex_count);
    for (uint32_t v = 0; v < shell->vertex_count; v++) {
        km_vec3 place =
            km_interpolate(reference->places, corners_of(reference, &found[v]), found[v].point.weights);
        matches[v] = (km_sphere_match){km_normalize(place), fmaxf(1 / (1 + found[v].disparity), LEAST_TRUST)};
    }
    free(found);
    return matches;
}

float *km_reference_tolls(const km_reference *reference, const km_vec3 *bent, const km_mesh *shell,
                          km_original original) {
    candidate *found = match_all(reference, bent, shell, original);
    km_vec3 *origins = KM_NEW(km_vec3, shell->vertex_count);
    float *tolls = KM_NEW(float, shell->vertex_count);
    for (uint32_t v = 0; v < shell->vertex_count; v++) {
        origins[v] = km_interpolate(reference->mesh.positions, corners_of(reference, &found[v]),
                                    found[v].point.weights);
        tolls[v] = 1;
    }
    for (uint32_t c = 0; c < 3 * shell->triangle_count; c++) {
        uint32_t a = shell->triangles[c], b = shell->triangles[km_next_corner(c)];
        float jump =
            km_distance(origins[a], origins[b]) - km_distance(shell->positions[a], shell->positions[b]);
        tolls[a] = jump > CONTACT_JUMP * reference->size ? CONTACT_TOLL : tolls[a];
    }
    free(origins);
    free(found);
    return tolls;
}
