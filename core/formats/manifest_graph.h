// The part of a manifest that arranges clips into motions, and motions into a graph.
#ifndef KM_FORMATS_MANIFEST_GRAPH_H
#define KM_FORMATS_MANIFEST_GRAPH_H

#include "formats/manifest.h"
#include "formats/yaml_file.h"

// The values of these keys of the manifest. Only `clips` cannot be NULL.
typedef struct km_graph_nodes {
    km_yaml_node clips, motions, start, transitions;
} km_graph_nodes;

// The manifest already has its clips.
km_status km_manifest_read_graph(km_yaml *yaml, km_graph_nodes nodes, km_manifest *manifest);

#endif
