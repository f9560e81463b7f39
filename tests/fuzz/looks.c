// Looks: in a character file, and as a client gets them.
#include "character/private.h"
#include "clients/c/images.h"
#include "server/blobs.h"
#include "tests/client/cases.h"
#include "tests/fuzz/targets.h"
#include "tests/puppet/costume.h"

#include <kinemesh/player.h>

enum { SIDE = 16, MOST_SIDE = 256, MOST_ANSWERS = 64 };

static km_vec3 drifting(uint32_t clip, uint32_t frame, float u, float v) {
    return costume_cloth(u + 0.02f * (float)(frame + clip), v);
}

static km_buffer file_seed(void) {
    const char *manifest =
        costume_write("dressed", (costume){drifting, SIDE}, &(puppet_clip){"idle", 0.1f, .swing = 5}, 1, "");
    km_character *character = test_build(manifest, "dressed.kmc");
    km_buffer bytes = {0};
    km_buffer_append(&bytes, character->file.bytes, character->file.size);
    km_character_close(character);
    return bytes;
}

static bool file_accepts(const uint8_t *bytes, size_t size) {
    km_character *character;
    if (fuzz_open_character(bytes, size, &character) != KM_OK) {
        return false;
    }
    km_blobs blobs = km_blobs_create(character, false);
    km_player player;
    km_player_start(&player, character);
    for (int f = 0; f < 4; f++) {
        km_step step;
        km_player_step(&player, character, 0.03f, &step);
        for (uint32_t i = 0; i < step.looks.count; i++) {
            require(step.looks.numbers[i] < character->info.looks.count && step.looks.weights[i] <= 1);
        }
    }
    km_blobs_free(&blobs);
    km_character_close(character);
    return true;
}

static km_buffer image_file(bool is_png) {
    km_pixels pixels = costume_picture((costume){drifting, SIDE}, 0, 0);
    km_buffer file = {0};
    is_png ? km_png_encode(&pixels, &file) : km_jpeg_encode(&pixels, 50, &file);
    free(pixels.rgba);
    return file;
}

static km_buffer jpeg_seed(void) {
    return image_file(false);
}

static km_buffer png_seed(void) {
    return image_file(true);
}

static bool image_accepts(const uint8_t *bytes, size_t size) {
    km_picture picture;
    if (km_decode_image(&(km_client_image){bytes, (uint32_t)size, SIDE, SIDE}, size % SIDE, &picture, NULL) !=
        KM_OK) {
        return false;
    }
    uint8_t blend[4 * 5 * 3];
    km_blend_looks((km_blend_term[]){{picture, picture, 0.5f}, {picture, {0}, 0.5f}}, 2, 1, 5, 3, blend, 20);
    free((void *)picture.rgba);
    return true;
}

// The input is an Appearance. A blob's hash says which of two images the server answers with, if it has one.
static km_buffer list_seed(void) {
    static char hashes[2][65];
    Kinemesh__Blob blobs[2], *list[] = {&blobs[0], &blobs[1]};
    for (int is_png = 0; is_png < 2; is_png++) {
        km_buffer file = image_file(is_png);
        blobs[is_png] = *TEST_MESSAGE(Blob, blob, memset(hashes[is_png], '0' + is_png, 64),
                                      (uint32_t)file.size, SIDE, SIDE);
        km_buffer_free(&file);
    }
    Kinemesh__Shot *shot = TEST_MESSAGE(Shot, shot, 1, 12, (float[12]){1}, 3, (float[3]){2}, 1, list);
    Kinemesh__Look *looks[] = {TEST_MESSAGE(Look, look, 2, list, &blobs[1], 1, 1, &shot),
                               TEST_MESSAGE(Look, look, 1, list)};
    Kinemesh__Appearance *appearance = TEST_MESSAGE(Appearance, appearance, 2, looks, 0.001f);
    km_buffer bytes = {0};
    kinemesh__appearance__pack(appearance,
                               km_buffer_grow(&bytes, kinemesh__appearance__get_packed_size(appearance)));
    return bytes;
}

static void answer(km_client *client, const uint8_t *list, size_t list_size) {
    uint32_t size;
    const uint8_t *bytes;
    for (int i = 0; i < MOST_ANSWERS && (bytes = km_client_output(client, &size)); i++) {
        Kinemesh__ClientMessage *message = kinemesh__client_message__unpack(NULL, size, bytes);
        if (message && message->body_case == KINEMESH__CLIENT_MESSAGE__BODY_FETCH_BLOB) {
            char kind = message->fetch_blob->hash[0];
            km_buffer file = image_file(kind == '1');
            ProtobufCBinaryData blob = kind == 'l' ? (ProtobufCBinaryData){list_size, (uint8_t *)list}
                                                   : (ProtobufCBinaryData){file.size, file.bytes};
            test_feed(client, TEST_SAYS(REPLY, Reply, reply, message->fetch_blob->id,
                                        KINEMESH__REPLY__RESULT_BLOB, .blob = blob));
            km_buffer_free(&file);
        } else if (message && message->body_case == KINEMESH__CLIENT_MESSAGE__BODY_SPAWN) {
            test_feed(client,
                      TEST_SAYS(REPLY, Reply, reply, message->spawn->id, KINEMESH__REPLY__RESULT_SPAWNED,
                                .spawned = TEST_MESSAGE(Spawned, spawned, 2, "puppet", 30)));
        }
        kinemesh__client_message__free_unpacked(message, NULL);
        while (km_client_next(client)) {
        }
    }
}

static bool use_look(km_client *client, uint32_t character, uint32_t number) {
    const km_client_look *look = km_client_look_of(client, character, number);
    if (!look || look->texture.width > MOST_SIDE || look->texture.height > MOST_SIDE) {
        return false;
    }
    require(look->shot_count == 0 || look->shots[look->shot_count - 1].image.size > 0);
    uint8_t rgba[4 * 2 * 2];
    km_client_looks looks = {2, {number, look->next}, {0.5f, 0.5f}};
    return km_client_read_texture(client, character, &looks, &(km_client_pixels){rgba, 2, 2}) == KM_CLIENT_OK;
}

static bool list_accepts(const uint8_t *bytes, size_t size) {
    uint32_t characters[2];
    km_client *client = test_case_client(
        (km_client_options){.stepped = true, .looks = true, .look_store = 1000}, NULL, characters);
    km_buffer recorded = test_case_file("figure.description");
    Kinemesh__ServerMessage *message = kinemesh__server_message__unpack(NULL, recorded.size, recorded.bytes);
    message->description->checksum++;
    message->description->appearance = TEST_MESSAGE(Blob, blob, "list", (uint32_t)size);
    test_feed(client, message);
    message->description->appearance = NULL;
    require(km_client_spawn(client, NULL, characters) == KM_CLIENT_OK);
    bool is_drawn = false;
    for (uint32_t number = 0; number < 3; number++) {
        answer(client, bytes, size);
        km_client_fetch_look(client, characters[0], number, true);
        answer(client, bytes, size);
        is_drawn |= use_look(client, characters[0], number);
    }
    kinemesh__server_message__free_unpacked(message, NULL);
    km_buffer_free(&recorded);
    km_client_destroy(client);
    return is_drawn;
}

const fuzz_target fuzz_look_targets[] = {
    {"character-looks", file_seed, file_accepts},
    {"client-jpeg", jpeg_seed, image_accepts},
    {"client-png", png_seed, image_accepts},
    {"client-looks", list_seed, list_accepts},
    {0},
};
