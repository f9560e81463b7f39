#include "formats/manifest_graph.h"

#include "base/memory.h"
#include "formats/bounds.h"

static const char *const parameter_names[KM_PARAMETER_KIND_COUNT + 1] = {
    "speed", "turn", "height", "distance", "x", "y", "z"};

// Both lists end with NULL. The motions' has "*" after the last of them.
typedef struct names {
    const char *clips[KM_MAX_CLIPS + 1];
    const char *motions[KM_MAX_MOTIONS + 2];
} names;

const char *km_parameter_name(km_parameter_kind kind) {
    return parameter_names[kind];
}

// Reads a list of different names out of `choices`.
static km_status read_set(km_yaml *yaml, km_yaml_node list, const char *what, const char *const *choices,
                          uint32_t most, uint32_t *chosen, uint32_t *count) {
    *count = km_yaml_count(list);
    if (*count > most) {
        return KM_YAML_FAIL(yaml, list, "%u %ss, but the limit for a motion is %u", *count, what, most);
    }
    for (uint32_t i = 0; i < *count; i++) {
        km_yaml_node item = km_yaml_item(yaml, list, i);
        KM_TRY(km_yaml_choice(yaml, item, what, choices, &chosen[i]));
        for (uint32_t j = 0; j < i; j++) {
            if (chosen[j] == chosen[i]) {
                return KM_YAML_FAIL(yaml, item, "%s \"%s\" is listed twice", what, choices[chosen[i]]);
            }
        }
    }
    return KM_OK;
}

static km_status read_parameters(km_yaml *yaml, km_yaml_node list, km_yaml_node vertex,
                                 km_source_motion *motion) {
    uint32_t kinds[KM_MAX_PARAMETERS] = {0};
    KM_TRY(read_set(yaml, list, "parameter", parameter_names, KM_MAX_PARAMETERS, kinds,
                    &motion->parameter_count));
    bool reaches = false;
    for (uint32_t i = 0; i < motion->parameter_count; i++) {
        motion->parameters[i] = kinds[i];
        reaches |= kinds[i] >= KM_PARAMETER_X;
        if (motion->loops != (kinds[i] <= KM_PARAMETER_TURN)) {
            return KM_YAML_FAIL(
                yaml, list, "\"%s\" is measured over %s \"loop: true\"", parameter_names[kinds[i]],
                motion->loops ? "a motion that plays once; remove" : "a cycle; give the motion");
        }
    }
    if (reaches && !vertex) {
        return KM_YAML_FAIL(yaml, list, "x, y and z are measured at a vertex; give its number as \"vertex\"");
    }
    if (!reaches && vertex) {
        return KM_YAML_FAIL(yaml, vertex, "\"vertex\" is only for a motion with the parameter x, y or z");
    }
    return km_yaml_index(yaml, vertex, "vertex", &motion->vertex);
}

static km_status read_motion(km_yaml *yaml, km_yaml_node map, const names *known, km_source_motion *motion,
                             uint32_t *vertex_line) {
    enum { CLIPS, LOOP, PARAMETERS, VERTEX, KEY_COUNT };
    static const char *const keys[KEY_COUNT + 1] = {"clips", "loop", "parameters", "vertex"};
    km_yaml_node values[KEY_COUNT];
    KM_TRY(km_yaml_fields(yaml, map, "a motion", keys, values));
    KM_TRY(km_yaml_flag(yaml, values[LOOP], "loop", &motion->loops));
    KM_TRY(read_parameters(yaml, values[PARAMETERS], values[VERTEX], motion));
    *vertex_line = values[VERTEX] ? km_yaml_line(values[VERTEX]) : 0;
    KM_TRY(read_set(yaml, values[CLIPS], "clip", known->clips, KM_MAX_MOTION_CLIPS, motion->clips,
                    &motion->clip_count));
    if (motion->clip_count == 0) {
        return KM_YAML_FAIL(yaml, map, "motion \"%s\" has no \"clips\"", motion->name);
    }
    if (motion->clip_count > 1 && motion->parameter_count == 0) {
        return KM_YAML_FAIL(yaml, values[CLIPS],
                            "motion \"%s\" has %u clips, but no \"parameters\" to blend them by",
                            motion->name, motion->clip_count);
    }
    return KM_OK;
}

static km_status imply_motions(km_yaml *yaml, km_yaml_node clips, km_source *source) {
    if (source->clip_count > KM_MAX_MOTIONS) {
        return KM_YAML_FAIL(yaml, clips,
                            "without \"motions\" each of the %u clips is one, but the limit is %d",
                            source->clip_count, KM_MAX_MOTIONS);
    }
    source->motions_are_implied = true;
    source->motion_count = source->clip_count;
    source->motions = KM_NEW(km_source_motion, source->motion_count);
    for (uint32_t i = 0; i < source->motion_count; i++) {
        source->motions[i] = (km_source_motion){.loops = true, .clip_count = 1, .clips = {i}};
        memcpy(source->motions[i].name, source->clips[i].name, KM_NAME_SIZE);
    }
    return KM_OK;
}

static km_status read_motions(km_yaml *yaml, km_graph_nodes nodes, const names *known,
                              km_manifest *manifest) {
    km_source *source = &manifest->source;
    KM_TRY(km_yaml_named(yaml, nodes.motions, "motions", KM_MAX_MOTIONS, &source->motion_count));
    if (source->motion_count == 0) {
        return imply_motions(yaml, nodes.clips, source);
    }
    source->motions = KM_NEW(km_source_motion, source->motion_count);
    for (uint32_t i = 0; i < source->motion_count; i++) {
        km_yaml_node map = km_yaml_entry(yaml, nodes.motions, i, source->motions[i].name);
        KM_TRY(read_motion(yaml, map, known, &source->motions[i], &manifest->vertex_lines[i]));
    }
    return KM_OK;
}

static km_status read_rule(km_yaml *yaml, km_yaml_node map, const names *known, uint32_t motion_count,
                           km_source_rule *rule) {
    enum { FROM, TO, ALLOW, VIA, KEY_COUNT };
    static const char *const keys[KEY_COUNT + 1] = {"from", "to", "allow", "via"};
    km_yaml_node values[KEY_COUNT];
    KM_TRY(km_yaml_fields(yaml, map, "a transition", keys, values));
    if (!values[FROM] || !values[TO]) {
        return KM_YAML_FAIL(yaml, map, "a transition needs \"from\" and \"to\": a motion, or \"*\" for any");
    }
    *rule = (km_source_rule){.allow = true, .via = KM_NO_CLIP};
    KM_TRY(km_yaml_choice(yaml, values[FROM], "motion", known->motions, &rule->from));
    KM_TRY(km_yaml_choice(yaml, values[TO], "motion", known->motions, &rule->to));
    rule->from = rule->from == motion_count ? KM_ANY_MOTION : rule->from;
    rule->to = rule->to == motion_count ? KM_ANY_MOTION : rule->to;
    KM_TRY(km_yaml_flag(yaml, values[ALLOW], "allow", &rule->allow));
    if (values[VIA] && !rule->allow) {
        return KM_YAML_FAIL(yaml, values[VIA], "a transition that is not allowed cannot go \"via\" a clip");
    }
    return km_yaml_choice(yaml, values[VIA], "clip", known->clips, &rule->via);
}

static km_status read_rules(km_yaml *yaml, km_yaml_node list, const names *known, km_source *source) {
    uint32_t count = km_yaml_count(list);
    if (count > KM_MAX_RULES) {
        return KM_YAML_FAIL(yaml, list, "%u transitions, but the limit is %d", count, KM_MAX_RULES);
    }
    source->rule_count = count;
    source->rules = KM_NEW(km_source_rule, count);
    for (uint32_t i = 0; i < count; i++) {
        KM_TRY(read_rule(yaml, km_yaml_item(yaml, list, i), known, source->motion_count, &source->rules[i]));
    }
    return KM_OK;
}

static uint32_t first_loop(const km_source *source) {
    for (uint32_t i = 0; i < source->motion_count; i++) {
        if (source->motions[i].loops) {
            return i;
        }
    }
    return 0;
}

km_status km_manifest_read_graph(km_yaml *yaml, km_graph_nodes nodes, km_manifest *manifest) {
    km_source *source = &manifest->source;
    names known = {0};
    for (uint32_t i = 0; i < source->clip_count; i++) {
        known.clips[i] = source->clips[i].name;
    }
    KM_TRY(read_motions(yaml, nodes, &known, manifest));
    for (uint32_t i = 0; i < source->motion_count; i++) {
        known.motions[i] = source->motions[i].name;
    }
    source->start = first_loop(source);
    KM_TRY(km_yaml_choice(yaml, nodes.start, "motion", known.motions, &source->start));
    known.motions[source->motion_count] = "*";
    return read_rules(yaml, nodes.transitions, &known, source);
}
