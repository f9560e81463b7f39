#include "formats/yaml_values.h"

#include "formats/file_kind.h"
#include "formats/number.h"

// In metres.
static const float SMALLEST_UNIT = 1e-6f, LARGEST_UNIT = 1000;

km_status km_yaml_axis(km_yaml *yaml, km_yaml_node node, const char *what, km_axis *axis) {
    const char *text = NULL;
    KM_TRY(km_yaml_text(yaml, node, what, &text));
    *axis = text ? km_axis_named(text) : *axis;
    if (text && *axis == KM_AXIS_UNKNOWN) {
        return KM_YAML_FAIL(yaml, node, "%s is x, y, z, -x, -y or -z, not \"%.80s\"", what, text);
    }
    return KM_OK;
}

km_status km_yaml_unit(km_yaml *yaml, km_yaml_node node, float *unit) {
    const char *text = NULL;
    KM_TRY(km_yaml_text(yaml, node, "units", &text));
    if (!text || km_scan_number(text, &(double){0})) {
        return km_yaml_number(yaml, node, "units", SMALLEST_UNIT, LARGEST_UNIT, unit);
    }
    *unit = km_unit_named(text);
    if (*unit == 0) {
        return KM_YAML_FAIL(yaml, node, "units is m, dm, cm, mm, in, ft or a length in metres, not \"%.80s\"",
                            text);
    }
    return KM_OK;
}

char *km_yaml_path(const km_yaml *yaml, const char *text, uint32_t *literal_length) {
    *literal_length = text[0] == '/' ? 0 : (uint32_t)(km_file_name(yaml->path) - yaml->path);
    char *path = km_format("%.*s%s", (int)*literal_length, yaml->path, text);
    // Written on Windows, unless a file really has that name.
    if (!km_path_exists(path)) {
        for (char *c = path + *literal_length; (c = strchr(c, '\\')) != NULL;) {
            *c = '/';
        }
    }
    return path;
}
