// The mesh stream: any triangles come back as they went in, and any bytes are safe.
#include "base/random.h"
#include "codec/mesh_decoder.h"
#include "codec/mesh_encoder.h"
#include "tests/support/test.h"

#include <zstd.h>

enum { SIDE = 24, MOST_VERTICES = SIDE * SIDE, MOST_TRIANGLES = 2 * MOST_VERTICES };

typedef struct sample {
    km_mesh_frame frame;
    int16_t values[MOST_VERTICES * KM_MAX_MESH_CHANNELS];
    uint32_t triangles[3 * MOST_TRIANGLES];
} sample;

// A triangle by the values at its corners, from the corner that sorts first.
typedef struct face {
    int16_t corners[3][KM_MAX_MESH_CHANNELS];
} face;

static sample made;
static km_mesh_decoder *decoder;

static int compare_faces(const void *a, const void *b) {
    return memcmp(a, b, sizeof(face));
}

static void list_faces(const km_mesh_frame *frame, size_t first, size_t count, face *faces) {
    size_t width = km_mesh_channels(frame);
    for (size_t t = 0; t < count; t++) {
        for (size_t start = 0; start < 3; start++) {
            face turned = {0};
            for (size_t c = 0; c < 3; c++) {
                uint32_t vertex = frame->triangles[3 * (first + t) + (start + c) % 3];
                require(vertex < frame->vertex_count);
                memcpy(turned.corners[c], frame->values + vertex * width, width * sizeof(int16_t));
            }
            faces[t] = start == 0 || compare_faces(&turned, &faces[t]) < 0 ? turned : faces[t];
        }
    }
    qsort(faces, count, sizeof *faces, compare_faces);
}

// Returns the frame's size.
static size_t expect_round_trip(const uint32_t *parts, uint32_t part_count) {
    static face sent[MOST_TRIANGLES], got[MOST_TRIANGLES];
    km_buffer bytes = {0};
    uint32_t used = km_mesh_encode(&made.frame, parts, part_count, &bytes);
    km_mesh_frame frame;
    km_error error;
    assert_ok(km_mesh_decode(decoder, bytes.bytes, bytes.size, &frame, &error), error);
    require(frame.vertex_count == used && frame.triangle_count == made.frame.triangle_count &&
            frame.uv_steps == made.frame.uv_steps && frame.has_colours == made.frame.has_colours);
    require(ZSTD_getFrameContentSize(bytes.bytes, bytes.size) <=
            km_mesh_content_bound(used, frame.triangle_count));
    for (size_t p = 0, first = 0; p < part_count; first += parts[p++]) {
        list_faces(&made.frame, first, parts[p], sent);
        list_faces(&frame, first, parts[p], got);
        require(memcmp(sent, got, parts[p] * sizeof(face)) == 0);
    }
    size_t size = bytes.size;
    km_buffer_free(&bytes);
    return size;
}

// A closed ring, with each of its quads cut one way or the other.
static void make_torus(km_random *random, uint32_t uv_steps, bool has_colours) {
    made.frame =
        (km_mesh_frame){MOST_VERTICES, MOST_TRIANGLES, uv_steps, has_colours, made.values, made.triangles};
    size_t width = km_mesh_channels(&made.frame);
    for (uint32_t v = 0; v < MOST_VERTICES; v++) {
        uint32_t i = v / SIDE, j = v % SIDE;
        double around = 2 * M_PI * i / SIDE, across = 2 * M_PI * j / SIDE, radius = 60 + 25 * cos(across);
        const double values[] = {
            radius * cos(around), 25 * sin(across), radius * sin(around), 9 * i, 5 * j, i, j, i + j, 255};
        for (size_t k = 0; k < width; k++) {
            made.values[v * width + k] = (int16_t)lround(values[k]);
        }
        uint32_t quad[] = {v, i * SIDE + (j + 1) % SIDE, (i + 1) % SIDE * SIDE + (j + 1) % SIDE,
                           (i + 1) % SIDE * SIDE + j};
        for (uint32_t c = 0, cut = km_random_below(random, 2); c < 6; c++) {
            made.triangles[6 * v + c] = quad[(cut + c - c / 3) % 4];
        }
    }
}

// Holes, flipped, doubled and flat triangles, edges that many share, and values from end to end of 16 bits.
static void spoil(km_random *random) {
    uint32_t count = made.frame.triangle_count = km_random_below(random, MOST_TRIANGLES + 1),
             *t = made.triangles;
    uint32_t faults = km_random_below(random, 3) ? km_random_below(random, 30) : 3 * count,
             few = km_random_below(random, 2) ? 5 : MOST_VERTICES;
    for (uint32_t i = 0; i < faults && count > 0; i++) {
        size_t a = 3 * (size_t)km_random_below(random, count), b = 3 * (size_t)km_random_below(random, count);
        uint32_t corner = t[a];
        switch (km_random_below(random, 3)) {
        case 0:
            t[a + km_random_below(random, 3)] = km_random_below(random, few);
            break;
        case 1:
            memmove(t + a, t + b, 3 * sizeof *t);
            break;
        default:
            t[a] = t[a + 1];
            t[a + 1] = corner;
        }
    }
    for (uint32_t wild = km_random_below(random, 2) * (uint32_t)KM_COUNT_OF(made.values); wild > 0; wild--) {
        const int extremes[] = {INT16_MIN, INT16_MAX, (int)km_random_below(random, 65536) - 32768};
        made.values[km_random_below(random, KM_COUNT_OF(made.values))] =
            (int16_t)extremes[km_random_below(random, 3)];
    }
}

TEST(any_triangles_come_back_each_in_its_part) {
    km_random random = {1};
    for (int round = 0; round < 600; round++) {
        make_torus(&random, round % 2 * 1024, round % 4 > 1);
        spoil(&random);
        uint32_t left = made.frame.triangle_count, parts[3];
        left -= parts[0] = km_random_below(&random, left + 1);
        parts[2] = left - (parts[1] = km_random_below(&random, 2) * km_random_below(&random, left + 1));
        expect_round_trip(parts, 3);
    }
}

TEST(a_smooth_surface_takes_under_two_and_a_half_bytes_a_vertex) {
    make_torus(&(km_random){2}, 0, false);
    assert_between((double)expect_round_trip(&made.frame.triangle_count, 1) / MOST_VERTICES, 0.1,
                   2.5); // Of 30 raw.
}

static km_status decode_content(const uint8_t *content, size_t size, km_mesh_frame *frame) {
    static uint8_t bytes[1 << 16];
    return km_mesh_decode(decoder, bytes, ZSTD_compress(bytes, sizeof bytes, content, size, 1), frame, NULL);
}

// Worked out from docs/mesh-stream.md. A seed has no plane, so its lanes are y, z, x. The fourth vertex lies
// beyond the edge from vertex 1 to vertex 0, and the normal is along z, so its lanes are x, y, z.
TEST(a_square_decodes_as_the_format_says) {
    const uint8_t content[] = {
        4, 2, 0,  0,                           // Vertices, triangles, UV steps and colours.
        1, 3, 4,  4, 4, 0, 0, 0, 0, 0,  0,     // The lanes' sizes.
        0,                                     // Steps.
        0, 0, 0,                               // Corners.
        0, 0, 16, 2, 6, 0, 0, 3, 0, 16, 15, 4, // Three lanes of residuals.
    };
    km_mesh_frame frame;
    require(decode_content(content, sizeof content, &frame) == KM_OK);
    assert_memory_equal(frame.triangles, ((uint32_t[]){0, 1, 2, 1, 0, 3}), 6 * sizeof(uint32_t));
    assert_memory_equal(frame.values, ((int16_t[]){0, 0, 3, 8, 0, 3, 0, 8, 3, 8, -8, 5}),
                        12 * sizeof(int16_t));
}

TEST(damage_is_refused_or_gives_a_sound_mesh) {
    static uint8_t good[1 << 15], content[sizeof good];
    static face faces[MOST_TRIANGLES];
    km_random random = {3};
    make_torus(&random, 256, true);
    km_buffer bytes = {0};
    km_mesh_encode(&made.frame, &made.frame.triangle_count, 1, &bytes);
    size_t size = ZSTD_decompress(good, sizeof good, bytes.bytes, bytes.size), refused = 0;
    km_mesh_frame frame;
    for (size_t cut = 0; cut < bytes.size; cut += 7) {
        require(km_mesh_decode(decoder, bytes.bytes, cut, &frame, NULL) == KM_ERROR_FORMAT &&
                frame.triangle_count == 0);
    }
    for (int round = 0; round < 2000; round++) {
        memcpy(content, good, size);
        content[km_random_below(&random, round % 2 ? 500 : (uint32_t)size)] =
            (uint8_t)km_random_below(&random, 256);
        refused += decode_content(content, size, &frame) != KM_OK;
        list_faces(&frame, 0, frame.triangle_count, faces);
    }
    assert_between(refused, 500, 1999);

    km_mesh_decoder *small;
    km_error error;
    assert_ok(km_mesh_decoder_create(MOST_VERTICES, MOST_TRIANGLES - 1, &small, &error), error);
    require(km_mesh_decode(small, bytes.bytes, bytes.size, &frame, &error) == KM_ERROR_FORMAT);
    assert_contains(error.message, "1151 triangles announced");
    km_mesh_decoder_free(small);
    km_buffer_free(&bytes);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_triangles_come_back_each_in_its_part),
        cmocka_unit_test(a_smooth_surface_takes_under_two_and_a_half_bytes_a_vertex),
        cmocka_unit_test(a_square_decodes_as_the_format_says),
        cmocka_unit_test(damage_is_refused_or_gives_a_sound_mesh),
    };
    if (km_mesh_decoder_create(MOST_VERTICES, MOST_TRIANGLES, &decoder, NULL) != KM_OK) {
        return 1;
    }
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    km_mesh_decoder_free(decoder);
    return failures;
}
