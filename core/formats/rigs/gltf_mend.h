// Rewriting valid glTF that assimp 5.2 would misread or crash on.
#ifndef KM_FORMATS_RIGS_GLTF_MEND_H
#define KM_FORMATS_RIGS_GLTF_MEND_H

#include "formats/rigs/gltf_file.h"

#include <stdbool.h>

// Afterwards attributes are floats, every sampler is linear and every skin has inverse bind matrices.
// assimp tells nodes apart by name, so each is named after its number; km_gltf_node_name() undoes that.
km_status km_gltf_mend(km_gltf *gltf);

// The name that the file gives the node which assimp calls `name`: its own, or else its mesh's, or else
// `name`.
const char *km_gltf_node_name(const km_gltf *gltf, const char *name);

// Whether any skin lists that node.
bool km_gltf_is_joint(const km_gltf *gltf, const char *name);

#endif
