#include "formats/manifest_drive.h"

#include "formats/bounds.h"

enum { MOST_MARKS = 1 << 22 };

static km_status add_mark(km_yaml *yaml, km_yaml_node node, km_mark mark, km_manifest *manifest) {
    if (manifest->source.marks.size == MOST_MARKS * sizeof mark) {
        return KM_YAML_FAIL(yaml, node, "more than %d vertices are listed", MOST_MARKS);
    }
    km_buffer_append(&manifest->source.marks, &mark, sizeof mark);
    km_buffer_append(&manifest->mark_lines, &(uint32_t){km_yaml_line(node)}, sizeof(uint32_t));
    return KM_OK;
}

// Reads up to nine digits, and returns what follows them, or NULL.
static const char *read_whole(const char *text, uint32_t *number) {
    size_t digits = strspn(text, "0123456789");
    *number = (uint32_t)strtoul(text, NULL, 10);
    return digits > 0 && digits < 10 ? text + digits : NULL;
}

static km_status read_vertices(km_yaml *yaml, km_yaml_node list, km_mark mark, km_manifest *manifest) {
    for (uint32_t i = 0; i < km_yaml_count(list); i++) {
        km_yaml_node item = km_yaml_item(yaml, list, i);
        const char *text = "";
        KM_TRY(km_yaml_text(yaml, item, "a vertex", &text));
        const char *rest = read_whole(text, &mark.index);
        uint32_t last = mark.index;
        rest = rest && *rest == '-' ? read_whole(rest + 1, &last) : rest;
        if (!rest || *rest || last < mark.index) {
            return KM_YAML_FAIL(
                yaml, item, "\"%.64s\" is neither a vertex, like 12, nor a run of them, like 12-40", text);
        }
        for (; mark.index <= last; mark.index++) {
            KM_TRY(add_mark(yaml, item, mark, manifest));
        }
    }
    return KM_OK;
}

// Of two names that suit a joint as well, the first has it.
static void cast_joints(km_manifest *manifest) {
    for (km_joint joint = 0; joint < KM_JOINT_COUNT; joint++) {
        km_manifest_joint *best = NULL;
        for (km_manifest_joint *j = manifest->joints; j != manifest->joints + manifest->joint_count; j++) {
            best = km_name_suits_joint(j->name, joint) > (best ? km_name_suits_joint(best->name, joint) : 0)
                       ? j
                       : best;
        }
        if (best) {
            best->joint = joint;
        }
    }
}

static km_status read_joints(km_yaml *yaml, km_yaml_node map, km_manifest *manifest) {
    enum { AT, VERTICES, KEY_COUNT };
    static const char *const keys[KEY_COUNT + 1] = {"at", "vertices"};
    KM_TRY(km_yaml_named(yaml, map, "joints", KM_MAX_JOINTS, &manifest->joint_count));
    manifest->joints = KM_NEW(km_manifest_joint, manifest->joint_count);
    for (uint32_t i = 0; i < manifest->joint_count; i++) {
        manifest->joints[i] = (km_manifest_joint){.at = KM_NOWHERE, .joint = KM_JOINT_COUNT};
        manifest->joints[i].line = km_yaml_line(km_yaml_entry(yaml, map, i, manifest->joints[i].name));
    }
    cast_joints(manifest);
    for (uint32_t i = 0; i < manifest->joint_count; i++) {
        km_manifest_joint *joint = &manifest->joints[i];
        km_yaml_node node = km_yaml_entry(yaml, map, i, joint->name), values[KEY_COUNT];
        KM_TRY(km_yaml_fields(yaml, node, "a joint", keys, values));
        if ((values[AT] != NULL) == (km_yaml_count(values[VERTICES]) > 0)) {
            return KM_YAML_FAIL(yaml, node, "joint \"%s\" needs either \"at\" or \"vertices\"", joint->name);
        }
        KM_TRY(values[AT] ? km_yaml_vector(yaml, values[AT], "at", &joint->at) : KM_OK);
        KM_TRY(joint->joint == KM_JOINT_COUNT
                   ? KM_OK
                   : read_vertices(yaml, values[VERTICES], (km_mark){KM_MARK_JOINT, joint->joint, 0, 1},
                                   manifest));
    }
    return KM_OK;
}

static km_status read_groups(km_yaml *yaml, km_yaml_node map, const char *what, const char *const *names,
                             km_mark_kind kind, km_manifest *manifest) {
    km_yaml_node lists[KM_BONE_COUNT] = {0};
    KM_TRY(map ? km_yaml_fields(yaml, map, what, names, lists) : KM_OK);
    for (uint32_t i = 0; names[i]; i++) {
        KM_TRY(read_vertices(yaml, lists[i], (km_mark){kind, i, 0, 1}, manifest));
    }
    return KM_OK;
}

static km_status read_example(km_yaml *yaml, km_yaml_node item, km_manifest *manifest) {
    const char *text = "";
    KM_TRY(km_yaml_text(yaml, item, "an example", &text));
    const char *colon = strrchr(text, ':');
    km_mark mark = {KM_MARK_EXAMPLE, .weight = 1};
    const char *rest = colon ? read_whole(colon + 1, &mark.index) : NULL;
    for (; rest && !*rest && mark.subject < manifest->source.clip_count; mark.subject++) {
        const char *name = manifest->source.clips[mark.subject].name;
        if (strlen(name) == (size_t)(colon - text) && strncmp(name, text, strlen(name)) == 0) {
            return add_mark(yaml, item, mark, manifest);
        }
    }
    return KM_YAML_FAIL(yaml, item,
                        "an example is one of the clips and a frame, like \"%s:0\", not \"%.64s\"",
                        manifest->source.clips->name, text);
}

km_status km_manifest_read_drive(km_yaml *yaml, km_yaml_node joints, km_yaml_node drive,
                                 km_manifest *manifest) {
    enum { PARTS, WEIGHTS, CONSTRAINTS, EXAMPLES, KEY_COUNT };
    static const char *const keys[KEY_COUNT + 1] = {"parts", "weights", "constraints", "examples"};
    km_yaml_node values[KEY_COUNT] = {0};
    KM_TRY(read_joints(yaml, joints, manifest));
    KM_TRY(drive ? km_yaml_fields(yaml, drive, "drive", keys, values) : KM_OK);
    KM_TRY(read_groups(yaml, values[PARTS], "parts", km_region_names, KM_MARK_REGION, manifest));
    KM_TRY(read_groups(yaml, values[WEIGHTS], "weights", km_bone_names, KM_MARK_BONE, manifest));
    KM_TRY(read_vertices(yaml, values[CONSTRAINTS], (km_mark){KM_MARK_CONSTRAINT, 0, 0, 1}, manifest));
    for (uint32_t i = 0; i < km_yaml_count(values[EXAMPLES]); i++) {
        KM_TRY(read_example(yaml, km_yaml_item(yaml, values[EXAMPLES], i), manifest));
    }
    return KM_OK;
}
