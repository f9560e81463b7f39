#include "formats/manifest_unaligned.h"

km_status km_manifest_read_unaligned(km_yaml *yaml, km_unaligned_nodes nodes, km_manifest *manifest) {
    const km_source *source = &manifest->source;
    if (!source->is_unaligned) {
        return nodes.flip_v
                   ? KM_YAML_FAIL(yaml, nodes.flip_v, "\"flip_v\" is only for clips with \"aligned: false\"")
                   : KM_OK;
    }
    if (nodes.mesh) {
        return KM_YAML_FAIL(
            yaml, nodes.mesh,
            "each frame of an unaligned clip is its own mesh; remove \"%s\" or \"aligned: false\"",
            manifest->has_rig ? "rig" : "mesh");
    }
    if (source->graph.similarity == KM_SIMILARITY_VERTICES) {
        return KM_YAML_FAIL(
            yaml, nodes.graph,
            "unaligned frames share no vertices to compare; use \"similarity: shape\" or \"colour\"");
    }
    for (uint32_t m = 0; m < source->motion_count; m++) {
        if (source->motions[m].parameter_count > 0) {
            char name[KM_NAME_SIZE];
            km_yaml_node motion = km_yaml_entry(yaml, nodes.motions, m, name);
            return KM_YAML_FAIL(
                yaml, motion,
                "motion \"%s\" has parameters, but unaligned clips cannot be blended; make each "
                "clip a motion of its own",
                name);
        }
    }
    manifest->knows_v = nodes.flip_v != NULL;
    return km_yaml_flag(yaml, nodes.flip_v, "flip_v", &manifest->flips_v);
}
