// Models and frames in an engine's axes and buffers.
#include "base/vector.h"
#include "tests/client/cases.h"
#include "tests/puppet/puppet.h"

enum { COUNT = 4 * PUPPET_TUBE, MOST = 2 * COUNT };

typedef struct picture {
    km_vec3 positions[MOST], normals[MOST];
    km_client_placement placement;
} picture;

static km_client *client;
static uint32_t characters[2]; // The second has turned and is far from the origin.

static void play(uint32_t space, const Kinemesh__ServerMessage *description, const char *name, size_t ticks) {
    km_client_destroy(client);
    client = test_case_client((km_client_options){space}, description, characters);
    json_t *recorded = test_case_load(name);
    for (size_t i = 0; i < ticks; i++) {
        km_buffer message = test_case_message(json_array_get(json_object_get(recorded, "steps"), i));
        km_client_feed(client, message.bytes, (uint32_t)message.size);
        km_buffer_free(&message);
    }
    while (km_client_next(client)) {
    }
    json_decref(recorded);
}

static const km_client_model *model(void) {
    return km_client_state_of(client, characters[0])->model;
}

static picture draw(int which, bool in_world, float lag) {
    picture made = {0};
    km_client_buffers buffers = {made.positions, made.normals, .vertex_capacity = MOST, .in_world = in_world,
                                 .lag = lag};
    require(km_client_read(client, characters[which], &buffers, &made.placement) == KM_CLIENT_OK);
    return made;
}

static km_vec3 face_normal(const picture *drawn, const uint32_t *corners) {
    const km_vec3 *at = drawn->positions;
    return km_cross(km_subtract(at[corners[1]], at[corners[0]]), km_subtract(at[corners[2]], at[corners[0]]));
}

static km_vec3 rotate(const float quaternion[4], km_vec3 v) {
    km_vec3 axis = {quaternion[0], quaternion[1], quaternion[2]}, twice = km_scale(km_cross(axis, v), 2);
    return km_add(km_add_scaled(v, twice, quaternion[3]), km_cross(axis, twice));
}

TEST(each_engine_gets_its_own_axes_units_and_winding) {
    // From each engine's manual: the character's left, up and forward; and whether (b - a) x (c - a), taken
    // in its coordinates, points out of a front face.
    static const struct {
        km_vec3 left, up, forward;
        float units, outwards;
    } engines[] = {
        [KM_CLIENT_SPACE_NATIVE] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, 1, 1},
        [KM_CLIENT_SPACE_UNITY] = {{-1, 0, 0}, {0, 1, 0}, {0, 0, 1}, 1, 1},
        [KM_CLIENT_SPACE_UNREAL] = {{0, -1, 0}, {0, 0, 1}, {1, 0, 0}, 100, -1},
        [KM_CLIENT_SPACE_GODOT] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, 1, -1},
    };
    play(KM_CLIENT_SPACE_NATIVE, NULL, "basis.json", 20);
    picture native = draw(1, true, 0);
    for (uint32_t space = 0; space < KM_COUNT_OF(engines); space++) {
        play(space, NULL, "basis.json", 20);
        picture world = draw(1, true, 0), local = draw(1, false, 0);
        const double *place = local.placement.position;
        for (int i = 0; i < COUNT; i++) {
            km_vec3 got = km_scale(world.positions[i], 1 / engines[space].units);
            km_vec3 seen = {km_dot(got, engines[space].left), km_dot(got, engines[space].up),
                            km_dot(got, engines[space].forward)};
            assert_between(km_distance(seen, native.positions[i]), 0, 3e-4);
            km_vec3 placed = km_add(rotate(local.placement.rotation, local.positions[i]),
                                    (km_vec3){(float)place[0], (float)place[1], (float)place[2]});
            assert_between(km_distance(placed, world.positions[i]) / engines[space].units, 0, 3e-4);
            assert_between(km_distance(rotate(local.placement.rotation, local.normals[i]), world.normals[i]),
                           0, 1e-4);
        }
        double agreement = 0;
        for (size_t i = 0; i < model()->triangle_count; i++) {
            const uint32_t *corners = &model()->triangles[3 * i];
            agreement += km_dot(km_normalize(face_normal(&local, corners)), local.normals[corners[0]]);
        }
        assert_between(agreement / model()->triangle_count * engines[space].outwards, 0.7, 1);
    }
    assert_null(km_client_create(&(km_client_options){KM_COUNT_OF(engines)}));
}

TEST(commands_and_places_come_from_the_engines_axes) {
    play(KM_CLIENT_SPACE_UNREAL, NULL, "vertex.json", 0);
    uint32_t size, third;
    km_client_spawn(client, &(km_client_entry){"", {300, 50, 0}, {0, -1, 0}}, &third);
    km_client_steer(
        client, characters[0],
        &(km_client_command){KM_CLIENT_REACH, .points = (float[]){40, -20, 150}, .point_count = 1});
    const uint8_t *bytes = km_client_output(client, &size);
    Kinemesh__ClientMessage *spawn = kinemesh__client_message__unpack(NULL, size, bytes);
    bytes = km_client_output(client, &size);
    Kinemesh__ClientMessage *reach = kinemesh__client_message__unpack(NULL, size, bytes);
    require(spawn->spawn->x == -0.5f && spawn->spawn->z == 3);
    assert_near(spawn->spawn->heading, 90, 1e-4);
    require(reach->command->reach->x == 0.2f && reach->command->reach->y == 1.5f &&
            reach->command->reach->z == 0.4f);
    kinemesh__client_message__free_unpacked(spawn, NULL);
    kinemesh__client_message__free_unpacked(reach, NULL);
}

TEST(normals_are_unit_vectors_across_a_tube_on_every_stream_and_level) {
    for (size_t ticks = 1; ticks <= 12; ticks++) {
        play(KM_CLIENT_SPACE_NATIVE, NULL, "views.json", ticks);
        for (int which = 0; which < 2; which++) {
            picture drawn = draw(which, false, 0);
            for (int i = 0; i < COUNT; i++) {
                assert_near(km_length(drawn.normals[i]), 1, 1e-5);
            }
            const km_vec3 *ring = &drawn.positions[3 * PUPPET_SIDES]; // Half way up the trunk.
            km_vec3 across = km_normalize(km_subtract(ring[0], ring[PUPPET_SIDES / 2]));
            if (km_client_state_of(client, characters[which])->view.level == 0) {
                assert_between(fabsf(km_dot(drawn.normals[3 * PUPPET_SIDES], across)), 0.95, 1.001);
            }
        }
    }
}

TEST(lag_goes_from_the_latest_frame_to_the_one_before) {
    const char *names[] = {"vertex.json", "basis.json", "views.json"};
    for (size_t i = 0; i < KM_COUNT_OF(names); i++) {
        play(KM_CLIENT_SPACE_NATIVE, NULL, names[i], 9); // In views.json, the next is of the other stream.
        picture before = draw(0, true, 0);
        play(KM_CLIENT_SPACE_NATIVE, NULL, names[i], 10);
        picture now = draw(0, true, 0), back = draw(0, true, 1), between = draw(0, true, 0.25f);
        require(km_distance(now.positions[0], before.positions[0]) > 0.005);
        for (int v = 0; v < COUNT; v++) {
            assert_between(km_distance(back.positions[v], before.positions[v]), 0, 1e-4);
            assert_between(
                km_distance(between.positions[v], km_mix(now.positions[v], before.positions[v], 0.25f)), 0,
                2e-3);
        }
    }
}

TEST(a_stride_leaves_the_bytes_between_alone) {
    enum { STRIDE = 29, NORMAL = 13, MARK = 0xa5 };
    play(KM_CLIENT_SPACE_NATIVE, NULL, "vertex.json", 0);
    uint8_t bytes[COUNT * STRIDE];
    memset(bytes, MARK, sizeof bytes);
    km_client_buffers buffers = {bytes, bytes + NORMAL, STRIDE, STRIDE, COUNT};
    assert_int_equal(km_client_read(client, characters[0], &buffers, NULL), KM_CLIENT_INVALID);
    assert_contains(km_client_error(client), "no frame yet");
    play(KM_CLIENT_SPACE_NATIVE, NULL, "vertex.json", 3);
    picture packed = draw(0, false, 0);
    require(km_client_read(client, characters[0], &buffers, NULL) == KM_CLIENT_OK);
    for (size_t i = 0; i < COUNT; i++) {
        const uint8_t *vertex = &bytes[i * STRIDE];
        assert_memory_equal(vertex, &packed.positions[i], 12);
        assert_memory_equal(vertex + NORMAL, &packed.normals[i], 12);
        require(vertex[12] == MARK && vertex[25] == MARK && vertex[28] == MARK);
    }
    buffers.vertex_capacity--;
    assert_int_equal(km_client_read(client, characters[0], &buffers, NULL), KM_CLIENT_INVALID);
    assert_contains(km_client_error(client), "the model has 168");
}

// Odd triangles get the second of three materials, and UVs of their own.
TEST(seams_are_split_and_triangles_sorted_by_material) {
    km_buffer bytes = test_case_file("figure.description");
    Kinemesh__ServerMessage *message = kinemesh__server_message__unpack(NULL, bytes.size, bytes.bytes);
    Kinemesh__Description *plain = message->description, dressed = *plain;
    float uvs[2 * MOST], colour[] = {1, 0.5f, 0.25f, 1};
    for (size_t i = 0; i < MOST; i++) {
        uvs[2 * i] = (float)i;
        uvs[2 * i + 1] = 0.25f;
    }
    uint32_t *corners = KM_NEW(uint32_t, plain->n_triangles),
             *parts = KM_NEW(uint32_t, plain->n_triangles / 3);
    for (size_t i = 0; i < plain->n_triangles; i++) {
        corners[i] = plain->triangles[i] + COUNT * (parts[i / 3] = i / 3 % 2);
    }
    Kinemesh__Image *image = TEST_MESSAGE(Image, image, "image/png", {3, (uint8_t *)"png"});
    Kinemesh__Material *even = TEST_MESSAGE(Material, material, "even", 4, colour);
    Kinemesh__Material *odd =
        TEST_MESSAGE(Material, material, "odd", 4, colour, .texture_case = KINEMESH__MATERIAL__TEXTURE_IMAGE);
    dressed.n_uvs = KM_COUNT_OF(uvs), dressed.uvs = uvs;
    dressed.n_uv_triangles = plain->n_triangles, dressed.uv_triangles = corners;
    dressed.n_triangle_materials = plain->n_triangles / 3, dressed.triangle_materials = parts;
    dressed.n_materials = 3, dressed.materials = (Kinemesh__Material *[]){even, odd, even};
    dressed.n_images = 1, dressed.images = &image;
    message->description = &dressed;
    play(KM_CLIENT_SPACE_UNREAL, message, "vertex.json", 3);

    const km_client_section *sections = model()->sections;
    require(model()->section_count == 2 && !sections[0].image && sections[1].image_size == 3 &&
            sections[1].colour[2] == 0.25f);
    require(model()->source_vertex_count == COUNT && model()->vertex_count == MOST);
    picture drawn = draw(0, false, 0);
    for (size_t i = 0; i < plain->n_triangles; i++) {
        uint32_t got = model()->triangles[3 * (sections[parts[i / 3]].first_triangle + i / 6) + i % 3],
                 source = plain->triangles[i];
        require(model()->uvs[2 * (size_t)got] == (float)corners[i] &&
                model()->uvs[2 * (size_t)got + 1] == 0.75f);
        require(km_distance(drawn.positions[got], drawn.positions[source]) == 0);
        require(km_distance(drawn.normals[got], drawn.normals[source]) == 0);
    }
    message->description = plain;
    kinemesh__server_message__free_unpacked(message, NULL);
    km_buffer_free(&bytes);
    free(corners);
    free(parts);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_engine_gets_its_own_axes_units_and_winding),
        cmocka_unit_test(commands_and_places_come_from_the_engines_axes),
        cmocka_unit_test(normals_are_unit_vectors_across_a_tube_on_every_stream_and_level),
        cmocka_unit_test(lag_goes_from_the_latest_frame_to_the_one_before),
        cmocka_unit_test(a_stride_leaves_the_bytes_between_alone),
        cmocka_unit_test(seams_are_split_and_triangles_sorted_by_material),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    km_client_destroy(client);
    return failures;
}
