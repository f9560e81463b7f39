// The `graph` key of a manifest: how the surface motion graph is made.
#ifndef KM_FORMATS_MANIFEST_SYNTHESIS_H
#define KM_FORMATS_MANIFEST_SYNTHESIS_H

#include "formats/source.h"
#include "formats/yaml_file.h"

// `node` may be NULL. The source already has its clips' names.
km_status km_manifest_read_synthesis(km_yaml *yaml, km_yaml_node node, km_source *source);

#endif
