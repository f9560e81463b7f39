#include "tests/rigs/files.h"

#include "base/memory.h"

#include <stdio.h>

const naming mixamo_names = {{"rig:Hips", "rig:Spine", "rig:Head", "rig:*Arm", "rig:*ForeArm", "rig:*Hand",
                              "rig:*UpLeg", "rig:*Leg", "rig:*Foot"},
                             "Left",
                             "Right"};
const naming unreal_names = {
    {"pelvis", "spine_01", "head", "upperarm_*", "lowerarm_*", "hand_*", "thigh_*", "calf_*", "foot_*"},
    "l",
    "r"};

char notices[4096];

static void open_joint(FILE *out, person style, int joint, int side, km_vec3 offset) {
    const char *name = style.names->joints[joint], *star = strchrnul(name, '*');
    offset = km_scale(offset, style.per_metre);
    fprintf(out, "%s %.*s%s%s\n{\nOFFSET %g %g %g\nCHANNELS %s Zrotation Yrotation Xrotation\n",
            joint ? "JOINT" : "ROOT", (int)(star - name), name,
            !*star     ? ""
            : side > 0 ? style.names->left
                       : style.names->right,
            star + (*star != 0), offset.x, offset.y, offset.z,
            joint ? "3" : "6 Xposition Yposition Zposition");
}

static void write_limb(FILE *out, person style, int first, int side, km_vec3 start, km_vec3 bone,
                       km_vec3 tip) {
    for (int i = 0; i < 3; i++) {
        open_joint(out, style, first + i, side, i == 0 ? start : bone);
    }
    tip = km_scale(tip, style.per_metre);
    fprintf(out, "End Site\n{\nOFFSET %g %g %g\n}\n}\n}\n}\n", tip.x, tip.y, tip.z);
}

static void write_skeleton(FILE *out, person style) {
    fputs("HIERARCHY\n", out);
    open_joint(out, style, 0, 0, (km_vec3){0});
    open_joint(out, style, 1, 0, (km_vec3){0, 0.2f, 0});
    open_joint(out, style, 2, 0, (km_vec3){0, 0.4f, 0});
    fprintf(out, "End Site\n{\nOFFSET 0 %g 0\n}\n}\n", 0.15 * style.per_metre);
    for (int side = 1; side >= -1; side -= 2) {
        km_vec3 bone = style.rests_with_arms_down ? (km_vec3){0, -0.3f, 0} : (km_vec3){0.3f * side, 0, 0};
        write_limb(out, style, 3, side, (km_vec3){0.2f * side, 0.3f, 0}, bone, km_scale(bone, 0.3f));
    }
    fputs("}\n", out);
    for (int side = 1; side >= -1; side -= 2) {
        write_limb(out, style, 6, side, (km_vec3){0.1f * side, 0, 0}, (km_vec3){0, -0.45f, 0},
                   (km_vec3){0, 0, 0.15f});
    }
    fputs("}\n", out);
}

const char *write_person(const char *name, person style) {
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    write_skeleton(out, style);
    fprintf(out, "MOTION\nFrames: %d\nFrame Time: 0.0333333\n", 40 + style.opens_with_t_pose);
    for (int f = -style.opens_with_t_pose; f < 40; f++) {
        double height = 1.3 * style.per_metre, travel = f < 0 ? 0 : (2 + f / 30.0) * style.per_metre;
        fprintf(out, "0 %g %g 0 0 %d 0 0 0 0 0 0 ", style.is_z_up ? -travel : height,
                style.is_z_up ? height : travel, 90 * style.is_z_up);
        fputs(f < 0                        ? "0 0 0 0 0 0 0 0 0 0 0 0"
              : style.rests_with_arms_down ? "0 0 -90 0 0 0 0 0 0 0 0 0"
                                           : "0 -90 0 0 0 0 0 0 0 90 0 0",
              out);
        for (int joint = 0; joint < 8; joint++) {
            fputs(" 0 0 0", out);
        }
        fputs("\n", out);
    }
    fclose(out);
    const char *path = test_write_text(name, text);
    free(text);
    return path;
}

// Apostrophes stand for quotes. The skin has no inverse bind matrices, and its weights are bytes.
static const char ARM[] =
    "{'asset': {'version': '2.0'}, 'scenes': [{'nodes': [0, 1]}],"
    "'nodes': [{'mesh': 0, 'skin': 0, 'name': 'Arm'}, {'name': 'joint', 'children': [2]},"
    "  {'name': 'joint', 'translation': [0, 1, 0]}], 'skins': [{'joints': [1, 2]}],"
    "'meshes': [{'primitives': [{'attributes': {'POSITION': 0, 'JOINTS_0': 1, 'WEIGHTS_0': 2}}]}],"
    "'animations': [{'name': 'Bend', 'samplers': [{'input': 3, 'output': 4}],"
    "  'channels': [{'sampler': 0, 'target': {'node': 2, 'path': 'rotation'}}]}],"
    "'buffers': [{'uri': 'the%20arm.bin', 'byteLength': 204}], 'bufferViews': [{'buffer': 0, 'byteLength': "
    "204}],"
    "'accessors': [{'bufferView': 0, 'componentType': 5126, 'count': 3, 'type': 'VEC3'},"
    "{'bufferView': 0, 'byteOffset': 36, 'componentType': 5121, 'count': 3, 'type': 'VEC4'},"
    "{'bufferView': 0, 'byteOffset': 48, 'componentType': 5121, 'normalized': true, 'count': 3, 'type': "
    "'VEC4'},"
    "{'bufferView': 0, 'byteOffset': 60, 'componentType': 5126, 'count': 2, 'type': 'SCALAR'},"
    "{'bufferView': 0, 'byteOffset': 68, 'componentType': 5126, 'count': 2, 'type': 'VEC4'},"
    "{'bufferView': 0, 'byteOffset': 100, 'componentType': 5126, 'count': 6, 'type': 'VEC3'},"
    "{'bufferView': 0, 'byteOffset': 172, 'componentType': 5126, 'count': 3, 'type': 'VEC2'}]}";

const char *write_arm(const char *name, const char *const *changes) {
    static const struct {
        float positions[9];
        uint8_t joints[12], weights[12];
        float times[2], rotations[8], spline[18], uvs[8];
    } buffer = {{0, 0, 0, 1, 0, 0, 0, 1, 0},
                {[8] = 1},
                {[0] = 255, [4] = 255, [8] = 255},
                {0, 1},
                {0, 0, 0, 1, 0, 0, 0.70710678f, 0.70710678f},
                {[4] = 1, [6] = 4, [13] = 1},
                {0, 0, 1, 0, 0, 0.25f}};
    const char *slash = strrchr(name, '/');
    char *text = km_format("%.*sthe arm.bin", slash ? (int)(slash + 1 - name) : 0, name);
    test_write(text, &buffer, sizeof buffer);
    free(text);
    text = km_format("%s", ARM);
    for (; changes && *changes; changes += 2) {
        const char *at = strstr(text, changes[0]);
        require(at);
        char *changed = km_format("%.*s%s%s", (int)(at - text), text, changes[1], at + strlen(changes[0]));
        free(text);
        text = changed;
    }
    for (char *c = text; (c = strchr(c, '\'')) != NULL;) {
        *c = '"';
    }
    const char *path = test_write_text(name, text);
    free(text);
    return path;
}

static void note(void *context, km_notice kind, const char *line) {
    (void)context;
    (void)kind;
    size_t length = strlen(notices);
    snprintf(notices + length, sizeof notices - length, "%s\n", line);
}

static km_source source;
static km_error error;

static km_status load(const char *text) {
    km_source_free(&source);
    notices[0] = '\0';
    return km_source_load(test_write_text("m.yaml", text), &(km_progress){note, NULL}, &source, &error);
}

km_source *load_text(const char *text) {
    assert_ok(load(text), error);
    return &source;
}

void expect_refusal(const char *text, const char *message) {
    require(load(text) != KM_OK);
    assert_contains(error.message, message);
}
