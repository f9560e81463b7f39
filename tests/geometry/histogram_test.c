// The Fourier form against histograms that are shifted and gathered as the paper says.
#include "base/memory.h"
#include "geometry/histogram.h"
#include "geometry/voxelise.h"
#include "tests/geometry/shapes.h"
#include "tests/support/test.h"

enum { SHELLS = 10, BANDS = 20, RINGS = SHELLS * BANDS, SECTOR = 9 };
enum { PARTS = 16 }; // Of a voxel's width.

// Each entry is the sector that begins at that degree.
typedef struct plain {
    float sectors[RINGS][360];
} plain;

static double tent(double place, int bin, int bins) {
    return fmax(0, 1 - fabs(fmin(fmax(place, 0.5), bins - 0.5) - (bin + 0.5)));
}

static plain *plain_of(const km_solid *solid) {
    plain *p = KM_NEW(plain, 1);
    for (uint32_t i = 0; i < solid->count; i++) {
        km_vec3 o = solid->offsets[i];
        double shell = km_length(o) / (KM_HISTOGRAM_RADIUS * TEST_FIGURE_HEIGHT) * SHELLS;
        double band = acosf(km_clamp(km_normalize(o).y, -1, 1)) / M_PI * BANDS;
        double width = fmin(solid->side / hypotf(o.x, o.z), 2 * M_PI), bearing = atan2f(o.x, o.z);
        for (int r = 0; r < RINGS; r++) {
            double share = tent(shell, r / BANDS, SHELLS) * tent(band, r % BANDS, BANDS) / solid->count;
            for (int part = 0; share > 0 && part < PARTS; part++) {
                long degree = lround((bearing + width * ((part + 0.5) / PARTS - 0.5)) * 180 / M_PI);
                for (int k = 0; k < SECTOR; k++) {
                    p->sectors[r][(degree - k + 720) % 360] += (float)(share / PARTS);
                }
            }
        }
    }
    return p;
}

// The mean over the nine ways to lay out the sectors.
static double plain_distance(const plain *a, const plain *b, int degrees) {
    double squares = 0;
    for (int r = 0; r < RINGS; r++) {
        for (int d = 0; d < 360; d++) {
            double difference = a->sectors[r][(d + degrees + 360) % 360] - b->sectors[r][d];
            squares += difference * difference;
        }
    }
    return sqrt(squares / SECTOR);
}

TEST(the_series_give_the_distance_and_the_yaw_of_plain_shifting) {
    enum { POSES = 4 };
    km_histogram *histograms[POSES];
    plain *plains[POSES];
    for (int i = 0; i < POSES; i++) {
        km_mesh mesh = test_figure(0.04f * i * i);
        test_move(&mesh, 107.0f * i, (km_vec3){0});
        km_voxels voxels = km_voxelise(mesh.positions, mesh.triangles, mesh.triangle_count, 0.01f);
        km_solid solid = km_solid_of(&voxels);
        histograms[i] = km_histogram_create(&solid, TEST_FIGURE_HEIGHT);
        plains[i] = plain_of(&solid);
        km_solid_free(&solid);
        km_voxels_free(&voxels);
        km_mesh_free(&mesh);
    }
    for (int i = 0; i < POSES; i++) {
        for (int j = i + 1; j < POSES; j++) {
            double least = INFINITY;
            for (int degrees = -180; degrees < 180; degrees++) {
                least = fmin(least, plain_distance(plains[i], plains[j], degrees));
            }
            km_match match = km_histogram_match(histograms[i], histograms[j], 180);
            assert_between(match.distance / least, 0.99, 1.01);
            assert_between(plain_distance(plains[i], plains[j], match.degrees) / least, 1, 1.002);
        }
        free(histograms[i]);
        free(plains[i]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_series_give_the_distance_and_the_yaw_of_plain_shifting),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
