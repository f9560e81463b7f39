// The mesh stream, and the file of an unaligned character.
#include "character/private.h"
#include "codec/mesh_decoder.h"
#include "codec/mesh_encoder.h"
#include "tests/fuzz/targets.h"
#include "tests/puppet/clay.h"

#include <kinemesh/player.h>

#include <zstd.h>

enum { MOST_VERTICES = 300, MOST_TRIANGLES = 500 };

static const km_character *small_clay(void) {
    static const clay_clip clips[] = {{"idle", 2}, {"walk", 4, 1.2f, 4}};
    static km_character *character;
    if (!character) {
        character = test_build(
            clay_write("clay", CLAY_COLOURS, clips, KM_COUNT_OF(clips), "max_vertices: 40\n"), "clay.kmc");
    }
    return character;
}

// The input is the frame's content, for the fuzzer would get nowhere through zstd.
static km_buffer mesh_seed(void) {
    int16_t values[6 * KM_MAX_MESH_CHANNELS];
    for (size_t i = 0; i < KM_COUNT_OF(values); i++) {
        values[i] = (int16_t)(i * i % 61);
    }
    const uint32_t triangles[] = {0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 1, 5, 2,
                                  1, 5, 3, 2, 5, 4, 3, 5, 1, 4, 1, 3, 5};
    km_buffer frame = {0}, content = {0};
    km_mesh_encode(&(km_mesh_frame){6, 9, 256, true, values, triangles}, (uint32_t[]){9}, 1, &frame);
    size_t size = ZSTD_getFrameContentSize(frame.bytes, frame.size);
    ZSTD_decompress(km_buffer_grow(&content, size), size, frame.bytes, frame.size);
    km_buffer_free(&frame);
    return content;
}

static bool decodes(const uint8_t *bytes, size_t size) {
    static km_mesh_decoder *decoder;
    require(decoder || km_mesh_decoder_create(MOST_VERTICES, MOST_TRIANGLES, &decoder, NULL) == KM_OK);
    km_mesh_frame frame;
    km_status status = km_mesh_decode(decoder, bytes, size, &frame, NULL);
    require(frame.vertex_count <= MOST_VERTICES && frame.triangle_count <= MOST_TRIANGLES);
    for (size_t i = 0; i < 3 * (size_t)frame.triangle_count; i++) {
        require(frame.triangles[i] < frame.vertex_count);
    }
    return status == KM_OK;
}

static bool mesh_accepts(const uint8_t *bytes, size_t size) {
    size_t bound = ZSTD_compressBound(size);
    uint8_t *frame = KM_NEW(uint8_t, bound);
    bool good = decodes(frame, ZSTD_compress(frame, bound, bytes, size, 1));
    free(frame);
    return decodes(bytes, size) || good;
}

static km_buffer character_seed(void) {
    km_buffer bytes = {0};
    km_buffer_append(&bytes, small_clay()->file.bytes, small_clay()->file.size);
    return bytes;
}

static void play(const km_character *character) {
    const km_command commands[] = {
        {KM_COMMAND_GO_TO, .target = {0, 0, 1}}, {KM_COMMAND_MOTION, "walk"}, {KM_COMMAND_MOTION, "idle"}};
    km_player player;
    km_player_start(&player, character);
    for (size_t f = 0; f < 12 * KM_COUNT_OF(commands); f++) {
        km_step step;
        if (f % 12 == 0) {
            km_player_command(&player, character, &commands[f / 12], NULL, NULL);
        }
        km_player_step(&player, character, 0.11f, &step);
        km_pose_mesh mesh = km_pose_mesh_of(character, &step.pose);
        km_piece geometry = km_character_piece(character, mesh.geometry);
        decodes(geometry.bytes, geometry.size);
        require(mesh.parts[mesh.part_count - 1].material < character->info.material_count);
    }
}

static bool character_accepts(const uint8_t *bytes, size_t size) {
    km_character *character;
    km_status status = fuzz_open_character(bytes, size, &character);
    if (status == KM_OK && character->info.meshes.count > 0) {
        play(character);
    }
    km_character_close(character);
    return status == KM_OK;
}

const fuzz_target fuzz_mesh_targets[] = {
    {"mesh", mesh_seed, mesh_accepts},
    {"unaligned", character_seed, character_accepts},
    {0},
};
