#include "cli/settings.h"

#include "formats/yaml_file.h"

#include <ctype.h>
#include <errno.h>

#define OPERANDS_KEY "characters"
#define KEY_FILE_BYTES 4096

static void *own(km_settings *settings, void *memory) {
    km_buffer_append(&settings->owned, (const void *)&memory, sizeof memory);
    return memory;
}

static const char *key_of(const km_option *option) {
    return option->name + strlen("--");
}

// Gives the variable's name, or NULL if it is unset or empty.
static const char *find_variable(km_settings *settings, const char *key, const char **value) {
    char *name = own(settings, km_format("KINEMESH_%s", key));
    for (char *letter = name; *letter; letter++) {
        *letter = *letter == '-' ? '_' : (char)toupper((unsigned char)*letter);
    }
    const char *found = getenv(name);
    *value = found && *found ? found : NULL;
    return *value ? name : NULL;
}

static void read_environment(km_settings *settings) {
    km_arguments *arguments = &settings->arguments;
    for (int i = 0; i < km_option_count(arguments->verb); i++) {
        if (!arguments->values[i]) {
            arguments->sources[i] =
                find_variable(settings, key_of(&arguments->verb->options[i]), &arguments->values[i]);
        }
    }
    const char *list;
    if (arguments->operand_count == 0 && find_variable(settings, OPERANDS_KEY, &list)) {
        arguments->operands = own(settings, KM_NEW(char *, strlen(list)));
        char *rest = NULL;
        for (char *path = strtok_r(own(settings, km_format("%s", list)), ",", &rest); path;
             path = strtok_r(NULL, ",", &rest)) {
            arguments->operands[arguments->operand_count++] = path;
        }
    }
}

static char *beside(km_settings *settings, const char *file, const char *path) {
    const char *slash = *path == '/' || !*path ? NULL : strrchr(file, '/');
    return own(settings, km_format("%.*s%s", slash ? (int)(slash + 1 - file) : 0, file, path));
}

static km_status read_value(km_settings *settings, km_yaml *yaml, km_yaml_node node, int index) {
    const km_option *option = &settings->arguments.verb->options[index];
    bool is_path = strcmp(option->placeholder, "FILE") == 0 || strcmp(option->placeholder, "DIR") == 0;
    bool is_list = strcmp(option->placeholder, "LIST") == 0 && node->type == YAML_SEQUENCE_NODE;
    const char *value = "";
    for (uint32_t i = 0; i < (is_list ? km_yaml_count(node) : 1); i++) {
        const char *text = NULL;
        KM_TRY(km_yaml_text(yaml, is_list ? km_yaml_item(yaml, node, i) : node, key_of(option), &text));
        value = is_path ? beside(settings, yaml->path, text)
                        : own(settings, km_format("%s%s%s", value, i ? "," : "", text));
    }
    if (!settings->arguments.values[index]) {
        settings->arguments.values[index] = value;
        settings->arguments.sources[index] =
            own(settings, km_format("%s:%u: %s", yaml->path, km_yaml_line(node), key_of(option)));
    }
    return KM_OK;
}

static km_status read_document(km_settings *settings, km_yaml *yaml, km_yaml_node root) {
    km_arguments *arguments = &settings->arguments;
    const char *keys[KM_MAX_OPTIONS + 2] = {OPERANDS_KEY};
    int options[KM_MAX_OPTIONS + 1], count = 1;
    for (int i = 0; i < km_option_count(arguments->verb); i++) {
        if (strcmp(arguments->verb->options[i].name, "--config") != 0) {
            options[count] = i;
            keys[count++] = key_of(&arguments->verb->options[i]);
        }
    }
    km_yaml_node nodes[KM_MAX_OPTIONS + 1];
    KM_TRY(km_yaml_fields(yaml, root, "the settings", keys, nodes));
    for (int i = 1; i < count; i++) {
        KM_TRY(nodes[i] ? read_value(settings, yaml, nodes[i], options[i]) : KM_OK);
    }
    if (arguments->operand_count == 0) {
        arguments->operands = own(settings, KM_NEW(char *, km_yaml_count(nodes[0])));
        for (uint32_t i = 0; i < km_yaml_count(nodes[0]); i++) {
            const char *path = NULL;
            KM_TRY(km_yaml_text(yaml, km_yaml_item(yaml, nodes[0], i), "a character", &path));
            arguments->operands[arguments->operand_count++] = beside(settings, yaml->path, path);
        }
    }
    return KM_OK;
}

km_status km_settings_read(const km_arguments *given, km_settings *settings, km_error *error) {
    *settings = (km_settings){*given};
    read_environment(settings);
    const char *path = km_option_text(&settings->arguments, "--config");
    if (!path) {
        return KM_OK;
    }
    km_yaml yaml;
    km_yaml_node root;
    KM_TRY(km_yaml_open(path, &yaml, &root, error));
    km_status status = read_document(settings, &yaml, root);
    km_yaml_close(&yaml);
    return status;
}

void km_settings_free(km_settings *settings) {
    for (size_t at = 0; at < settings->owned.size; at += sizeof(void *)) {
        void *memory;
        memcpy((void *)&memory, settings->owned.bytes + at, sizeof memory);
        free(memory);
    }
    km_buffer_free(&settings->owned);
}

km_status km_settings_read_keys(const char *path, km_keys *keys, km_error *error) {
    if (!path) {
        const char *text = getenv("KINEMESH_KEY"); // An empty one is an error, and not an open server.
        return text ? km_keys_parse(text, strlen(text), "KINEMESH_KEY", keys, error) : KM_OK;
    }
    // It may be a pipe. Its name is in no message, in case it is the key itself, given by mistake.
    char text[KEY_FILE_BYTES];
    FILE *file = fopen(path, "rbe");
    size_t size = file ? fread(text, 1, sizeof text, file) : 0;
    km_status status =
        !file || ferror(file) ? KM_FAIL(error, KM_ERROR_IO, "cannot read the key file: %s", strerror(errno))
        : size == sizeof text
            ? KM_FAIL(error, KM_ERROR_LIMIT, "the key file has %d bytes or more", KEY_FILE_BYTES)
            : km_keys_parse(text, size, "the key file", keys, error);
    if (file) {
        fclose(file);
    }
    return status;
}
