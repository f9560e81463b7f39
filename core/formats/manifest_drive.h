// The manifest's "joints" and "drive": what mocap needs to know of a mesh.
#ifndef KM_FORMATS_MANIFEST_DRIVE_H
#define KM_FORMATS_MANIFEST_DRIVE_H

#include "formats/manifest.h"
#include "formats/yaml_file.h"

// Either node may be NULL. The clips have been read.
km_status km_manifest_read_drive(km_yaml *yaml, km_yaml_node joints, km_yaml_node drive,
                                 km_manifest *manifest);

#endif
