// Moving textures from a real server. Sessions are stepped, so budgets are on the session's clock.
#include "tests/client/live.h"
#include "tests/puppet/costume.h"
#include "tests/server/guest.h"
#include "tests/server/http.h"

#include <openssl/sha.h>
#include <stdio.h>

enum { SIDE = 256, FPS = 30 };

static km_character *character;
static test_server server;

// Its top is the bluer, and it reddens with time.
static km_vec3 cloth(uint32_t clip, uint32_t frame, float u, float v) {
    (void)clip;
    return km_mix(costume_cloth(u + 0.001f * (float)frame, v), (km_vec3){(float)frame / FPS, 0.5f, v}, 0.5f);
}

static int start(void **state) {
    (void)state;
    character = test_build(
        costume_write("cloth", (costume){cloth, SIDE}, &(puppet_clip){"idle", 0.6f, .swing = 6}, 1, ""),
        "cloth.kmc");
    server =
        test_serve("--key-file", test_key_file(), "--guests", "player", test_path("cloth.kmc"), test_demo);
    return 0;
}

static int stop(void **state) {
    (void)state;
    test_server_stop(&server);
    km_character_close(character);
    return 0;
}

static test_client join(km_client_options options, bool basis) {
    options.stepped = true;
    test_client client = test_client_open(&server, NULL, options);
    test_client_spawn(&client, (km_client_entry){.view.basis = basis});
    return client;
}

// Two round trips come first, so that all which the last frame set off has been asked for and answered.
static const km_client_state *step(test_client *client, uint64_t tick) {
    for (int i = 0; i < 2; i++) {
        require(km_client_ping(client->client, 0) == KM_CLIENT_OK);
        test_client_await(client, KM_CLIENT_PONG);
    }
    test_client_advance(client, tick + 1);
    test_client_await(client, KM_CLIENT_FRAME);
    return km_client_state_of(client->client, client->character);
}

static const km_client_look *fetch(test_client *client, uint32_t number) {
    while (!km_client_look_of(client->client, client->character, number)) {
        require(!test_client_await(client, KM_CLIENT_LOOKS)->text);
    }
    const km_client_look *look = km_client_look_of(client->client, client->character, number);
    require(km_client_fetch_look(client->client, client->character, number, false) == KM_CLIENT_OK);
    while (!look->is_whole) {
        require(!test_client_await(client, KM_CLIENT_LOOKS)->text);
    }
    return look;
}

TEST(frames_on_both_streams_name_the_looks_that_a_player_shows) {
    for (int basis = 0; basis < 2; basis++) {
        test_client client = join((km_client_options){.looks = true}, false);
        require(km_client_set_view(client.client, client.character, &(km_client_view){basis}) ==
                KM_CLIENT_OK);
        test_client_await(&client, KM_CLIENT_VIEW);
        test_twin twin = test_twin_open(character);
        uint32_t most = 0;
        for (uint64_t tick = 0; tick < FPS; tick++) {
            const km_client_state *shown = step(&client, tick);
            test_twin_step(&twin);
            require(shown->model->has_looks && shown->view.basis == (uint32_t)basis);
            assert_int_equal(shown->looks.count, twin.step.looks.count);
            for (uint32_t i = 0; i < shown->looks.count; i++) {
                assert_int_equal(shown->looks.numbers[i], twin.step.looks.numbers[i]);
                assert_near(shown->looks.weights[i], twin.step.looks.weights[i], 0.005);
            }
            most = KM_MAX(most, shown->looks.count);
        }
        assert_int_equal(most, 2);
        test_twin_close(&twin);
        km_visit_close(&client);
    }
}

TEST(a_client_that_does_not_ask_gets_the_still_texture_alone) {
    test_client client = join((km_client_options){0}, false);
    const km_client_state *shown = step(&client, 0);
    require(shown->looks.count == 0 && shown->model->sections->image_size > 0);
    assert_int_equal(km_client_count(client.client)->image_bytes, 0);
    uint8_t pixel[4];
    assert_int_equal(
        km_client_read_texture(client.client, client.character, NULL, &(km_client_pixels){pixel, 1, 1}),
        KM_CLIENT_INVALID);
    km_visit_close(&client);
}

static uint32_t width_shown(const test_client *client, const km_client_state *state) {
    const km_client_look *look =
        km_client_look_of(client->client, client->character, state->looks.numbers[0]);
    return look ? look->texture.width : 0;
}

// One part may be asked for on credit.
TEST(textures_start_small_within_the_budget_and_cost_nothing_once_they_are_whole) {
    enum { RATE = 1600000, PART = 16384, SECONDS = 9 };
    test_client client = join((km_client_options){.looks = true, .look_rate = RATE}, false);
    const km_client_traffic *traffic = km_client_count(client.client);
    uint64_t bytes_a_second_ago = 0;
    uint32_t small = 0;
    for (uint64_t tick = 0; tick < (uint64_t)SECONDS * FPS; tick++) {
        uint32_t width = width_shown(&client, step(&client, tick));
        assert_between(traffic->frame_bytes + traffic->image_bytes, 0,
                       (double)(tick + 1) * RATE / 8 / FPS + PART);
        small += tick < FPS && width == SIDE / 2;
        require(tick < FPS || width > 0);
        require(tick < (uint64_t)(SECONDS - 1) * FPS ||
                (width == SIDE && traffic->image_bytes == bytes_a_second_ago));
        bytes_a_second_ago = tick < (uint64_t)(SECONDS - 1) * FPS ? traffic->image_bytes : bytes_a_second_ago;
    }
    assert_between(small, 10, FPS);
    km_visit_close(&client);
}

TEST(a_small_store_holds_small_textures) {
    enum { STORE = 120000 };
    test_client client = join((km_client_options){.looks = true, .look_store = STORE}, false);
    for (uint64_t tick = 0; tick < (uint64_t)3 * FPS; tick++) {
        uint32_t width = width_shown(&client, step(&client, tick)), held = 0;
        require(tick < FPS || width == SIDE / 2);
        const km_client_look *look;
        for (uint32_t k = 0; (look = km_client_look_of(client.client, client.character, k)); k++) {
            held += look->texture.size + look->flow.size;
        }
        assert_between(held, 0, STORE);
    }
    for (uint32_t k = 0; k < 12; k++) {
        fetch(&client, k);
    }
    require(!km_client_look_of(client.client, client.character, 0)->is_whole);
    km_visit_close(&client);
}

TEST(the_blend_of_two_looks_is_the_look_between_them) {
    test_client client = join((km_client_options){.looks = true}, false);
    fetch(&client, 2);
    fetch(&client, 14);
    km_pixels truth = costume_picture((costume){cloth, SIDE}, 0, 8), blend = km_pixels_create(SIDE + 3, SIDE);
    for (uint32_t bottom_up = 0; bottom_up < 2; bottom_up++) {
        km_client_pixels pixels = {blend.rgba, SIDE, SIDE, 4 * blend.width, bottom_up};
        require(km_client_read_texture(client.client, client.character,
                                       &(km_client_looks){2, {2, 14}, {0.5f, 0.5f}},
                                       &pixels) == KM_CLIENT_OK);
        double misses = 0;
        for (uint32_t i = 0; i < SIDE * SIDE; i++) {
            const uint8_t *wanted = km_pixel(&truth, i % SIDE, bottom_up ? SIDE - 1 - i / SIDE : i / SIDE);
            misses += km_distance(km_colour_of_bytes(km_pixel(&blend, i % SIDE, i / SIDE)),
                                  km_colour_of_bytes(wanted));
        }
        assert_between(misses / (SIDE * SIDE), 0, 0.012); // A cross-fade misses by over twice this.
    }
    free(truth.rgba);
    free(blend.rgba);
    km_visit_close(&client);
}

TEST(record_writes_the_textures_and_counts_their_bytes_apart) {
    test_process recorded = test_succeed(test_kinemesh("record", server.url, "--character", "puppet",
                                                       "--script", test_write_text("short.txt", "0.2 end\n"),
                                                       "-o", test_path("recorded/%04d.obj"), "--json"));
    assert_between(strtod(strstr(recorded.out, "\"image_bytes\":") + 14, NULL), 6 * 10000, 1e6);
    assert_between(strtod(strstr(recorded.out, "\"frame_bytes\":") + 14, NULL), 1, 10000);
    test_succeed(test_kinemesh("build", test_write_text("recorded.yaml", "clips: {idle: recorded}\n"), "-o",
                               test_path("recorded.kmc")));
    assert_contains(test_succeed(test_kinemesh("info", test_path("recorded.kmc"))).out, "looks: 6, each");
}

TEST(a_blob_is_served_by_its_hash_and_only_to_those_who_may_see_its_character) {
    km_blob blob = km_character_blob(character, km_character_look(character, 3)->first_texture);
    uint8_t digest[SHA256_DIGEST_LENGTH];
    SHA256(blob.bytes, blob.size, digest);
    char path[80] = "/blob/", *hash = path + strlen(path);
    for (size_t i = 0; i < sizeof digest; i++) {
        snprintf(hash + 2 * i, 3, "%02x", digest[i]);
    }
    test_response response = test_get(&server, path);
    require(response.status == 200 && response.length == blob.size &&
            memcmp(response.body, blob.bytes, blob.size) == 0);
    assert_contains(response.head, "image/jpeg");
    assert_contains(response.head, "immutable");

    test_guest allowed = test_enter(&server, NULL, test_mint("--characters", "puppet").out),
               barred = test_enter(&server, NULL, test_mint("--characters", "demo").out);
    const Kinemesh__Reply *reply =
        test_ask(&allowed, TEST_BODY(FETCH_BLOB, FetchBlob, fetch_blob, 1, hash, 100, 300));
    require(reply->blob.len == 300 && memcmp(reply->blob.data, blob.bytes + 100, reply->blob.len) == 0);
    test_ask_in_vain(&allowed, TEST_BODY(FETCH_BLOB, FetchBlob, fetch_blob, 2, hash, (uint32_t)blob.size),
                     "ends before");
    test_ask_in_vain(&barred, TEST_BODY(FETCH_BLOB, FetchBlob, fetch_blob, 1, hash),
                     "no blob with that hash");
    hash[0] = hash[0] == '0' ? '1' : '0';
    assert_int_equal(test_get(&server, path).status, 404);
    test_websocket_close(&allowed.websocket);
    test_websocket_close(&barred.websocket);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_on_both_streams_name_the_looks_that_a_player_shows),
        cmocka_unit_test(a_client_that_does_not_ask_gets_the_still_texture_alone),
        cmocka_unit_test(textures_start_small_within_the_budget_and_cost_nothing_once_they_are_whole),
        cmocka_unit_test(a_small_store_holds_small_textures),
        cmocka_unit_test(the_blend_of_two_looks_is_the_look_between_them),
        cmocka_unit_test(record_writes_the_textures_and_counts_their_bytes_apart),
        cmocka_unit_test(a_blob_is_served_by_its_hash_and_only_to_those_who_may_see_its_character),
    };
    return cmocka_run_group_tests(tests, start, stop);
}
