#include "base/memory.h"
#include "tests/rigs/files.h"

static const char BEND[] = "rig: a.gltf\nclips: {a: {animation: Bend}}\n";

static km_vec3 tip_at(const km_source *source, uint32_t frame) {
    return km_frame(&source->clips[0].frames, frame)[2];
}

TEST(bakes_a_skin_with_byte_weights_twin_names_and_no_bind_matrices) {
    write_arm("a.gltf", NULL);
    const km_source *source = load_text(BEND);
    assert_int_equal(source->clips[0].frames.frame_count, 31);
    assert_at(source->mesh.positions[2], 0, 2, 0);
    assert_at(tip_at(source, 10), -0.5f, 1.866f, 0);
    assert_at(tip_at(source, 30), -1, 1, 0);
    assert_at(km_frame(&source->clips[0].frames, 30)[1], 1, 0, 0);
    source = load_text("rig: a.gltf\nclips: {a: {animation: Bend, range: [10, 30], fps: 60}}\n");
    assert_int_equal(source->clips[0].frames.frame_count, 11);
    assert_at(tip_at(source, 0), -0.5f, 1.866f, 0);
}

TEST(follows_steps_and_splines) {
    write_arm("a.gltf", CHANGES("'output': 4", "'output': 4, 'interpolation': 'STEP'"));
    const km_source *source = load_text(BEND);
    assert_at(tip_at(source, 29), 0, 2, 0);
    assert_at(tip_at(source, 30), -1, 1, 0);
    // It leaves at 4 m/s and comes back to rest, so that x = 4t(1 - t)^2.
    write_arm("a.gltf", CHANGES("'output': 4", "'output': 5, 'interpolation': 'CUBICSPLINE'", "'rotation'",
                                "'translation'"));
    assert_at(tip_at(load_text(BEND), 15), 0.5f, 2, 0);
}

TEST(bakes_morph_targets) {
    write_arm("a.gltf",
              CHANGES(", 'JOINTS_0': 1, 'WEIGHTS_0': 2}", "}, 'targets': [{'POSITION': 0}]", "'skin': 0,", "",
                      "'output': 4", "'output': 3", "2, 'path': 'rotation'", "0, 'path': 'weights'"));
    assert_at(tip_at(load_text(BEND), 15), 0, 1.5f, 0);
}

TEST(carries_props_and_leaves_out_their_alternatives) {
    const char *holder = "'Hand', 'translation': [0, 1, 0], 'children': [3, 4]}, {'name': 'Axe', 'mesh': 1},"
                         "{'name': 'Club', 'mesh': 1, 'scale': [-2, 2, 2]}";
    write_arm("a.gltf", CHANGES("'joint', 'translation': [0, 1, 0]}", holder, "2}}]}]",
                                "2}}]}, {'primitives': [{'attributes': {'POSITION': 0}}]}]"));
    const km_source *source = load_text(BEND);
    assert_int_equal(source->mesh.vertex_count, 6);
    assert_contains(notices, "Left out Club,");
    assert_at(km_frame(&source->clips[0].frames, 30)[4], 0, 2, 0);
    source = load_text("rig: a.gltf\nleave_out: [A*]\nclips: {a: a.gltf}\n");
    assert_int_equal(source->mesh.vertex_count, 3);
    assert_int_equal(source->mesh.triangles[0], 2); // The club is mirrored.
    assert_int_equal(load_text("rig: a.gltf\nleave_out: []\nclips: {a: a.gltf}\n")->mesh.vertex_count, 9);
    expect_refusal("rig: a.gltf\nleave_out: [Clup]\nclips: {a: a.gltf}\n",
                   "m.yaml:2: unknown mesh \"Clup\". Did you mean \"Club\"?");
    expect_refusal("rig: a.gltf\nleave_out: ['*']\nclips: {a: a.gltf}\n", "no mesh that is not left out");
}

static const km_mesh *load_painted(const char *uri) {
    char *materials = km_format("'images': [{'uri': '%s'}], 'textures': [{'source': 0}], 'materials': "
                                "[{'alphaMode': 'MASK', 'doubleSided': true,"
                                "'pbrMetallicRoughness': {'baseColorFactor': [1, 0.5, 1, 1], "
                                "'baseColorTexture': {'index': 0}}}], 'skins'",
                                uri);
    write_arm("in/a.gltf", CHANGES("'skins'", materials, "'WEIGHTS_0': 2}",
                                   "'WEIGHTS_0': 2, 'TEXCOORD_0': 6, 'COLOR_0': 0}, 'material': 0"));
    free(materials);
    return &load_text("rig: in/a.gltf\nclips: {a: {animation: Bend}}\n")->mesh;
}

TEST(keeps_materials_but_reads_no_image_from_outside) {
    test_write_text("in/red dot.ppm", "P6 1 1 255\n\xff\x01\x01");
    test_write_text("private.ppm", "P6 1 1 255\n\xff\x01\x01");
    const km_mesh *mesh = load_painted("red%20dot.ppm");
    require(mesh->material_count == 1 && mesh->image_count == 1 && mesh->uvs && mesh->colours);
    assert_true(mesh->materials->double_sided && mesh->materials->alpha_mode == KM_ALPHA_MASK);
    assert_near(mesh->materials->colour[1], 0.5, 1e-6);
    assert_near(mesh->uvs[5], 0.75, 1e-6);
    assert_memory_equal(mesh->colours + 4, "\xff\0\0\xff", 4);
    assert_int_equal(load_painted("../private.ppm")->image_count, 0);
    assert_contains(notices, "not in or below the rig's folder");
    assert_int_equal(load_painted(test_path("private.ppm"))->image_count, 0);
}

TEST(takes_units_and_up_from_an_fbx_file) {
    test_write_text(
        "a.fbx",
        "; FBX 7.4.0 project file\nFBXHeaderExtension: {\nFBXVersion: 7400\n}\nGlobalSettings: "
        "{\nProperties70: {\n"
        "P: \"UpAxis\", \"int\", \"Integer\", \"\",2\nP: \"UnitScaleFactor\", \"double\", \"Number\", "
        "\"\",10\n}\n}\n"
        "Objects: {\nGeometry: 1, \"Geometry::\", \"Mesh\" {\nVertices: *12 {\na: "
        "0,0,0,5,0,0,5,0,20,0,0,20\n}\n"
        "PolygonVertexIndex: *4 {\na: 0,1,2,-4\n}\n}\nModel: 2, \"Model::Flag\", \"Mesh\" {\nVersion: "
        "232\n}\n"
        "AnimationStack: 3, \"AnimStack::Rig|Slide\", \"\" {\n}\nAnimationLayer: 4, \"AnimLayer::\", \"\" "
        "{\n}\n"
        "AnimationCurveNode: 5, \"AnimCurveNode::T\", \"\" {\n}\nAnimationCurve: 6, \"AnimCurve::\", \"\" {\n"
        "KeyTime: *2 {\na: 0,46186158000\n}\nKeyValueFloat: *2 {\na: 0,30\n}\n}\n}\n"
        "Connections: {\nC: \"OO\",2,0\nC: \"OO\",1,2\nC: \"OO\",4,3\nC: \"OO\",5,4\n"
        "C: \"OP\",5,2, \"Lcl Translation\"\nC: \"OP\",6,5, \"d|X\"\n}\n");
    const km_source *source = load_text("rig: a.fbx\nclips: {a: {animation: Slide}}\n");
    assert_int_equal(source->mesh.triangle_count, 2);
    assert_int_equal(source->clips[0].frames.frame_count, 31);
    assert_at(tip_at(source, 15), 2, 2, 0);
}

TEST(refuses_broken_files) {
    static const char *const cases[][3] = {
        {"the%20arm.bin", "../the%20secret.bin", "is not in or below its folder"},
        {"'byteLength': 204}], 'bufferViews'", "'byteLength': 999}], 'bufferViews'", "it is cut off"},
        {"'count': 3", "'count': 3000000000", "accessor 0 is missing, empty, too large"},
        {"'children': [2]", "'children': [2, 2]", "has another parent"},
        {"'children': [2]", "'children': [1, 2]", "cannot be imported"},
        {"[0, 1, 0]", "[0, 1e30, 0]", "at infinity"},
        {"'2.0'", "'1.0'", "export it as glTF 2.0"},
        {"'asset'", "asset", "a.gltf:1: not valid glTF"},
        {"'Bend'", "'Bent'", "unknown animation \"Bend\". Did you mean \"Bent\"?"},
        {"'joints': [1, 2]", "'joints': []", "in/a.gltf"},
    };
    test_write("the secret.bin", (char[204]){0}, 204);
    for (size_t i = 0; i < KM_COUNT_OF(cases); i++) {
        write_arm("in/a.gltf", CHANGES(cases[i][0], cases[i][1]));
        expect_refusal("rig: in/a.gltf\nclips: {a: {animation: Bend}}\n", cases[i][2]);
    }
    test_write_text("b.fbx", "Kaydara FBX Binary  ");
    expect_refusal("rig: b.fbx\nclips: {a: b.fbx}\n", "b.fbx: cannot be imported");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bakes_a_skin_with_byte_weights_twin_names_and_no_bind_matrices),
        cmocka_unit_test(follows_steps_and_splines),
        cmocka_unit_test(bakes_morph_targets),
        cmocka_unit_test(carries_props_and_leaves_out_their_alternatives),
        cmocka_unit_test(keeps_materials_but_reads_no_image_from_outside),
        cmocka_unit_test(takes_units_and_up_from_an_fbx_file),
        cmocka_unit_test(refuses_broken_files),

    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
