#include "base/fail.h"
#include "base/memory.h"
#include "character/container.h"
#include "cli/cli.h"
#include "cli/info_character.h"
#include "cli/info_file.h"
#include "report/report.h"

static void print_value(json_t *value) {
    const char *key;
    json_t *item;
    size_t index = 0;
    if (json_is_string(value)) {
        char *text = km_format("%s", json_string_value(value));
        km_make_printable(text);
        fputs(text, stdout);
        free(text);
    } else if (json_is_integer(value)) {
        printf("%" JSON_INTEGER_FORMAT, json_integer_value(value));
    } else if (json_is_real(value)) {
        printf("%g", json_real_value(value));
    } else if (json_is_array(value)) {
        putchar('(');
        json_array_foreach(value, index, item) {
            fputs(index > 0 ? ", " : "", stdout);
            print_value(item);
        }
        putchar(')');
    } else if (json_is_object(value)) {
        json_object_foreach(value, key, item) {
            printf("%s%s ", index++ > 0 ? ", " : "", key);
            print_value(item);
        }
    } else {
        fputs(json_is_true(value) ? "yes" : "no", stdout);
    }
}

// A fact a line, and lists of records or sentences one under another.
static void print_facts(json_t *facts) {
    const char *key;
    json_t *value;
    json_object_foreach(facts, key, value) {
        json_t *first = json_array_get(value, 0);
        bool is_list = json_is_object(first) || json_is_string(first);
        for (size_t i = 0; i < (is_list ? json_array_size(value) : 1); i++) {
            printf("%-12s ", i == 0 ? key : "");
            print_value(is_list ? json_array_get(value, i) : value);
            putchar('\n');
        }
    }
    json_decref(facts);
}

static km_status describe_character(const km_arguments *arguments, km_error *error) {
    km_character *character;
    KM_TRY(km_character_open(arguments->operands[0], &character, error));
    const char *report = km_option_text(arguments, "--report");
    km_status status = report ? km_report_write(character, report, error) : KM_OK;
    if (status == KM_OK && km_option_text(arguments, "--json")) {
        km_print_json(km_character_facts(character));
    } else if (status == KM_OK) {
        km_print_character(character, true);
    }
    km_character_close(character);
    return status;
}

static int run(const km_arguments *arguments) {
    const char *path = arguments->operands[0], *extension = strrchr(path, '.');
    km_error error;
    if (km_is_character_file(path) || (extension && strcmp(extension, ".kmc") == 0)) {
        return km_exit_status(describe_character(arguments, &error), &error);
    }
    if (km_option_text(arguments, "--report")) {
        return km_usage_error(arguments->verb,
                              "--report needs a character file; make one with \"kinemesh build\"");
    }
    json_t *facts;
    km_status status = km_info_of_file(path, &facts, &error);
    if (status == KM_OK) {
        (km_option_text(arguments, "--json") ? km_print_json : print_facts)(facts);
    }
    return km_exit_status(status, &error);
}

const km_verb km_info_verb = {
    .name = "info",
    .operands = "FILE",
    .summary = "Describe a character, manifest, mesh, cache, sequence, rig, take or script",
    .example = "kinemesh info hero.kmc --report hero.html",
    .least_operands = 1,
    .most_operands = 1,
    .options = {{"--json", NULL, NULL, "print the facts as JSON", false},
                {"--report", NULL, "OUT.html", "also measure a character, and write a page about it", false}},
    .run = run,
};
