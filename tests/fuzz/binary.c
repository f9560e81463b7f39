// The character file, both streams, and a client's commands.
#include "base/file.h"
#include "character/private.h"
#include "codec/coefficients.h"
#include "proto/wire.h"
#include "tests/codec/link.h"
#include "tests/codec/samples.h"
#include "tests/fuzz/targets.h"
#include "tests/puppet/puppet.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

const km_character *fuzz_puppet(void) {
    static const puppet_clip clips[] = {{"idle", 0.1f},
                                        {"slow", 0.3f, 1, 0.3f},
                                        {"fast", 0.3f, 2, 0.3f, 30},
                                        {"hop", 0.2f, .point = {0, 0, 1}}};
    static km_character *character;
    if (!character) {
        character = puppet_build(
            "puppet", 2, clips, KM_COUNT_OF(clips),
            "tolerance: 1\nmotions:\n  idle: {loop: true, clips: [idle]}\n  hop: {clips: [hop]}\n"
            "  move: {loop: true, parameters: [speed, turn], clips: [slow, fast]}\n"
            "transitions: [{from: move, to: idle, via: hop}]\n" PUPPET_JOINTS);
    }
    return character;
}

static void play(const km_character *character, km_player *player, const km_command *command) {
    int16_t *points = KM_NEW(int16_t, 3 * (size_t)character->info.point_stride);
    km_step step;
    km_player_command(player, character, command, NULL, NULL);
    for (int f = 0; f < 6; f++) {
        km_player_step(player, character, 0.15f, &step);
        km_character_motion(character, step.motion);
    }
    km_pose_blend(character, &step.pose, points);
    km_pose_coefficients(character, &step.pose, (float[KM_MAX_COMPONENTS]){0});
    free(points);
}

static km_buffer character_seed(void) {
    km_buffer bytes = {0};
    km_buffer_append(&bytes, fuzz_puppet()->file.bytes, fuzz_puppet()->file.size);
    return bytes;
}

km_status fuzz_open_character(const uint8_t *bytes, size_t size, km_character **character) {
    enum { SIZE_AT = 16, HEADER_SIZE = 32 };
    uint8_t *mended = km_duplicate(bytes, size, 1);
    if (size >= HEADER_SIZE) {
        memcpy(mended + SIZE_AT, (uint64_t[]){size, XXH3_64bits(bytes + HEADER_SIZE, size - HEADER_SIZE)},
               16);
    }
    km_status status = km_character_open(fuzz_write("input.kmc", mended, size), character, &(km_error){0});
    free(mended);
    return status;
}

static bool character_accepts(const uint8_t *bytes, size_t size) {
    km_character *character;
    km_status status = fuzz_open_character(bytes, size, &character);
    if (status == KM_OK) {
        const km_command commands[] = {{KM_COMMAND_GO_TO, .target = {1, 0, 1}},
                                       {KM_COMMAND_MOTION, "hop"},
                                       {KM_COMMAND_MOTION, "move"},
                                       {KM_COMMAND_MOTION, "idle"},
                                       {KM_COMMAND_REACH}};
        km_player player;
        km_player_start(&player, character);
        for (size_t i = 0; i < KM_COUNT_OF(commands); i++) {
            play(character, &player, &commands[i]);
        }
        km_character_close(character);
    }
    return status == KM_OK;
}

// The model's size in two bytes, the model, and a frame.
static km_buffer stream_seed(void) {
    km_random random = {1};
    km_buffer model = test_wild_model(&random, 40), bytes = {0};
    test_link link = test_link_open(model, km_best_kernels());
    test_wild_points(&random, link.point_count, link.points);
    test_link_encode(&link);
    km_buffer_append(&bytes, &(uint16_t){(uint16_t)model.size}, 2);
    km_buffer_append(&bytes, model.bytes, model.size);
    km_buffer_append(&bytes, link.frame, link.frame_size);
    test_link_close(&link);
    km_buffer_free(&model);
    return bytes;
}

static bool stream_accepts(const uint8_t *bytes, size_t size) {
    size_t frame_at = size < 2 ? SIZE_MAX : 2 + (size_t)(bytes[0] | bytes[1] << 8);
    km_vertex_model *model;
    if (frame_at > size || km_vertex_model_open(bytes + 2, frame_at - 2, &model, NULL) != KM_OK) {
        return false;
    }
    km_vertex_decoder *decoders[2];
    km_status statuses[2];
    for (int i = 0; i < 2; i++) {
        require(km_vertex_decoder_create(model, i ? km_best_kernels() : KM_KERNELS_SCALAR, &decoders[i],
                                         NULL) == KM_OK);
        statuses[i] = km_vertex_decode(decoders[i], bytes + frame_at, size - frame_at, NULL);
    }
    require(statuses[0] == statuses[1] &&
            memcmp(km_vertex_decoder_points(decoders[0]), km_vertex_decoder_points(decoders[1]),
                   3 * sizeof(int16_t) * km_vertex_model_point_stride(model)) == 0);
    km_vertex_decoder_free(decoders[0]);
    km_vertex_decoder_free(decoders[1]);
    km_vertex_model_close(model);
    return statuses[0] == KM_OK;
}

static km_buffer basis_seed(void) {
    km_buffer bytes = {0};
    km_buffer_append(&bytes, fuzz_puppet()->info.basis, fuzz_puppet()->info.basis_size);
    return bytes;
}

static bool basis_accepts(const uint8_t *bytes, size_t size) {
    km_basis *basis;
    if (km_basis_open(bytes, size, fuzz_puppet()->info.point_count, &basis, NULL) != KM_OK) {
        return false;
    }
    int16_t points[3 * (PUPPET_MOST_VERTICES + 32)];
    km_basis_expand(basis, (float[KM_MAX_COMPONENTS]){1e8f, -1e8f, 3}, points);
    km_basis_close(basis);
    return true;
}

enum { FUZZED_COMPONENTS = 24 };

static km_buffer coefficients_seed(void) {
    km_buffer bytes = {0};
    bytes.size = km_coefficients_encode(
        &(km_coefficient_state){0}, (float[FUZZED_COMPONENTS]){1, [8] = 300, [16] = 1e6f}, FUZZED_COMPONENTS,
        16, km_buffer_grow(&bytes, KM_COEFFICIENT_FRAME_BOUND));
    return bytes;
}

static bool coefficients_accept(const uint8_t *bytes, size_t size) {
    float coefficients[FUZZED_COMPONENTS];
    return km_coefficients_decode(&(km_coefficient_state){.precision = 255}, bytes, size, FUZZED_COMPONENTS,
                                  coefficients, NULL) == KM_OK;
}

static km_buffer command_seed(void) {
    km_command command = {KM_COMMAND_PATH, "", 1, {{"speed", 1}}, 3, {{0, 0}, {0, 1}, {1, 1}}};
    km_wire_command wire = {.message = KINEMESH__COMMAND__INIT};
    km_command_to_wire(&command, &wire);
    km_buffer bytes = {0};
    kinemesh__command__pack(&wire.message,
                            km_buffer_grow(&bytes, kinemesh__command__get_packed_size(&wire.message)));
    return bytes;
}

static bool command_accepts(const uint8_t *bytes, size_t size) {
    Kinemesh__Command *message = kinemesh__command__unpack(NULL, size, bytes);
    km_command command;
    bool good = message && km_command_from_wire(message, &command, &(km_error){0}) == KM_OK;
    if (good) {
        km_player player;
        km_step step;
        km_player_start(&player, fuzz_puppet());
        play(fuzz_puppet(), &player, &command);
        km_player_step(&player, fuzz_puppet(), 1, &step);
        require(isfinite(step.pose.placement.x + step.pose.placement.z + step.pose.placement.heading));
    }
    kinemesh__command__free_unpacked(message, NULL);
    return good;
}

const fuzz_target fuzz_binary_targets[] = {
    {"character", character_seed, character_accepts},
    {"stream", stream_seed, stream_accepts},
    {"basis", basis_seed, basis_accepts},
    {"coefficients", coefficients_seed, coefficients_accept},
    {"command", command_seed, command_accepts},
    {0},
};
