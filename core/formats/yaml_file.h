// Typed values out of a YAML file, with errors that give the line. `what` names the value in those errors.
#ifndef KM_FORMATS_YAML_FILE_H
#define KM_FORMATS_YAML_FILE_H

#include "base/fail.h"
#include "base/vector.h"

#include <stdbool.h>
#include <stdint.h>
#include <yaml.h>

typedef struct km_yaml {
    const char *path;
    km_error *error;
    yaml_document_t document;
} km_yaml;

typedef const yaml_node_t *km_yaml_node;

// `path` must outlive the file. On failure there is nothing to close.
km_status km_yaml_open(const char *path, km_yaml *yaml, km_yaml_node *root, km_error *error);
km_status km_yaml_parse(const char *path, const char *text, km_yaml *yaml, km_yaml_node *root,
                        km_error *error);
void km_yaml_close(km_yaml *yaml);

static inline uint32_t km_yaml_line(km_yaml_node node) {
    return (uint32_t)node->start_mark.line + 1;
}

// Puts the file and the line before the error's message.
void km_yaml_locate(km_yaml *yaml, km_yaml_node node);

#define KM_YAML_FAIL(yaml, node, ...)                                                                        \
    (km_error_set((yaml)->error, KM_ERROR_INVALID, __VA_ARGS__), km_yaml_locate((yaml), (node)),             \
     KM_ERROR_INVALID)

// Sets values[i] to the value of keys[i], or to NULL. `keys` ends with NULL. Follows "<<".
km_status km_yaml_fields(km_yaml *yaml, km_yaml_node map, const char *what, const char *const *keys,
                         km_yaml_node *values);

// The key of that name among a map's own, or NULL, as for anything but a map.
km_yaml_node km_yaml_key(km_yaml *yaml, km_yaml_node map, const char *name);

// A map whose keys are names that the user chose, none twice. NULL or an empty value is an empty map.
km_status km_yaml_named(km_yaml *yaml, km_yaml_node map, const char *what, uint32_t most, uint32_t *count);

// Of a map that has passed that check. `name` has room for KM_NAME_SIZE bytes.
km_yaml_node km_yaml_entry(km_yaml *yaml, km_yaml_node map, uint32_t index, char *name);

// Any other value is a list of one. NULL or an empty value is an empty list.
uint32_t km_yaml_count(km_yaml_node list);
km_yaml_node km_yaml_item(km_yaml *yaml, km_yaml_node list, uint32_t index);

// These leave the result alone if `node` is NULL. Text lasts until the file is closed.
km_status km_yaml_text(km_yaml *yaml, km_yaml_node node, const char *what, const char **text);
km_status km_yaml_name(km_yaml *yaml, km_yaml_node node, const char *what, char *name);
km_status km_yaml_choice(km_yaml *yaml, km_yaml_node node, const char *what, const char *const *choices,
                         uint32_t *index);
km_status km_yaml_flag(km_yaml *yaml, km_yaml_node node, const char *what, bool *flag);
km_status km_yaml_number(km_yaml *yaml, km_yaml_node node, const char *what, float least, float most,
                         float *number);
km_status km_yaml_index(km_yaml *yaml, km_yaml_node node, const char *what, uint32_t *index);

km_status km_yaml_vector(km_yaml *yaml, km_yaml_node list, const char *what, km_vec3 *vector);

#endif
