// Every reader, on thousands of damaged copies of a good file: it refuses the copy by name, or gives a result
// that keeps its header's promises. KINEMESH_MUTATIONS sets the number of copies.
#include "base/random.h"
#include "formats/mesh_file.h"
#include "formats/script.h"
#include "formats/text.h"
#include "tests/formats/samples.h"

#include <stdio.h>

static const figure_style plain = {0};

typedef km_status reader(const char *path, km_error *error);

static void insert(km_buffer *bytes, size_t at, const void *piece, size_t size) {
    km_buffer_grow(bytes, size);
    memmove(bytes->bytes + at + size, bytes->bytes + at, bytes->size - size - at);
    memcpy(bytes->bytes + at, piece, size);
}

static void mutate(km_buffer *bytes, km_buffer original, km_random *random) {
    static const char *const pieces[] = {"\n",         " ",
                                         "\t",         "-",
                                         "0",          "1e38",
                                         "4294967295", "-1",
                                         "nan",        "/",
                                         "\\",         ",",
                                         "\"",         "#",
                                         "[",          "{",
                                         ": ",         "*a",
                                         "=",          "%d",
                                         "\r",         "&a ",
                                         "<<:",        "\xc3",
                                         "\xff\xfe",   "\xff\xff\xff\x7f"};
    size_t at = km_random_below(random, (uint32_t)bytes->size);
    size_t from = km_random_below(random, (uint32_t)original.size);
    size_t length = 1 + km_random_below(random, 16);
    const char *piece = pieces[km_random_below(random, KM_COUNT_OF(pieces))];
    switch (km_random_below(random, 6)) {
    case 0:
        bytes->bytes[at] ^= 1 << km_random_below(random, 8);
        break;
    case 1:
        memcpy(bytes->bytes + at, piece, KM_MIN(strlen(piece), bytes->size - at));
        break;
    case 2:
        insert(bytes, at, piece, strlen(piece));
        break;
    case 3:
        insert(bytes, at, original.bytes + from, KM_MIN(length, original.size - from));
        break;
    case 4:
        length = KM_MIN(length, bytes->size - at - 1);
        memmove(bytes->bytes + at, bytes->bytes + at + length, bytes->size - at - length);
        bytes->size -= length;
        break;
    default:
        bytes->size = at + 1;
    }
}

static void try_mutations(const char *path, reader *read) {
    const char *wish = getenv("KINEMESH_MUTATIONS");
    long count = wish ? strtol(wish, NULL, 10) : 2000;
    km_error error;
    assert_ok(read(path, &error), error);
    km_buffer original = read_whole_file(path);
    km_buffer bytes = {0};
    km_random random = {original.size};
    long refused = 0;
    for (long i = 0; i < count; i++) {
        bytes.size = 0;
        km_buffer_append(&bytes, original.bytes, original.size);
        for (long changes = 1 + i % 3; changes > 0; changes--) {
            mutate(&bytes, original, &random);
        }
        remove(path); // Some file systems flush a file that is overwritten.
        test_write(strrchr(path, '/') + 1, bytes.bytes, bytes.size);
        error = (km_error){0};
        km_status status = read(path, &error);
        assert_int_equal(error.status, status);
        if (status != KM_OK) {
            assert_contains(error.message, path);
            refused++;
        }
    }
    assert_in_range(refused, 1, count - 1);
    km_buffer_free(&bytes);
    km_buffer_free(&original);
}

static void check_positions(const km_vec3 *positions, size_t count) {
    for (size_t i = 0; i < count; i++) {
        require(isfinite(positions[i].x + positions[i].y + positions[i].z));
    }
}

static void check_mesh(const km_mesh *mesh) {
    check_positions(mesh->positions, mesh->vertex_count);
    for (size_t i = 0; i < 3 * (size_t)mesh->triangle_count; i++) {
        require(mesh->triangles[i] < mesh->vertex_count);
        require(!mesh->uv_triangles || mesh->uv_triangles[i] < mesh->uv_count);
    }
}

static km_status read_mesh(const char *path, km_error *error) {
    km_mesh mesh;
    km_status status = km_mesh_read(path, &mesh, error);
    check_mesh(&mesh);
    km_mesh_free(&mesh);
    return status;
}

static void check_graph(const km_source *source) {
    require(source->start < source->motion_count && !km_name_fault(source->name));
    for (const km_source_motion *m = source->motions; m < source->motions + source->motion_count; m++) {
        require(m->clip_count == 1 || (m->clip_count > 1 && m->parameter_count > 0));
        require(m->vertex < source->mesh.vertex_count && !km_name_fault(m->name));
        for (uint32_t i = 0; i < m->clip_count; i++) {
            require(m->clips[i] < source->clip_count);
        }
    }
    for (const km_source_rule *r = source->rules; r < source->rules + source->rule_count; r++) {
        require(r->from == KM_ANY_MOTION || r->from < source->motion_count);
        require(r->to == KM_ANY_MOTION || r->to < source->motion_count);
        require(r->via == KM_NO_CLIP || r->via < source->clip_count);
    }
}

static km_status read_manifest(const char *path, km_error *error) {
    km_source source;
    km_status status = km_source_load(path, NULL, &source, error);
    if (status != KM_OK) {
        return status;
    }
    check_mesh(&source.mesh);
    check_graph(&source);
    assert_near(km_length(source.forward), 1, 1e-5);
    for (uint32_t i = 0; i < source.clip_count; i++) {
        const km_frames *frames = &source.clips[i].frames;
        require(frames->frame_count > 0 && frames->vertex_count == source.mesh.vertex_count);
        check_positions(frames->positions, (size_t)frames->frame_count * frames->vertex_count);
    }
    km_source_free(&source);
    return KM_OK;
}

// Through a manifest, so that its rate and size are used too.
static km_status read_cache(const char *path, km_error *error) {
    char *text = km_format("mesh: mesh.obj\nclips: {a: %s}\n", strrchr(path, '/') + 1);
    remove(test_path("cache.yaml"));
    const char *manifest = test_write_text("cache.yaml", text);
    free(text);
    return read_manifest(manifest, error);
}

static km_status read_script(const char *path, km_error *error) {
    km_script script;
    km_status status = km_script_read(path, &script, error);
    double earliest = 0;
    for (size_t i = 0; i < script.line_count; i++) {
        const km_command *command = &script.lines[i].command;
        assert_between(script.lines[i].seconds, earliest, script.end_seconds);
        earliest = script.lines[i].seconds;
        require(command->value_count <= KM_MAX_PARAMETERS && command->point_count <= KM_MAX_PATH_POINTS);
        require(command->kind != KM_COMMAND_MOTION || !km_name_fault(command->motion));
        for (uint32_t v = 0; v < command->value_count; v++) {
            require(isfinite(command->values[v].value) && !km_name_fault(command->values[v].name));
        }
    }
    km_script_free(&script);
    return status;
}

TEST(damaged_obj) {
    static const char text[] = "# a\nv 0 0 0 1 0 0\nv 2 0 0\nv 2 1e0 0\nv 1 0.25 0\nv 0 1 0\nvt 0 0\nvt 1 1\n"
                               "f 1/1/1 2/2/1 3/1/1 4/2/1 \\\n5/1/1\nf -1 -2 -3\n";
    try_mutations(test_write_text("a.obj", text), read_mesh);
    try_mutations(write_buffer("wide.obj", as_utf16(text, false, true)), read_mesh);
}

TEST(damaged_ply) {
    try_mutations(write_buffer("binary.ply", figure_ply(true, "\n")), read_mesh);
    try_mutations(test_write_text("text.ply",
                                  "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\n"
                                  "property float y\nproperty float z\nelement face 1\n"
                                  "property list uchar int vertex_indices\n"
                                  "property list uchar float texcoord\nelement tristrips 1\n"
                                  "property list int int vertex_indices\nend_header\n"
                                  "0 0 0\n1 0 0\n1 1 0\n0 1 0\n3 0 1 2 6 0 0 1 0 1 1\n5 0 1 2 3 -1\n"),
                  read_mesh);
}

TEST(damaged_caches) {
    write_figure_obj("mesh.obj", 0, plain, FIGURE_FACES);
    try_mutations(write_buffer("a.pc2", figure_pc2(2, 1, plain)), read_cache);
    try_mutations(write_buffer("a.mdd", figure_mdd(2, 24, true)), read_cache);
}

TEST(damaged_manifest) {
    write_figure_obj("f/1.obj", 0, plain, FIGURE_FACES);
    write_figure_obj("f/2.obj", 1, plain, FIGURE_FACES);
    write_buffer("w.pc2", figure_pc2(4, 1, plain));
    try_mutations(test_write_text("m.yaml",
                                  "name: n\nfps: 24\nforward: [1, 0, 1]\nclips:\n  a: f/*.obj\n"
                                  "  b: &b {source: w.pc2, range: [1, 3], fps: 12, units: m, up: y}\n"
                                  "  c: {<<: *b}\nmotions:\n"
                                  "  m: {loop: true, parameters: [speed], clips: [a, b]}\n"
                                  "  r: {parameters: [x], vertex: 4, clips: c}\nstart: m\n"
                                  "transitions:\n- {from: '*', to: r, via: c}\n"
                                  "joints: {J: {at: [0, 1, 0]}}\n"),
                  read_manifest);
}

TEST(damaged_script) {
    try_mutations(test_write_text("s.txt",
                                  "0 motion \"m n\" a=1 b=2\n1 set c=3 # d\n2 path 0,0 1,1.5 speed=1\n"
                                  "3 goto 1,2\n4 head heading=9\n5 reach 1,2,3\n6 end\n"),
                  read_script);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(damaged_obj),    cmocka_unit_test(damaged_ply),
        cmocka_unit_test(damaged_caches), cmocka_unit_test(damaged_manifest),
        cmocka_unit_test(damaged_script),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
