// Writes a seeded vertex stream and what the C decoder makes of it, for decoders in other languages to match.
//
//   codec_write_streams body|wild SEED POINTS FRAMES
//
// The output is a run of records, each a 32-bit little-endian size and that many bytes: the model, then for
// each frame its bytes and its decoded points.
#include "tests/codec/link.h"
#include "tests/codec/samples.h"

#include <stdbool.h>
#include <stdio.h>

static void write_record(const void *bytes, size_t size) {
    const uint8_t header[] = {size, size >> 8, size >> 16, size >> 24};
    fwrite(header, 1, sizeof header, stdout);
    fwrite(bytes, 1, size, stdout);
}

int main(int argc, char **argv) {
    if (argc != 5) {
        fputs("usage: codec_write_streams body|wild SEED POINTS FRAMES\n", stderr);
        return 2;
    }
    bool wild = strcmp(argv[1], "wild") == 0;
    km_random random = {strtoul(argv[2], NULL, 10)};
    test_body body = {.point_count = strtoul(argv[3], NULL, 10), .height = 1.8f, .training_frames = 30};
    uint32_t frame_count = strtoul(argv[4], NULL, 10);

    uint32_t *order = KM_NEW(uint32_t, body.point_count);
    km_buffer model = wild ? test_wild_model(&random, body.point_count) : test_body_fit(body, order);
    test_link link = test_link_open(model, km_best_kernels());
    write_record(model.bytes, model.size);
    for (uint32_t frame = 0, pose = 0; frame < frame_count; frame++) {
        if (wild) {
            test_wild_settings(&random, body.point_count, link.encoder);
            test_wild_points(&random, body.point_count, link.points);
        } else {
            pose += km_random_below(&random, 3); // Some poses are held, and some are skipped.
            test_body_points(body, order, pose, link.points);
        }
        test_link_send(&link);
        write_record(link.frame, link.frame_size);
        write_record(km_vertex_decoder_points(link.decoder), link.points_size);
    }
    test_link_close(&link);
    km_buffer_free(&model);
    free(order);
    return fflush(stdout) != 0 || ferror(stdout);
}
