#include "capture/remesh/sphere_map.h"

#include "base/memory.h"

// Each rung is swept until so many vertices have moved: a multiple of the top rung's, up to a limit. Matches
// say where things go, and so need fewer.
enum { FREE_EFFORT = 20, MOST_FREE_MOVES = 100000, MATCHED_EFFORT = 5, MOST_MATCHED_MOVES = 15000 };
enum { LEAST_SWEEPS = 4, MOST_SWEEPS = 200 };
enum { SETTLING_STEPS = 3 };
enum { MOST_TURNED = 200, TURNING_STEPS = 20 }; // Finer rungs are too well placed to gain by turning.

static void place_tetrahedron(const km_mesh_rung *rung, km_fine *places) {
    const km_fine corners[] = {{1, 1, 1}, {1, -1, -1}, {-1, 1, -1}, {-1, -1, 1}};
    const uint32_t *t = rung->triangles;
    double side = km_fine_turning(corners[t[0]], corners[t[1]], corners[t[2]]);
    for (int v = 0; v < 4; v++) {
        places[v] = km_fine_unit(km_fine_step((km_fine){0}, corners[v], side));
    }
}

// Turns the whole sphere towards the matches, by steps along the torque that they exert (Müller and others
// 2016).
static void turn_to_matches(km_stretch *s, uint32_t count) {
    for (int step = 0; step < TURNING_STEPS; step++) {
        km_fine torque = {0};
        for (uint32_t v = 0; v < count; v++) {
            km_fine own = km_fine_cross(s->places[v], km_fine_of(s->matches[v].place));
            torque = km_fine_step(torque, own, s->areas[v] * s->matches[v].trust / (4 * KM_PI));
        }
        double scale = 2 / (1 + km_fine_dot(torque, torque)); // `torque` is the rotation's Gibbs vector.
        for (uint32_t v = 0; v < count; v++) {
            km_fine across = km_fine_cross(torque, s->places[v]);
            across = km_fine_step(across, km_fine_cross(torque, across), 1);
            s->places[v] = km_fine_unit(km_fine_step(s->places[v], across, scale));
        }
    }
}

static uint32_t sweeps_for(uint32_t count, size_t top_count, bool has_matches) {
    size_t moves = has_matches ? KM_MIN(MATCHED_EFFORT * top_count, MOST_MATCHED_MOVES)
                               : KM_MIN(FREE_EFFORT * top_count, MOST_FREE_MOVES);
    return KM_MIN(KM_MAX(moves / count, LEAST_SWEEPS), MOST_SWEEPS);
}

static void climb_to(const km_mesh_ladder *ladder, uint32_t number, const km_sphere_match *matches,
                     km_fine *places) {
    const km_mesh_rung *rung = &ladder->rungs[number];
    uint32_t count = rung->vertex_count;
    km_stretch stretch = km_stretch_create(rung, ladder->positions, matches, places);
    for (uint32_t v = ladder->rungs[number - 1].vertex_count; v < count; v++) {
        km_stretch_insert(&stretch, v, ladder->parents[v]);
        for (int step = 0; step < SETTLING_STEPS; step++) {
            km_stretch_relax(&stretch, v);
        }
    }
    if (matches && count <= MOST_TURNED) {
        turn_to_matches(&stretch, count);
    }
    for (uint32_t sweeps = sweeps_for(count, km_top_rung(ladder)->vertex_count, matches); sweeps > 0;
         sweeps--) {
        for (uint32_t v = 0; v < count; v++) {
            km_stretch_relax(&stretch, v);
        }
    }
    km_stretch_free(&stretch);
}

static km_mesh_ladder ladder_for(const km_mesh *mesh, const km_sphere_match *matches,
                                 uint32_t most_vertices) {
    km_vec3 *wishes = matches ? KM_NEW(km_vec3, mesh->vertex_count) : NULL;
    for (uint32_t v = 0; matches && v < mesh->vertex_count; v++) {
        wishes[v] = matches[v].place;
    }
    km_mesh_ladder ladder = km_mesh_ladder_create(mesh, wishes, most_vertices);
    free(wishes);
    return ladder;
}

km_sphere_map km_sphere_map_create(const km_mesh *mesh, const km_sphere_match *matches,
                                   uint32_t most_vertices) {
    km_mesh_ladder ladder = ladder_for(mesh, matches, most_vertices);
    const km_mesh_rung *top = km_top_rung(&ladder);
    km_sphere_map map = {
        .mesh.vertex_count = top->vertex_count,
        .mesh.triangle_count = top->triangle_count,
        .mesh.positions = km_duplicate(ladder.positions, top->vertex_count, sizeof(km_vec3)),
        .mesh.triangles = km_duplicate(top->triangles, top->triangle_count, 3 * sizeof(uint32_t)),
        .places = KM_NEW(km_fine, top->vertex_count),
    };
    km_sphere_match *ordered = matches ? KM_NEW(km_sphere_match, top->vertex_count) : NULL;
    for (uint32_t v = 0; matches && v < top->vertex_count; v++) {
        ordered[v] = matches[ladder.sources[v]];
    }
    place_tetrahedron(&ladder.rungs[0], map.places);
    for (uint32_t r = 1; r < ladder.rung_count; r++) {
        climb_to(&ladder, r, ordered, map.places);
    }
    free(ordered);
    km_mesh_ladder_free(&ladder);
    return map;
}

void km_sphere_map_free(km_sphere_map *map) {
    km_mesh_free(&map->mesh);
    free(map->places);
    map->places = NULL;
}

uint32_t km_sphere_map_count_flips(const km_sphere_map *map) {
    uint32_t count = 0;
    for (uint32_t t = 0; t < map->mesh.triangle_count; t++) {
        const uint32_t *corners = map->mesh.triangles + 3 * t;
        count +=
            !(km_fine_turning(map->places[corners[0]], map->places[corners[1]], map->places[corners[2]]) > 0);
    }
    return count;
}

km_surface_point *km_sphere_map_locate(const km_sphere_map *map, const km_vec3 *directions, uint32_t count) {
    const km_mesh *mesh = &map->mesh;
    km_vec3 *places = KM_NEW(km_vec3, mesh->vertex_count);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        places[v] = km_rounded(map->places[v]);
    }
    km_nearest *sphere = km_nearest_create(places, mesh->triangles, mesh->triangle_count);
    km_surface_point *points = KM_NEW(km_surface_point, count);
    for (uint32_t i = 0; i < count; i++) {
        km_surface_point *point = &points[i];
        // A ray can slip between two triangles by rounding.
        if (!km_nearest_along(sphere, directions[i], km_scale(directions[i], -1), 1, point)) {
            km_nearest_point(sphere, directions[i], INFINITY, point);
        }
        point->position =
            km_interpolate(mesh->positions, mesh->triangles + 3 * point->triangle, point->weights);
    }
    km_nearest_free(sphere);
    free(places);
    return points;
}
