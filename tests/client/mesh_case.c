#include "tests/client/mesh_case.h"

#include "base/file.h"
#include "base/random.h"
#include "codec/mesh_decoder.h"
#include "codec/mesh_encoder.h"
#include "proto/check.h"

#include <openssl/evp.h>
#include <zlib.h>
#include <zstd.h>

enum { MOST_VERTICES = 400, MOST_TRIANGLES = 700, STORE_BYTES = 8192, MUTANTS = 120 };

// Pieces by id. Images need not be real ones, since no client decodes them as part of the stream.
enum { BALL = 1, SIEVE, TANGLE, SHEET, GIANT, SCRAP, ODD, RED, BLUE, PIECE_COUNT };

static km_buffer pieces[PIECE_COUNT];
static uint32_t odd_id = ODD; // Each of its contents is a piece of its own.
static km_mesh_decoder *decoder;
static km_buffer text;

uint32_t test_crc_add(uint32_t crc, int64_t value, size_t size) {
    for (size_t i = 0; i < size; i++) {
        crc = (uint32_t)crc32(crc, (uint8_t[]){(uint8_t)((uint64_t)value >> 8 * i)}, 1);
    }
    return crc;
}

static void set_ball_point(int16_t *values, uint32_t column, uint32_t row, uint32_t side) {
    double around = 2 * M_PI * (column % (side - 1)) / (side - 1),
           up = M_PI * ((double)row / (side - 1) - 0.5);
    double radius = TEST_BALL_RADIUS / TEST_MESH_UNIT;
    values[0] = (int16_t)lround(radius * cos(up) * sin(around));
    values[1] = (int16_t)lround(radius * sin(up));
    values[2] = (int16_t)lround(radius * cos(up) * cos(around));
}

// A grid that is wrapped round a ball. One triangle in `holes` is left out, and one corner in `strays` goes
// to any vertex. `noise` is added to every channel.
typedef struct recipe {
    uint32_t side, uv_steps;
    bool has_colours;
    uint32_t holes, strays, noise;
} recipe;

static km_buffer encode(recipe r) {
    km_random random = {r.side};
    km_mesh_frame frame = {r.side * r.side, 0, r.uv_steps, r.has_colours};
    uint32_t channels = km_mesh_channels(&frame),
             *triangles = KM_NEW(uint32_t, 6 * (size_t)frame.vertex_count);
    int16_t *values = KM_NEW(int16_t, (size_t)frame.vertex_count * channels);
    for (uint32_t vertex = 0; vertex < frame.vertex_count; vertex++) {
        uint32_t column = vertex % r.side, row = vertex / r.side;
        int16_t *own = values + (size_t)vertex * channels;
        set_ball_point(own, column, row, r.side);
        for (uint32_t k = 0; k < channels; k++) {
            bool is_colour = r.has_colours && k >= channels - 4;
            uint32_t ramp = (k % 2 ? column : row) * (is_colour ? 255 : r.uv_steps) / (r.side - 1);
            uint32_t value = (k < 3 ? (uint16_t)own[k] : ramp) + km_random_below(&random, r.noise + 1);
            own[k] = (int16_t)(is_colour ? value % 256 : value);
        }
        for (uint32_t half = 0; half < 2 && column + 1 < r.side && row + 1 < r.side; half++) {
            uint32_t *corners = triangles + 3 * (size_t)frame.triangle_count, far = vertex + r.side + 1;
            corners[0] = r.strays && !km_random_below(&random, r.strays)
                             ? km_random_below(&random, frame.vertex_count)
                             : vertex;
            corners[1] = half ? far : vertex + 1;
            corners[2] = half ? far - 1 : far;
            frame.triangle_count += !r.holes || km_random_below(&random, r.holes);
        }
    }
    frame.values = values;
    frame.triangles = triangles;
    km_buffer bytes = {0};
    km_mesh_encode(&frame, &frame.triangle_count, 1, &bytes);
    free(values);
    free(triangles);
    return bytes;
}

static void say(const char *words) {
    km_buffer_append(&text, words, strlen(words));
}

static json_t *pack(const Kinemesh__ServerMessage *message, bool is_whole) {
    size_t size = kinemesh__server_message__get_packed_size(message);
    uint8_t *bytes = KM_NEW(uint8_t, size + KM_CHECK_SIZE);
    size = km_check_append(bytes, kinemesh__server_message__pack(message, bytes));
    bytes[size - 1] ^= !is_whole;
    char *base64 = KM_NEW(char, 2 * size + 4);
    EVP_EncodeBlock((uint8_t *)base64, bytes, (int)size);
    json_t *packed = json_string(base64);
    free(bytes);
    free(base64);
    return packed;
}

typedef enum way { NAMED, SENT, KEPT } way;

// One character's frame. Its second part has a third of the triangles, material 1, and the first one's image
// by id.
typedef struct shot {
    uint32_t geometry;
    way geometry_way;
    uint32_t image;
    way image_way;
    bool is_lost; // No client can show it.
    uint32_t extra_triangles, extra_material;
} shot;

static Kinemesh__Piece piece_of(uint32_t id, way how) {
    Kinemesh__Piece piece = KINEMESH__PIECE__INIT;
    piece.id = id == ODD ? odd_id : id;
    piece.keep = how == KEPT;
    if (how != NAMED) {
        piece.data = (ProtobufCBinaryData){pieces[id].size, pieces[id].bytes};
        piece.media_type = id >= RED ? "image/png" : "";
    }
    return piece;
}

static json_t *expect(uint32_t instance, shot s, const km_mesh_frame *frame, const Kinemesh__Mesh *mesh) {
    uint32_t crc = 0, channels = km_mesh_channels(frame);
    for (size_t i = 0; i < (size_t)frame->vertex_count * channels; i++) {
        crc = test_crc_add(crc, frame->values[i], frame->has_colours && i % channels >= channels - 4 ? 1 : 2);
    }
    for (size_t i = 0; i < 3 * (size_t)frame->triangle_count; i++) {
        crc = test_crc_add(crc, frame->triangles[i], 4);
    }
    const char *image = s.image && frame->uv_steps ? (const char *)pieces[s.image].bytes : "";
    return json_pack("{si si si si sI s[[iis][iis]]}", "instance", instance, "vertices", frame->vertex_count,
                     "uv_steps", frame->uv_steps, "channels", channels, "crc", (json_int_t)crc, "parts",
                     mesh->parts[0]->triangle_count, 0, image, mesh->parts[1]->triangle_count, 1, image);
}

typedef struct wire_shot {
    Kinemesh__Frame frame;
    Kinemesh__Mesh mesh;
    Kinemesh__MeshPart parts[2], *part_list[2];
    Kinemesh__Piece geometry, images[2];
} wire_shot;

// Returns whether the geometry decodes.
static bool compose(uint32_t instance, shot s, wire_shot *wire, json_t *frames) {
    km_mesh_frame frame;
    km_error error;
    bool is_sound =
        km_mesh_decode(decoder, pieces[s.geometry].bytes, pieces[s.geometry].size, &frame, &error) == KM_OK;
    *wire = (wire_shot){KINEMESH__FRAME__INIT,
                        KINEMESH__MESH__INIT,
                        {KINEMESH__MESH_PART__INIT, KINEMESH__MESH_PART__INIT},
                        {&wire->parts[0], &wire->parts[1]},
                        piece_of(s.geometry, s.geometry_way),
                        {piece_of(s.image, s.image_way), piece_of(s.image, NAMED)}};
    for (int i = 0; i < 2; i++) {
        wire->parts[i].image = s.image ? &wire->images[i] : NULL;
    }
    wire->parts[1].material = 1 + s.extra_material;
    wire->parts[1].triangle_count = frame.triangle_count / 3;
    wire->parts[0].triangle_count = frame.triangle_count - frame.triangle_count / 3 + s.extra_triangles;
    wire->mesh.geometry = &wire->geometry;
    wire->mesh.n_parts = 2;
    wire->mesh.parts = wire->part_list;
    wire->frame.instance = instance;
    wire->frame.x = 20000 * (int64_t)instance;
    wire->frame.heading = 90 * (float)instance;
    wire->frame.mesh = s.geometry ? &wire->mesh : NULL;
    if (is_sound && !s.is_lost) {
        json_array_append_new(frames, expect(instance, s, &frame, &wire->mesh));
    }
    return is_sound;
}

typedef enum fate { GOOD, REFUSED, CORRUPT, AS_IT_DECODES } fate;

static void step(const char *about, fate outcome, shot first, shot second) {
    static uint64_t number;
    wire_shot wires[2];
    json_t *frames = json_array();
    bool is_sound = compose(0, first, &wires[0], frames);
    compose(1, second, &wires[1], frames);
    say(number ? ",\n" : "\n");
    Kinemesh__Frame *list[] = {&wires[0].frame, &wires[1].frame};
    json_t *message = pack(TEST_SAYS(TICK, Tick, tick, number++, 2, list), outcome != CORRUPT);
    json_t *whole = json_pack("{ss so sb so}", "about", about, "message", message, "error",
                              outcome == AS_IT_DECODES ? !is_sound : outcome != GOOD, "frames", frames);
    char *line = json_dumps(whole, JSON_COMPACT);
    say(line);
    free(line);
    json_decref(whole);
}

static void write_pieces(void) {
    step("Kept pieces serve another character", GOOD, (shot){BALL, KEPT, RED, KEPT},
         (shot){BALL, NAMED, RED});
    step("All nine channels over their whole range; holes", GOOD, (shot){TANGLE, SENT, BLUE, SENT},
         (shot){SIEVE, KEPT});
    step("The last frame, and the store", GOOD, (shot){TANGLE, NAMED, BLUE}, (shot){BALL, NAMED, RED});
    step("An image without UVs; another's last frame", REFUSED, (shot){SHEET, SENT, BLUE},
         (shot){TANGLE, .is_lost = true});
    step("On its way before Resync", GOOD, (shot){SIEVE}, (shot){TANGLE, .is_lost = true});
    step("After Resync", GOOD, (shot){SIEVE, KEPT}, (shot){TANGLE, SENT, RED, KEPT});
    step("A broken check", CORRUPT, (shot){SHEET, KEPT, .is_lost = true}, (shot){SIEVE, .is_lost = true});
    step("On its way before Resync", GOOD, (shot){SHEET, .is_lost = true}, (shot){SIEVE});
    step("After Resync", GOOD, (shot){SHEET, SENT}, (shot){SIEVE, KEPT});
    step("No mesh", REFUSED, (shot){0}, (shot){SIEVE});
    step("Parts that do not fit", REFUSED, (shot){SCRAP, SENT, .is_lost = true, .extra_triangles = 1},
         (shot){SIEVE, KEPT});
    step("An unknown material", REFUSED, (shot){SCRAP, SENT, .is_lost = true, .extra_material = 1},
         (shot){SIEVE, KEPT});
    step("More vertices than announced", REFUSED, (shot){GIANT, SENT}, (shot){SCRAP, SENT});
}

// Changes the content under a good zstd frame, so that it reaches the walk. Some still make a mesh.
static void write_mutants(void) {
    km_random random = {8};
    uint8_t content[2048];
    for (int i = 0; i < MUTANTS; i++) {
        size_t size = ZSTD_decompress(content, sizeof content, pieces[SCRAP].bytes, pieces[SCRAP].size);
        require(!ZSTD_isError(size));
        // The header, the steps and the corners come first.
        content[km_random_below(&random, i % 2 ? (uint32_t)size : 50)] ^= 1 << km_random_below(&random, 8);
        pieces[ODD].size = 0;
        km_buffer_grow(&pieces[ODD], ZSTD_compressBound(size));
        pieces[ODD].size = ZSTD_compress(pieces[ODD].bytes, pieces[ODD].size, content, size, 19) - (i == 0);
        odd_id = PIECE_COUNT + (uint32_t)i;
        step("Changed at random", AS_IT_DECODES, (shot){ODD, SENT}, (shot){SIEVE});
    }
}

void test_mesh_case_write(const char *path) {
    km_error error;
    assert_ok(km_mesh_decoder_create(MOST_VERTICES, MOST_TRIANGLES, &decoder, &error), error);
    pieces[BALL] = encode((recipe){19, 4096});
    pieces[SIEVE] = encode((recipe){15, 0, true, .holes = 5, .noise = 9});
    pieces[TANGLE] = encode((recipe){12, 1000, true, .holes = 9, .strays = 4, .noise = UINT16_MAX});
    pieces[SHEET] = encode((recipe){9, .strays = 20, .noise = 50});
    pieces[GIANT] = encode((recipe){21, .holes = 4});
    pieces[SCRAP] = encode((recipe){5, 255, true, .holes = 6, .strays = 6, .noise = 3});
    for (int id = RED; id <= BLUE; id++) {
        km_buffer_append(&pieces[id], id == RED ? "red" : "blue", id == RED ? 4 : 5);
        pieces[id].size--; // It stays a string.
    }
    Kinemesh__Material *materials[] = {TEST_MESSAGE(Material, material, "skin", 4, (float[]){1, 1, 1, 1}),
                                       TEST_MESSAGE(Material, material, "coat", 4, (float[]){1, 0, 0, 1})};
    json_t *description =
        pack(TEST_SAYS(DESCRIPTION, Description, description, "puppet", .fps = 30, .n_motions = 1,
                       .motions = (Kinemesh__Motion *[]){TEST_MESSAGE(Motion, motion, "roll")},
                       .point_unit = TEST_MESH_UNIT, .n_materials = 2, .materials = materials,
                       .meshes = TEST_MESSAGE(MeshSummary, mesh_summary, 6, MOST_VERTICES, MOST_TRIANGLES)),
             true);
    char *head = km_format(
        "{\"description\": {\"message\": \"%s\"},\n\"instances\": 2, \"mesh_store\": %d, \"steps\": [",
        json_string_value(description), STORE_BYTES);
    say(head);
    write_pieces();
    write_mutants();
    say("\n]}\n");
    assert_ok(km_file_write(path, text.bytes, text.size, &error), error);
    for (int id = 0; id < PIECE_COUNT; id++) {
        km_buffer_free(&pieces[id]);
    }
    km_buffer_free(&text);
    km_mesh_decoder_free(decoder);
    json_decref(description);
    free(head);
}
