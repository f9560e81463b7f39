// The demo's idle, walk and jog, each frame meshed afresh, through `remesh` and `build` (Starck and others
// 2005, figure 5). It is small: coarse voxels, and every second frame.
#include "capture/remesh/remesh.h"
#include "formats/mesh_file.h"
#include "geometry/nearest.h"
#include "tests/capture/loose_clips.h"
#include "tests/geometry/shapes.h"
#include "tests/support/frames.h"
#include "tests/support/program.h"

#define DEMO KM_BUILD_FOLDER "/demo/"
#define VOXEL 0.025f
enum { STRIDE = 2, IDLE = 0, WALK, JOG, CLIPS };

static const char *const NAMES[CLIPS] = {"idle", "walk", "jog"};
static const uint32_t FRAME_COUNTS[CLIPS] = {2, 17, 13};

static km_frames read_clip(const char *folder, int clip, uint32_t stride) {
    char *path = km_format("%s/%s.pc2", folder, NAMES[clip]);
    km_frames frames = test_read_cache(path);
    frames.frame_count /= stride;
    for (uint32_t f = 0; f < frames.frame_count; f++) {
        memmove(km_frame(&frames, f), km_frame(&frames, f * stride), frames.vertex_count * sizeof(km_vec3));
    }
    free(path);
    return frames;
}

static km_mesh read_mesh(const char *path) {
    km_mesh mesh;
    km_error error;
    assert_ok(km_mesh_read(path, &mesh, &error), error);
    return mesh;
}

static int remesh_demo(void **state __attribute__((unused))) {
    km_mesh demo = read_mesh(DEMO "mesh.ply"), posed = demo;
    for (int clip = 0; clip < CLIPS; clip++) {
        km_frames truth = read_clip(DEMO, clip, STRIDE);
        for (uint32_t f = 0; f < FRAME_COUNTS[clip]; f++) {
            posed.positions = km_frame(&truth, f);
            km_mesh loose = test_remesh(&posed, VOXEL);
            test_write_frame(NAMES[clip], f, &loose);
            km_mesh_free(&loose);
        }
        km_frames_free(&truth);
    }
    km_mesh_free(&demo);

    const char *const sources[] = {test_path("idle"), test_path("walk"), test_path("jog")};
    km_loose loose;
    km_error error;
    assert_ok(km_loose_open(sources, CLIPS, (km_loose_options){.fps = 30.0f / STRIDE}, NULL, &loose, &error),
              error);
    km_remesh_options options = km_remesh_defaults();
    options.side = 49;
    km_remeshed result;
    assert_ok(km_remesh(&loose, &options, test_path("out"), &result, &error), error);
    free(result.frames);
    km_loose_close(&loose);
    return 0;
}

// Each vertex is pinned to the true surface in the first frame of idle.
TEST(vertices_keep_their_places_on_the_body_across_clips) {
    km_mesh demo = read_mesh(DEMO "mesh.ply");
    km_surface_point *pins = NULL;
    for (int clip = 0; clip < CLIPS; clip++) {
        km_frames truth = read_clip(DEMO, clip, STRIDE), out = read_clip(test_path("out"), clip, 1);
        assert_int_equal(out.frame_count, FRAME_COUNTS[clip]);
        if (!pins) {
            pins = KM_NEW(km_surface_point, out.vertex_count);
            km_nearest *surface = km_nearest_create(truth.positions, demo.triangles, demo.triangle_count);
            for (uint32_t v = 0; v < out.vertex_count; v++) {
                km_nearest_point(surface, out.positions[v], INFINITY, &pins[v]);
            }
            km_nearest_free(surface);
        }
        for (uint32_t f = 0; f < out.frame_count; f++) {
            float drift = 0;
            for (uint32_t v = 0; v < out.vertex_count; v++) {
                const uint32_t *corners = demo.triangles + 3 * pins[v].triangle;
                drift += km_distance(km_frame(&out, f)[v],
                                     km_interpolate(km_frame(&truth, f), corners, pins[v].weights));
            }
            assert_between(drift / (float)out.vertex_count, 0, 0.07);
        }
        km_frames_free(&truth);
        km_frames_free(&out);
    }
    free(pins);
    km_mesh_free(&demo);
}

// The greatest RMS second difference of the vertices, which a cut or a pop would raise.
static float peak_jolt(const km_frames *frames) {
    float peak = 0;
    for (uint32_t f = 1; f + 1 < frames->frame_count; f++) {
        float sum = 0;
        for (uint32_t v = 0; v < frames->vertex_count; v++) {
            km_vec3 between = km_mix(km_frame(frames, f - 1)[v], km_frame(frames, f + 1)[v], 0.5f);
            sum += km_distance_squared(between, km_frame(frames, f)[v]);
        }
        peak = fmaxf(peak, 2 * sqrtf(sum / (float)frames->vertex_count));
    }
    return peak;
}

TEST(loops_and_transitions_jolt_little_more_than_the_true_jog) {
    const char *script = "0 motion idle\n1 motion walk\n4 motion jog\n7 motion walk\n9 motion idle\n11 end\n";
    test_succeed(test_kinemesh("build", test_path("out/character.yaml"), "-o", test_path("x.kmc")));
    test_succeed(test_kinemesh("play", test_path("x.kmc"), "--script", test_write_text("tour.txt", script),
                               "-o", test_path("tour.pc2")));
    km_frames tour = test_read_cache(test_path("tour.pc2")), jog = read_clip(DEMO, JOG, STRIDE);
    assert_between(km_distance(tour.positions[0], km_frame(&tour, tour.frame_count - 1)[0]), 9, 18);
    assert_between(peak_jolt(&tour) / peak_jolt(&jog), 0.5, 1.5);
    km_frames_free(&tour);
    km_frames_free(&jog);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vertices_keep_their_places_on_the_body_across_clips),
        cmocka_unit_test(loops_and_transitions_jolt_little_more_than_the_true_jog),
    };
    return cmocka_run_group_tests(tests, remesh_demo, NULL);
}
