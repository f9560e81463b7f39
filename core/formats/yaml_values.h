// The values that manifests and studio files both have. Each leaves its result alone if `node` is NULL.
#ifndef KM_FORMATS_YAML_VALUES_H
#define KM_FORMATS_YAML_VALUES_H

#include "formats/coordinates.h"
#include "formats/yaml_file.h"

km_status km_yaml_axis(km_yaml *yaml, km_yaml_node node, const char *what, km_axis *axis);
km_status km_yaml_unit(km_yaml *yaml, km_yaml_node node, float *unit);

// Joins `text` to the file's folder, whose length is `*literal_length`. Released with free().
char *km_yaml_path(const km_yaml *yaml, const char *text, uint32_t *literal_length);

#endif
