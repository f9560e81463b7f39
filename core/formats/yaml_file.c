#include "formats/yaml_file.h"

#include "formats/bounds.h"
#include "formats/choice.h"
#include "formats/number.h"
#include "formats/text.h"

#include <kinemesh/command.h>

#include <strings.h>

static km_status refuse_syntax(const km_yaml *yaml, const yaml_parser_t *parser, const char *text) {
    const char *problem = parser->problem ? parser->problem : "out of memory";
    const char *context = parser->context ? parser->context : "";
    size_t line = parser->error == YAML_READER_ERROR ? km_line_at(text, parser->problem_offset)
                                                     : parser->problem_mark.line + 1;
    // An unclosed bracket or quote is noticed later than it is made.
    char *start = *context ? km_format(" %s from line %zu", context, parser->context_mark.line + 1) : NULL;
    bool needs_quotes = strstr(context, "alias") || strstr(problem, "cannot start any token");
    km_error_set(yaml->error, KM_ERROR_FORMAT, "%s:%zu: not valid YAML: %s%s%s", yaml->path, line, problem,
                 start ? start : "", needs_quotes ? ". Put a value that begins with * or % in quotes." : "");
    free(start);
    return KM_ERROR_FORMAT;
}

// libyaml's time grows with the square of the depth, and it would pass over a second document in silence.
static km_status check_shape(km_yaml *yaml, yaml_parser_t *parser, const char *text) {
    int depth = 0;
    int roots = 0;
    for (yaml_event_type_t type = YAML_NO_EVENT; type != YAML_STREAM_END_EVENT;) {
        yaml_event_t event;
        if (!yaml_parser_parse(parser, &event)) {
            return refuse_syntax(yaml, parser, text);
        }
        type = event.type;
        size_t line = event.start_mark.line + 1;
        yaml_event_delete(&event);
        bool opens = type == YAML_MAPPING_START_EVENT || type == YAML_SEQUENCE_START_EVENT;
        roots += opens && depth == 0;
        depth += opens - (type == YAML_MAPPING_END_EVENT || type == YAML_SEQUENCE_END_EVENT);
        if (depth > KM_MAX_MANIFEST_DEPTH) {
            return KM_FAIL(yaml->error, KM_ERROR_LIMIT, "%s:%zu: nested deeper than the limit of %d",
                           yaml->path, line, KM_MAX_MANIFEST_DEPTH);
        }
        if (roots > 1) {
            return KM_FAIL(yaml->error, KM_ERROR_FORMAT,
                           "%s:%zu: a second document; remove the \"---\" before it", yaml->path, line);
        }
    }
    return KM_OK;
}

static km_status load_document(km_yaml *yaml, yaml_parser_t *parser, const char *text) {
    if (!yaml_parser_load(parser, &yaml->document)) {
        return refuse_syntax(yaml, parser, text);
    }
    if (!yaml_document_get_root_node(&yaml->document)) {
        km_yaml_close(yaml);
        return KM_FAIL(yaml->error, KM_ERROR_FORMAT, "%s: the file is empty", yaml->path);
    }
    return KM_OK;
}

static km_status run_pass(km_yaml *yaml, const char *text,
                          km_status (*pass)(km_yaml *, yaml_parser_t *, const char *)) {
    yaml_parser_t parser;
    if (!yaml_parser_initialize(&parser)) {
        return KM_FAIL(yaml->error, KM_ERROR_MEMORY, "%s: out of memory", yaml->path);
    }
    yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
    km_status status = pass(yaml, &parser, text);
    yaml_parser_delete(&parser);
    return status;
}

km_status km_yaml_parse(const char *path, const char *text, km_yaml *yaml, km_yaml_node *root,
                        km_error *error) {
    *yaml = (km_yaml){.path = path, .error = error};
    km_status status = run_pass(yaml, text, check_shape);
    if (status == KM_OK) {
        status = run_pass(yaml, text, load_document);
    }
    *root = status == KM_OK ? yaml_document_get_root_node(&yaml->document) : NULL;
    return status;
}

km_status km_yaml_open(const char *path, km_yaml *yaml, km_yaml_node *root, km_error *error) {
    char *text;
    KM_TRY(km_text_read_typed(path, KM_MAX_MANIFEST_BYTES, &text, error));
    km_status status = km_yaml_parse(path, text, yaml, root, error);
    free(text);
    return status;
}

void km_yaml_close(km_yaml *yaml) {
    yaml_document_delete(&yaml->document);
}

void km_yaml_locate(km_yaml *yaml, km_yaml_node node) {
    km_error_prefix(yaml->error, "%s:%u", yaml->path, km_yaml_line(node));
}

static km_yaml_node node_at(km_yaml *yaml, int id) {
    return yaml_document_get_node(&yaml->document, id);
}

static bool is_empty(km_yaml_node node) {
    if (!node || node->type != YAML_SCALAR_NODE) {
        return !node;
    }
    const char *text = (const char *)node->data.scalar.value;
    return node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
           (!*text || strcmp(text, "~") == 0 || strcmp(text, "null") == 0);
}

static km_status require_map(km_yaml *yaml, km_yaml_node node, const char *what) {
    return node->type == YAML_MAPPING_NODE
               ? KM_OK
               : KM_YAML_FAIL(yaml, node, "%s must be a map of \"key: value\", with a space after each colon",
                              what);
}

// Sets the values that are still NULL, and `merged` to the value of "<<".
static km_status collect_fields(km_yaml *yaml, km_yaml_node map, const char *const *keys,
                                km_yaml_node *values, km_yaml_node *merged) {
    uint64_t seen = 0;
    *merged = NULL;
    for (const yaml_node_pair_t *pair = map->data.mapping.pairs.start; pair < map->data.mapping.pairs.top;
         pair++) {
        km_yaml_node key = node_at(yaml, pair->key);
        const char *text = "";
        KM_TRY(km_yaml_text(yaml, key, "a key", &text));
        if (strcmp(text, "<<") == 0 && !*merged) {
            *merged = node_at(yaml, pair->value);
            continue;
        }
        uint32_t index = 0;
        KM_TRY(km_yaml_choice(yaml, key, "key", keys, &index));
        if (seen >> index & 1) {
            return KM_YAML_FAIL(yaml, key, "\"%s\" is given twice", text);
        }
        seen |= (uint64_t)1 << index;
        values[index] = values[index] ? values[index] : node_at(yaml, pair->value);
    }
    return KM_OK;
}

km_status km_yaml_fields(km_yaml *yaml, km_yaml_node map, const char *what, const char *const *keys,
                         km_yaml_node *values) {
    for (size_t i = 0; keys[i]; i++) {
        values[i] = NULL;
    }
    for (int depth = 0; map; depth++) {
        if (depth == KM_MAX_MANIFEST_DEPTH) {
            return KM_YAML_FAIL(yaml, map, "\"<<\" goes round in a circle, or more than %d deep", depth);
        }
        KM_TRY(require_map(yaml, map, depth == 0 ? what : "the value of \"<<\""));
        KM_TRY(collect_fields(yaml, map, keys, values, &map));
    }
    return KM_OK;
}

km_yaml_node km_yaml_key(km_yaml *yaml, km_yaml_node map, const char *name) {
    if (!map || map->type != YAML_MAPPING_NODE) {
        return NULL;
    }
    for (const yaml_node_pair_t *pair = map->data.mapping.pairs.start; pair < map->data.mapping.pairs.top;
         pair++) {
        km_yaml_node key = node_at(yaml, pair->key);
        if (key->type == YAML_SCALAR_NODE && strcmp((const char *)key->data.scalar.value, name) == 0) {
            return key;
        }
    }
    return NULL;
}

km_status km_yaml_named(km_yaml *yaml, km_yaml_node map, const char *what, uint32_t most, uint32_t *count) {
    *count = 0;
    if (is_empty(map)) {
        return KM_OK;
    }
    KM_TRY(require_map(yaml, map, what));
    const yaml_node_pair_t *pairs = map->data.mapping.pairs.start;
    uint32_t length = (uint32_t)(map->data.mapping.pairs.top - pairs);
    if (length > most) {
        return KM_YAML_FAIL(yaml, map, "%u %s, but the limit is %u", length, what, most);
    }
    for (uint32_t i = 0; i < length; i++) {
        km_yaml_node key = node_at(yaml, pairs[i].key);
        char name[KM_NAME_SIZE] = "";
        KM_TRY(km_yaml_name(yaml, key, "the name", name));
        for (uint32_t j = 0; j < i; j++) {
            km_yaml_node earlier = node_at(yaml, pairs[j].key);
            if (strcmp(name, (const char *)earlier->data.scalar.value) == 0) {
                return KM_YAML_FAIL(yaml, key, "\"%s\" is given twice, first on line %u", name,
                                    km_yaml_line(earlier));
            }
        }
    }
    *count = length;
    return KM_OK;
}

km_yaml_node km_yaml_entry(km_yaml *yaml, km_yaml_node map, uint32_t index, char *name) {
    yaml_node_pair_t pair = map->data.mapping.pairs.start[index];
    snprintf(name, KM_NAME_SIZE, "%s", (const char *)node_at(yaml, pair.key)->data.scalar.value);
    return node_at(yaml, pair.value);
}

uint32_t km_yaml_count(km_yaml_node list) {
    if (is_empty(list)) {
        return 0;
    }
    return list->type == YAML_SEQUENCE_NODE
               ? (uint32_t)(list->data.sequence.items.top - list->data.sequence.items.start)
               : 1;
}

km_yaml_node km_yaml_item(km_yaml *yaml, km_yaml_node list, uint32_t index) {
    return list->type == YAML_SEQUENCE_NODE ? node_at(yaml, list->data.sequence.items.start[index]) : list;
}

km_status km_yaml_text(km_yaml *yaml, km_yaml_node node, const char *what, const char **text) {
    if (!node) {
        return KM_OK;
    }
    if (node->type != YAML_SCALAR_NODE) {
        return KM_YAML_FAIL(yaml, node, "%s must be one value, not a list or a map", what);
    }
    const char *value = (const char *)node->data.scalar.value;
    if (*value == '\0') {
        return KM_YAML_FAIL(yaml, node, "%s has no value", what);
    }
    if (strlen(value) != node->data.scalar.length) {
        return KM_YAML_FAIL(yaml, node, "%s holds \\0; write paths with /, or in single quotes", what);
    }
    if (strstr(value, KM_UNKNOWN_CHARACTER)) {
        return KM_YAML_FAIL(yaml, node, "\"%s\" is not UTF-8; save the file as UTF-8", value);
    }
    *text = value;
    return KM_OK;
}

km_status km_yaml_name(km_yaml *yaml, km_yaml_node node, const char *what, char *name) {
    const char *text = NULL;
    KM_TRY(km_yaml_text(yaml, node, what, &text));
    if (!text) {
        return KM_OK;
    }
    const char *fault = km_name_fault(text);
    if (fault) {
        return KM_YAML_FAIL(yaml, node, "%s \"%.80s\" %s", what, text, fault);
    }
    snprintf(name, KM_NAME_SIZE, "%s", text);
    return KM_OK;
}

km_status km_yaml_choice(km_yaml *yaml, km_yaml_node node, const char *what, const char *const *choices,
                         uint32_t *index) {
    const char *text = NULL;
    KM_TRY(km_yaml_text(yaml, node, what, &text));
    if (text && km_choose(text, choices, what, index, yaml->error) != KM_OK) {
        km_yaml_locate(yaml, node);
        return KM_ERROR_INVALID;
    }
    return KM_OK;
}

km_status km_yaml_flag(km_yaml *yaml, km_yaml_node node, const char *what, bool *flag) {
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on"};
    const char *text = NULL;
    KM_TRY(km_yaml_text(yaml, node, what, &text));
    for (size_t i = 0; text && i < KM_COUNT_OF(words); i++) {
        if (strcasecmp(text, words[i]) == 0) {
            *flag = i % 2;
            return KM_OK;
        }
    }
    return text ? KM_YAML_FAIL(yaml, node, "%s is true or false, not \"%.80s\"", what, text) : KM_OK;
}

km_status km_yaml_number(km_yaml *yaml, km_yaml_node node, const char *what, float least, float most,
                         float *number) {
    const char *text = NULL;
    KM_TRY(km_yaml_text(yaml, node, what, &text));
    if (!text) {
        return KM_OK;
    }
    double value = 0;
    const char *fault = km_parse_typed_number(text, &value);
    if (fault) {
        return KM_YAML_FAIL(yaml, node, "%s \"%.80s\" %s", what, text, fault);
    }
    if ((float)value < least || (float)value > most) {
        return KM_YAML_FAIL(yaml, node, "%s is %.80s, but must be from %g to %g", what, text, least, most);
    }
    *number = (float)value;
    return KM_OK;
}

km_status km_yaml_index(km_yaml *yaml, km_yaml_node node, const char *what, uint32_t *index) {
    const char *text = NULL;
    KM_TRY(km_yaml_text(yaml, node, what, &text));
    if (!text) {
        return KM_OK;
    }
    double value = 0;
    if (km_parse_typed_number(text, &value) || value < 0 || value != floor(value)) {
        return KM_YAML_FAIL(yaml, node, "%s must be a whole number from 0 up, not \"%.80s\"", what, text);
    }
    *index = (uint32_t)value;
    return KM_OK;
}

km_status km_yaml_vector(km_yaml *yaml, km_yaml_node list, const char *what, km_vec3 *vector) {
    if (km_yaml_count(list) != 3) {
        return KM_YAML_FAIL(yaml, list, "%s is three numbers with decimal points: [x, y, z]", what);
    }
    float *parts[] = {&vector->x, &vector->y, &vector->z};
    for (uint32_t i = 0; i < 3; i++) {
        KM_TRY(km_yaml_number(yaml, km_yaml_item(yaml, list, i), what, -KM_MAX_COORDINATE, KM_MAX_COORDINATE,
                              parts[i]));
    }
    return KM_OK;
}
