// The keys of a manifest that are for unaligned clips, and those that cannot go with them.
#ifndef KM_FORMATS_MANIFEST_UNALIGNED_H
#define KM_FORMATS_MANIFEST_UNALIGNED_H

#include "formats/manifest.h"
#include "formats/yaml_file.h"

typedef struct km_unaligned_nodes {
    km_yaml_node flip_v;
    km_yaml_node mesh, motions, graph; // `mesh` is that key's value, or the rig's.
} km_unaligned_nodes;

// After the clips, the motions and the graph have been read.
km_status km_manifest_read_unaligned(km_yaml *yaml, km_unaligned_nodes nodes, km_manifest *manifest);

#endif
