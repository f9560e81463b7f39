#include "formats/manifest_synthesis.h"

#include "base/memory.h"
#include "formats/bounds.h"

enum { USUAL_PER_PAIR = 4, MOST_PER_PAIR = 64 };

static km_status read_removal(km_yaml *yaml, km_yaml_node map, const char *const *clips, uint32_t clip_count,
                              km_source_removal *removal) {
    enum { FROM, TO, KEY_COUNT };
    static const char *const keys[KEY_COUNT + 1] = {"from", "to"};
    km_yaml_node values[KEY_COUNT];
    KM_TRY(km_yaml_fields(yaml, map, "an edge to remove", keys, values));
    if (!values[FROM] || !values[TO]) {
        return KM_YAML_FAIL(yaml, map,
                            "an edge to remove needs \"from\" and \"to\": a clip, or \"*\" for any");
    }
    KM_TRY(km_yaml_choice(yaml, values[FROM], "clip", clips, &removal->from));
    KM_TRY(km_yaml_choice(yaml, values[TO], "clip", clips, &removal->to));
    removal->from = removal->from == clip_count ? KM_ANY_CLIP : removal->from;
    removal->to = removal->to == clip_count ? KM_ANY_CLIP : removal->to;
    return KM_OK;
}

static km_status read_removals(km_yaml *yaml, km_yaml_node list, km_source *source) {
    const char *clips[KM_MAX_CLIPS + 2] = {0};
    for (uint32_t i = 0; i <= source->clip_count; i++) {
        clips[i] = i < source->clip_count ? source->clips[i].name : "*";
    }
    km_source_graph *graph = &source->graph;
    if (km_yaml_count(list) > KM_MAX_RULES) {
        return KM_YAML_FAIL(yaml, list, "%u edges to remove, but the limit is %d", km_yaml_count(list),
                            KM_MAX_RULES);
    }
    graph->removal_count = km_yaml_count(list);
    graph->removals = KM_NEW(km_source_removal, graph->removal_count);
    for (uint32_t i = 0; i < graph->removal_count; i++) {
        KM_TRY(
            read_removal(yaml, km_yaml_item(yaml, list, i), clips, source->clip_count, &graph->removals[i]));
    }
    return KM_OK;
}

km_status km_manifest_read_synthesis(km_yaml *yaml, km_yaml_node node, km_source *source) {
    km_source_graph *graph = &source->graph;
    *graph = (km_source_graph){node != NULL, false, KM_SIMILARITY_USUAL, USUAL_PER_PAIR};
    if (!node || node->type == YAML_SCALAR_NODE) {
        KM_TRY(km_yaml_flag(yaml, node, "graph, unless it is a map of settings,", &graph->is_asked_for));
        graph->is_refused = node && !graph->is_asked_for;
        return KM_OK;
    }
    enum { SIMILARITY, TRANSITIONS, LIMIT, REMOVE, KEY_COUNT };
    static const char *const keys[KEY_COUNT + 1] = {"similarity", "transitions", "limit", "remove"};
    static const char *const measures[] = {"vertices", "shape", "colour", NULL};
    km_yaml_node values[KEY_COUNT];
    uint32_t similarity = graph->similarity;
    KM_TRY(km_yaml_fields(yaml, node, "the graph", keys, values));
    KM_TRY(km_yaml_choice(yaml, values[SIMILARITY], "similarity", measures, &similarity));
    graph->similarity = (km_similarity_kind)similarity;
    KM_TRY(km_yaml_index(yaml, values[TRANSITIONS], "transitions", &graph->per_pair));
    if (graph->per_pair < 1 || graph->per_pair > MOST_PER_PAIR) {
        return KM_YAML_FAIL(yaml, values[TRANSITIONS],
                            "transitions, for each pair of clips, must be from 1 to %d", MOST_PER_PAIR);
    }
    KM_TRY(km_yaml_number(yaml, values[LIMIT], "limit (in metres)", 1e-5f, 100, &graph->limit));
    return read_removals(yaml, values[REMOVE], source);
}
