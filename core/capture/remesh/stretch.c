#include "capture/remesh/stretch.h"

#include "base/memory.h"

#include <stdbool.h>

// Added to each squared side, as shares of the triangle's own and of the rung's mean, so that a triangle with
// no area still resists being crushed.
#define OWN_PADDING 0.02
#define MEAN_PADDING 0.01

// A match pulls as a spring up to MATCH_SLACK radians, and no harder beyond, since it may be wrong.
#define MATCH_STIFFNESS 3000
#define MATCH_SLACK 0.05

#define LONGEST_STEP 0.5    // Radians.
#define OVERSHOOT 1.3       // Over-relaxation: it carries a change across the mesh in fewer sweeps.
#define LEAST_TURNING 1e-15 // Above the rounding of doubles.
enum { MOST_HALVINGS = 6 };

static double squared_sides(const km_vec3 *positions, const uint32_t *triangle, double sides[3]) {
    for (int k = 0; k < 3; k++) {
        sides[k] = km_distance_squared(positions[triangle[(k + 1) % 3]], positions[triangle[(k + 2) % 3]]);
    }
    return (sides[0] + sides[1] + sides[2]) / 3;
}

// A triangle's squared stretch, times its area on the surface, is the sum of weight times squared side on the
// sphere, over the square of its turning.
km_stretch km_stretch_create(const km_mesh_rung *rung, const km_vec3 *positions,
                             const km_sphere_match *matches, km_fine *places) {
    km_stretch s = {places, matches,
                    km_fans_create(rung->triangles, rung->triangle_count, rung->vertex_count),
                    KM_NEW(float, 3 * rung->triangle_count), KM_NEW(float, rung->vertex_count)};
    double sides[3], mean = 1e-30, total = 0;
    for (uint32_t t = 0; t < rung->triangle_count; t++) {
        mean += squared_sides(positions, rung->triangles + 3 * t, sides) / rung->triangle_count;
    }
    for (uint32_t t = 0; t < rung->triangle_count; t++) {
        double own = squared_sides(positions, rung->triangles + 3 * t, sides) / mean;
        double padding = OWN_PADDING * own + MEAN_PADDING;
        double a = sides[0] / mean + padding, b = sides[1] / mean + padding, c = sides[2] / mean + padding;
        double area = sqrt(4 * a * b - (a + b - c) * (a + b - c)) / 4,
               spans[] = {b + c - a, c + a - b, a + b - c};
        for (int k = 0; k < 3; k++) {
            s.weights[3 * t + k] = (float)(area * spans[k] / 4);
            s.areas[rung->triangles[3 * t + k]] += (float)(area / 3);
        }
        total += area;
    }
    float scale = (float)(4 * KM_PI / total);
    for (uint32_t c = 0; c < 3 * rung->triangle_count; c++) {
        s.weights[c] *= scale * scale;
    }
    for (uint32_t v = 0; v < rung->vertex_count; v++) {
        s.areas[v] *= scale;
    }
    return s;
}

void km_stretch_free(km_stretch *stretch) {
    km_fans_free(&stretch->fans);
    free(stretch->weights);
    free(stretch->areas);
}

// The parent is on the kernel's rim, where the two new triangles have no area. This goes from there between
// them, halfway to the far side.
void km_stretch_insert(km_stretch *s, uint32_t vertex, uint32_t parent) {
    const km_blade *first = s->fans.blades + s->fans.first[vertex],
                   *end = s->fans.blades + s->fans.first[vertex + 1];
    km_fine start = s->places[parent], way = {0};
    for (const km_blade *b = first; b < end; b++) {
        if (b->next == parent || b->previous == parent) {
            way =
                km_fine_step(way, km_fine_unit(km_fine_cross(s->places[b->next], s->places[b->previous])), 1);
        }
    }
    way = km_fine_unit(way);
    double room = LONGEST_STEP;
    for (const km_blade *b = first; b < end; b++) {
        km_fine inwards = km_fine_cross(s->places[b->next], s->places[b->previous]);
        if (b->next != parent && b->previous != parent && km_fine_dot(way, inwards) < 0) {
            room = fmin(room, -km_fine_dot(start, inwards) / km_fine_dot(way, inwards));
        }
    }
    s->places[vertex] = km_fine_unit(km_fine_step(start, way, room / 2));
}

// A vertex's energy near its place, in two directions along the sphere.
typedef struct bowl {
    km_fine u, v;
    double energy;
    double du, dv, duu, duv, dvv;
    km_fine anchor; // Of the spring that stands for the match.
    double stiffness;
} bowl;

// A triangle's stretch, as its one corner moves.
typedef struct term {
    km_fine b, c, inwards;
    double to_b, to_c, across;
} term;

static inline term term_of(const km_stretch *s, km_blade blade) {
    km_fine b = s->places[blade.next], c = s->places[blade.previous];
    return (term){b,
                  c,
                  km_fine_cross(b, c),
                  s->weights[km_previous_corner(blade.corner)],
                  s->weights[km_next_corner(blade.corner)],
                  s->weights[blade.corner] * km_fine_distance_squared(b, c)};
}

static inline double weighted_sides(const term *t, km_fine place) {
    return t->to_b * km_fine_distance_squared(place, t->b) + t->to_c * km_fine_distance_squared(place, t->c) +
           t->across;
}

// The curvature leaves out the mixed term, which could make it negative.
static void add_triangle(bowl *w, const term *t, km_fine place) {
    double inverse = 1 / km_fine_dot(place, t->inwards), squared = inverse * inverse;
    double energy = weighted_sides(t, place) * squared;
    double nu = km_fine_dot(w->u, t->inwards) * inverse, nv = km_fine_dot(w->v, t->inwards) * inverse;
    km_fine pull = km_fine_step(km_fine_step((km_fine){0}, t->b, t->to_b), t->c, t->to_c);
    double even = 2 * (t->to_b + t->to_c) * squared;
    w->energy += energy;
    w->du -= 2 * (km_fine_dot(w->u, pull) * squared + energy * nu);
    w->dv -= 2 * (km_fine_dot(w->v, pull) * squared + energy * nv);
    w->duu += even + 6 * energy * nu * nu;
    w->duv += 6 * energy * nu * nv;
    w->dvv += even + 6 * energy * nv * nv;
}

static void add_match(bowl *w, km_sphere_match match, double area, km_fine place) {
    w->anchor = km_fine_of(match.place);
    double squared = km_fine_distance_squared(place, w->anchor);
    w->stiffness = MATCH_STIFFNESS * match.trust * area / sqrt(1 + squared / (MATCH_SLACK * MATCH_SLACK));
    w->energy += w->stiffness * squared;
    w->du -= 2 * w->stiffness * km_fine_dot(w->u, w->anchor);
    w->dv -= 2 * w->stiffness * km_fine_dot(w->v, w->anchor);
    w->duu += 2 * w->stiffness;
    w->dvv += 2 * w->stiffness;
}

static bowl bowl_of(const km_stretch *s, uint32_t vertex) {
    km_fine place = s->places[vertex], axis = fabs(place.x) < 0.5 ? (km_fine){1, 0, 0} : (km_fine){0, 1, 0};
    bowl w = {.u = km_fine_unit(km_fine_cross(place, axis))};
    w.v = km_fine_cross(place, w.u);
    for (uint32_t i = s->fans.first[vertex]; i < s->fans.first[vertex + 1]; i++) {
        term t = term_of(s, s->fans.blades[i]);
        add_triangle(&w, &t, place);
    }
    if (s->matches) {
        add_match(&w, s->matches[vertex], s->areas[vertex], place);
    }
    return w;
}

static bool is_better(const km_stretch *s, uint32_t vertex, const bowl *w, km_fine place) {
    double energy = w->stiffness * km_fine_distance_squared(place, w->anchor);
    for (uint32_t i = s->fans.first[vertex]; i < s->fans.first[vertex + 1]; i++) {
        term t = term_of(s, s->fans.blades[i]);
        double turning = km_fine_dot(place, t.inwards);
        if (!(turning > LEAST_TURNING)) {
            return false;
        }
        energy += weighted_sides(&t, place) / (turning * turning);
    }
    return energy < w->energy;
}

void km_stretch_relax(km_stretch *s, uint32_t vertex) {
    bowl w = bowl_of(s, vertex);
    double scale = OVERSHOOT / (w.duu * w.dvv - w.duv * w.duv);
    double u = (w.duv * w.dv - w.dvv * w.du) * scale, v = (w.duv * w.du - w.duu * w.dv) * scale;
    double squared = u * u + v * v,
           share = squared > LONGEST_STEP * LONGEST_STEP ? LONGEST_STEP / sqrt(squared) : 1;
    for (int i = 0; i < MOST_HALVINGS; i++) {
        km_fine place =
            km_fine_unit(km_fine_step(km_fine_step(s->places[vertex], w.u, u * share), w.v, v * share));
        if (is_better(s, vertex, &w, place)) {
            s->places[vertex] = place;
            return;
        }
        share /= 2;
    }
}
