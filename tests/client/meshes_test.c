// The mesh stream, through the layer that has no I/O. With a path, it writes the recorded case there instead.
#include "base/vector.h"
#include "clients/c/pieces.h"
#include "tests/client/mesh_case.h"

typedef struct rig {
    json_t *recorded;
    km_client *client;
    uint32_t characters[2];
} rig;

// As an engine might lay them out.
typedef struct drawn {
    struct vertex {
        km_vec3 position, normal;
        uint8_t colour[4];
        float uv[2];
    } vertices[400];
    uint32_t triangles[3 * 700];
    km_client_placement placement;
    const km_client_mesh *mesh;
} drawn;

static double number(const json_t *object, const char *key) {
    return json_number_value(json_object_get(object, key));
}

static rig rig_open(uint32_t space) {
    rig r = {test_case_load("meshes/stream.json")};
    km_buffer bytes = test_case_message(json_object_get(r.recorded, "description"));
    Kinemesh__ServerMessage *description = kinemesh__server_message__unpack(NULL, bytes.size, bytes.bytes);
    km_client_options options = {space, .meshes = true,
                                 .mesh_store = (uint32_t)number(r.recorded, "mesh_store")};
    r.client = test_case_client(options, description, r.characters);
    kinemesh__server_message__free_unpacked(description, NULL);
    km_buffer_free(&bytes);
    return r;
}

static void rig_close(rig *r) {
    km_client_destroy(r->client);
    json_decref(r->recorded);
}

// NULL past the last.
static const json_t *feed(rig *r, size_t index) {
    const json_t *step = json_array_get(json_object_get(r->recorded, "steps"), index);
    if (step) {
        km_buffer message = test_case_message(step);
        require(km_client_feed(r->client, message.bytes, (uint32_t)message.size) == KM_CLIENT_OK);
        km_buffer_free(&message);
    }
    return step;
}

static void play(rig *r, size_t index) {
    feed(r, index);
    while (km_client_next(r->client)) {
    }
}

static km_client_mesh_buffers buffers_in(drawn *d, bool in_world) {
    struct vertex *first = d->vertices;
    return (km_client_mesh_buffers){
        {&first->position, &first->normal, sizeof *first, sizeof *first, KM_COUNT_OF(d->vertices), in_world},
        first->uv,
        first->colour,
        d->triangles,
        sizeof *first,
        sizeof *first,
        KM_COUNT_OF(d->triangles) / 3};
}

static void draw(rig *r, uint32_t character, bool in_world, drawn *d) {
    km_client_mesh_buffers buffers = buffers_in(d, in_world);
    require(km_client_read_mesh(r->client, character, &buffers, &d->placement) == KM_CLIENT_OK);
    d->mesh = km_client_state_of(r->client, character)->mesh;
}

static uint32_t crc_of(const drawn *d, double uv_steps) {
    uint32_t crc = 0;
    for (const struct vertex *v = d->vertices; v != d->vertices + d->mesh->vertex_count; v++) {
        const float position[] = {v->position.x, v->position.y, v->position.z};
        for (int k = 0; k < 3; k++) {
            crc = test_crc_add(crc, lroundf(position[k] / TEST_MESH_UNIT), 2);
        }
        for (int k = 0; d->mesh->has_uvs && k < 2; k++) {
            crc = test_crc_add(crc, lround(v->uv[k] * uv_steps), 2);
        }
        for (int k = 0; d->mesh->has_colours && k < 4; k++) {
            crc = test_crc_add(crc, v->colour[k], 1);
        }
    }
    for (size_t i = 0; i < 3 * (size_t)d->mesh->triangle_count; i++) {
        crc = test_crc_add(crc, d->triangles[i], 4);
    }
    return crc;
}

static void compare(rig *r, const json_t *wanted) {
    drawn d;
    draw(r, r->characters[(int)number(wanted, "instance")], false, &d);
    assert_int_equal(d.mesh->vertex_count, number(wanted, "vertices"));
    assert_int_equal(3 + 2 * d.mesh->has_uvs + 4 * d.mesh->has_colours, number(wanted, "channels"));
    assert_int_equal(crc_of(&d, number(wanted, "uv_steps")), number(wanted, "crc"));
    assert_int_equal(d.mesh->section_count, 2);
    for (uint32_t i = 0, first = 0; i < 2; first += d.mesh->sections[i++].triangle_count) {
        const km_client_section *section = &d.mesh->sections[i];
        int count, material;
        const char *image;
        require(json_unpack(json_array_get(json_object_get(wanted, "parts"), i), "[iis]", &count, &material,
                            &image) == 0);
        require(section->first_triangle == first && section->triangle_count == (uint32_t)count);
        assert_string_equal(section->name, material ? "coat" : "skin");
        require(section->image_size == strlen(image) && !d.mesh->image_ids[i] == !*image);
        require(*image ? memcmp(section->image, image, strlen(image)) == 0 : !section->image);
    }
}

TEST(the_case_passes_and_a_character_that_gets_no_frame_stays_as_it_was) {
    rig r = rig_open(KM_CLIENT_SPACE_NATIVE);
    const json_t *step, *latest[2] = {0};
    size_t index = 0;
    for (; (step = feed(&r, index)); index++) {
        const json_t *frames = json_object_get(step, "frames");
        size_t delivered = 0;
        int errors = 0;
        for (const km_client_news *news; (news = km_client_next(r.client));) {
            errors += news->kind == KM_CLIENT_DAMAGED;
            if (news->kind != KM_CLIENT_DAMAGED) {
                const json_t *wanted = json_array_get(frames, delivered++);
                int instance = (int)number(wanted, "instance");
                require(wanted && news->kind == KM_CLIENT_FRAME && news->character == r.characters[instance]);
                latest[instance] = wanted;
            }
        }
        assert_int_equal(delivered, json_array_size(frames));
        assert_int_equal(errors, json_is_true(json_object_get(step, "error")));
        assert_int_equal(test_count_output(r.client, KINEMESH__CLIENT_MESSAGE__BODY_RESYNC), errors);
        compare(&r, latest[0]);
        compare(&r, latest[1]);
    }
    require(index > 100);
    rig_close(&r);
}

// The second character stands at x = 2 m, facing +X.
TEST(a_ball_has_its_place_winding_and_smooth_normals_in_every_space) {
    static const struct {
        km_vec3 centre, up;
        float metre, cross_outwards;
        bool v_down;
    } spaces[] = {
        [KM_CLIENT_SPACE_NATIVE] = {{2, 0, 0}, {0, 1, 0}, 1, 1},
        [KM_CLIENT_SPACE_UNITY] = {{-2, 0, 0}, {0, 1, 0}, 1, 1},
        [KM_CLIENT_SPACE_UNREAL] = {{0, -200, 0}, {0, 0, 1}, 100, -1, true},
        [KM_CLIENT_SPACE_GODOT] = {{2, 0, 0}, {0, 1, 0}, 1, -1, true},
    };
    for (uint32_t space = 0; space < KM_COUNT_OF(spaces); space++) {
        rig r = rig_open(space);
        play(&r, 0);
        drawn d;
        draw(&r, r.characters[1], true, &d);
        km_vec3 centre = spaces[space].centre;
        require(d.placement.position[0] == centre.x && d.placement.position[1] == centre.y);
        float radius = TEST_BALL_RADIUS * spaces[space].metre;
        for (const struct vertex *v = d.vertices; v != d.vertices + d.mesh->vertex_count; v++) {
            km_vec3 outwards = km_scale(km_subtract(v->position, centre), 1 / radius);
            assert_near(km_length(outwards), 1, 0.003);
            assert_near(km_dot(outwards, v->normal), 1, 0.005); // On one side of the seam alone, it is 0.985.
            double rise = asin(fmin(fmax(km_dot(outwards, spaces[space].up), -1), 1)) / M_PI;
            assert_near(v->uv[1], 0.5 + (spaces[space].v_down ? -rise : rise), 0.01);
        }
        double volume = 0;
        for (const uint32_t *t = d.triangles; t != d.triangles + 3 * (size_t)d.mesh->triangle_count; t += 3) {
            volume += km_dot(km_subtract(d.vertices[t[0]].position, centre),
                             km_cross(km_subtract(d.vertices[t[1]].position, centre),
                                      km_subtract(d.vertices[t[2]].position, centre))) /
                      6;
        }
        assert_near(volume / (4 * M_PI / 3 * pow(radius, 3)), spaces[space].cross_outwards, 0.05);
        rig_close(&r);
    }
}

static void expect_invalid(rig *r, km_client_mesh_buffers buffers, const char *words) {
    assert_int_equal(km_client_read_mesh(r->client, r->characters[0], &buffers, NULL), KM_CLIENT_INVALID);
    assert_contains(km_client_error(r->client), words);
}

TEST(buffers_that_do_not_fit_are_refused) {
    rig r = rig_open(KM_CLIENT_SPACE_NATIVE);
    static drawn d;
    const km_client_model *model = km_client_state_of(r.client, r.characters[0])->model;
    require(model->meshes && model->vertex_count == 400 && model->triangle_count == 700 && !model->triangles);
    expect_invalid(&r, buffers_in(&d, false), "no frame yet");
    play(&r, 0);
    expect_invalid(&r, (km_client_mesh_buffers){{.vertex_capacity = 360}, &d}, "the frame has 361");
    expect_invalid(&r, (km_client_mesh_buffers){.triangles = d.triangles, .triangle_capacity = 647},
                   "the frame has 648");
    expect_invalid(&r, (km_client_mesh_buffers){.uv_stride = 7}, "at least 8");
    expect_invalid(&r, (km_client_mesh_buffers){.colour_stride = 3}, "at least 4");
    km_client_buffers plain = buffers_in(&d, false).vertices;
    assert_int_equal(km_client_read(r.client, r.characters[0], &plain, NULL), KM_CLIENT_INVALID);
    assert_contains(km_client_error(r.client), "km_client_read_mesh");
    rig_close(&r);
}

TEST(the_store_drops_what_was_kept_longest_ago_and_forgets_ids_with_the_connection) {
    km_piece_store *store = KM_NEW(km_piece_store, 1);
    store->limit = 9;
    const uint32_t ids[] = {1, 1 + KM_PIECE_BUCKETS, 3, 1, 4};
    Kinemesh__Piece *piece = TEST_MESSAGE(Piece, piece, 0, {3, (uint8_t *)"abc"}, true);
    km_error error;
    for (size_t i = 0; i < KM_COUNT_OF(ids); i++) {
        piece->id = ids[i];
        assert_ok(km_pieces_keep(store, TEST_MESSAGE(Mesh, mesh, piece), &error), error);
    }
    for (size_t i = 0; i < KM_COUNT_OF(ids); i++) {
        piece->id = ids[i];
        assert_int_equal(km_pieces_find(store, km_piece_key(store, piece)) != NULL, i != 1);
    }
    uint64_t key = km_piece_key(store, piece);
    km_pieces_clear(store);
    require(km_piece_key(store, piece) != key && !km_pieces_find(store, key));
    free(store);
}

int main(int count, char **words) {
    if (count == 2) {
        test_mesh_case_write(words[1]);
        return 0;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_case_passes_and_a_character_that_gets_no_frame_stays_as_it_was),
        cmocka_unit_test(a_ball_has_its_place_winding_and_smooth_normals_in_every_space),
        cmocka_unit_test(buffers_that_do_not_fit_are_refused),
        cmocka_unit_test(the_store_drops_what_was_kept_longest_ago_and_forgets_ids_with_the_connection),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
