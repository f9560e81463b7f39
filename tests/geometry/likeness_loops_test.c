// The shape histograms of remeshed frames against the vertex distance of the originals, by one loop search.
#include "base/memory.h"
#include "base/parallel.h"
#include "tests/geometry/shapes.h"
#include "tests/support/test.h"

#include <stdio.h>

enum {
    REACH = 4,          // Frames either side in the temporal window: a third of a second in all.
    SHORTEST_LOOP = 20, // Frames.
};

#define LEAST_MOTION 0.5f // Of the take's mean, at both ends of a loop. Standing still loops best of all.

typedef struct take {
    const km_mesh *mesh;
    km_frames frames;
    float height, *areas;
    km_likeness **likenesses;
    float *by_vertex, *by_histogram;
} take;

static void describe_remeshed(void *context, size_t frame) {
    take *t = context;
    km_mesh posed = *t->mesh;
    posed.positions = km_frame(&t->frames, frame);
    km_mesh remeshed = test_remesh(&posed, 0.01f);
    t->likenesses[frame] = test_likeness(&remeshed, t->height);
    km_mesh_free(&remeshed);
}

// RMS by area, after the best turn and shift on the floor (Kovar, Gleicher and Pighin 2002).
static float vertex_distance(const take *t, const km_vec3 *a, const km_vec3 *b) {
    double ax = 0, az = 0, bx = 0, bz = 0, squares = 0, dot = 0, cross = 0;
    for (uint32_t v = 0; v < t->frames.vertex_count; v++) {
        double w = t->areas[v];
        km_vec3 p = a[v], q = b[v];
        ax += w * p.x, az += w * p.z, bx += w * q.x, bz += w * q.z;
        squares += w * (p.x * p.x + p.z * p.z + q.x * q.x + q.z * q.z + (p.y - q.y) * (p.y - q.y));
        dot += w * (p.x * q.x + p.z * q.z);
        cross += w * (p.x * q.z - p.z * q.x);
    }
    squares -= ax * ax + az * az + bx * bx + bz * bz;
    return (float)sqrt(fmax(0, squares - 2 * hypot(dot - ax * bx - az * bz, cross - ax * bz + az * bx)));
}

static void fill_vertex_row(void *context, size_t row) {
    take *t = context;
    for (size_t column = row, n = t->frames.frame_count; column < n; column++) {
        t->by_vertex[row * n + column] =
            vertex_distance(t, km_frame(&t->frames, row), km_frame(&t->frames, column));
    }
}

// Along the diagonal, with the triangular weights of Huang 2009, equation 4.
static float filtered(const float *matrix, int n, int i, int j) {
    float sum = 0;
    for (int k = -REACH; k <= REACH; k++) {
        sum += matrix[(i + k) * n + j + k] * (float)(REACH + 1 - abs(k));
    }
    return sum / ((REACH + 1) * (REACH + 1));
}

typedef struct loop {
    int first, last;
    float cost;
} loop;

// Both measures choose among the same loops.
static loop best_loop(const take *t, const float *matrix) {
    int n = (int)t->frames.frame_count;
    float least_motion = 0;
    for (int i = 0; i + 1 < n; i++) {
        least_motion += t->by_vertex[i * n + i + 1] * LEAST_MOTION / (float)(n - 1);
    }
    loop best = {.cost = INFINITY};
    for (int i = REACH; i < n; i++) {
        for (int j = i + SHORTEST_LOOP; j + 1 + REACH < n; j++) {
            bool moves = filtered(t->by_vertex, n, i, i + 1) >= least_motion &&
                         filtered(t->by_vertex, n, j, j + 1) >= least_motion;
            if (moves && filtered(matrix, n, i, j) < best.cost) {
                best = (loop){i, j, filtered(matrix, n, i, j)};
            }
        }
    }
    require(best.cost < INFINITY);
    return best;
}

// Both costs are vertex distances.
typedef struct loops {
    loop by_vertex, by_histogram;
} loops;

// Takes over `frames`.
static loops find_loops(const km_mesh *mesh, km_frames frames, float height) {
    size_t n = frames.frame_count;
    take t = {mesh,
              frames,
              height,
              KM_NEW(float, mesh->vertex_count),
              KM_NEW(km_likeness *, n),
              KM_NEW(float, (n * n)),
              KM_NEW(float, (n * n))};
    km_vertex_areas(mesh->positions, mesh->vertex_count, mesh->triangles, mesh->triangle_count, t.areas);
    km_parallel_for(n, fill_vertex_row, &t);
    km_parallel_for(n, describe_remeshed, &t);
    km_likeness_matrix(KM_LIKENESS_SHAPE, t.likenesses, n, t.likenesses, n, KM_PI, t.by_histogram, NULL);

    loop expected = best_loop(&t, t.by_vertex), found = best_loop(&t, t.by_histogram);
    found.cost = filtered(t.by_vertex, (int)n, found.first, found.last);
    print_message("vertices: %d to %d, %.1f mm; histograms: %d to %d, %.1f mm\n", expected.first,
                  expected.last, 1000 * expected.cost, found.first, found.last, 1000 * found.cost);

    for (size_t f = 0; f < n; f++) {
        km_likeness_free(t.likenesses[f]);
    }
    free(t.likenesses);
    free(t.areas);
    free(t.by_vertex);
    free(t.by_histogram);
    km_frames_free(&frames);
    return (loops){expected, found};
}

static void expect_within_three_frames(loop found, loop expected) {
    assert_near(found.first, expected.first, 3);
    assert_near(found.last, expected.last, 3);
}

// It walks a curve. Its second stride has an uneven pace, which is that of the first only at frame 36.
TEST(a_made_figure_loops_where_it_was_made_to) {
    km_mesh mesh = test_figure(0);
    km_frames frames = km_frames_create(50, mesh.vertex_count);
    for (uint32_t f = 0; f < frames.frame_count; f++) {
        float time = f, late = (time - 36) / 30;
        km_mesh posed = test_figure(f < 24 ? (time - 12) / 30 : late + 3 * late * late * late);
        test_move(&posed, 5 * time, (km_vec3){0.013f * time, 0, 0.04f * time});
        memcpy(km_frame(&frames, f), posed.positions, mesh.vertex_count * sizeof(km_vec3));
        km_mesh_free(&posed);
    }
    loops found = find_loops(&mesh, frames, TEST_FIGURE_HEIGHT);
    expect_within_three_frames(found.by_vertex, (loop){12, 36});
    expect_within_three_frames(found.by_histogram, found.by_vertex);
    km_mesh_free(&mesh);
}

static loops actor_loops(const char *name) {
    km_mesh mesh = test_read_mesh("actor/mesh.obj");
    loops found = find_loops(&mesh, test_read_frames(name), 1.8f);
    km_mesh_free(&mesh);
    return found;
}

TEST(the_actors_crane_loops_within_three_frames_by_both_measures) {
    loops found = actor_loops("actor/crane.pc2");
    expect_within_three_frames(found.by_histogram, found.by_vertex);
}

// Here the measures do NOT agree to three frames: they choose 62 to 133 and 59 to 142. The take never
// repeats, and its least bad loops, at over 100 mm, are nearly tied. So this holds only the loop's quality.
TEST(the_actors_jumping_loops_nearly_as_well_by_histograms) {
    loops found = actor_loops("actor/jumping.pc2");
    assert_between(found.by_histogram.cost / found.by_vertex.cost, 1, 1.1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_made_figure_loops_where_it_was_made_to),
        cmocka_unit_test(the_actors_crane_loops_within_three_frames_by_both_measures),
        cmocka_unit_test(the_actors_jumping_loops_nearly_as_well_by_histograms),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
