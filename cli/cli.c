#include "cli/cli.h"

#include "base/fail.h"
#include "formats/choice.h"

#include <assert.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int km_option_count(const km_verb *verb) {
    int count = 0;
    while (count < KM_MAX_OPTIONS && verb->options[count].name) {
        count++;
    }
    return count;
}

// A program of its own, such as kinemesh-load, is a verb whose name begins with a hyphen.
static const char *gap_before(const km_verb *verb) {
    return verb->name[0] == '-' ? "" : " ";
}

void km_print_synopsis(const km_verb *verb, FILE *stream) {
    fprintf(stream, "kinemesh%s%s%s%s", gap_before(verb), verb->name, *verb->operands ? " " : "",
            verb->operands);
    for (int i = 0; i < km_option_count(verb); i++) {
        const km_option *option = &verb->options[i];
        if (option->required) {
            fprintf(stream, " %s %s", option->short_name ? option->short_name : option->name,
                    option->placeholder);
        }
    }
    fputs(km_option_count(verb) > 0 ? " [options]\n" : "\n", stream);
}

static void print_usage(const km_verb *verb, FILE *stream) {
    fputs("usage: ", stream);
    km_print_synopsis(verb, stream);
}

static void print_help(const km_verb *verb) {
    print_usage(verb, stdout);
    printf("\n%s\n%s", verb->summary, km_option_count(verb) > 0 ? "\n" : "");
    for (int i = 0; i < km_option_count(verb); i++) {
        const km_option *option = &verb->options[i];
        char form[64];
        snprintf(form, sizeof form, "%s%s%s %s", option->short_name ? option->short_name : "",
                 option->short_name ? ", " : "", option->name,
                 option->placeholder ? option->placeholder : "");
        printf("  %-26s %s\n", form, option->help);
    }
    printf("\nExample:\n  %s\n", verb->example);
}

int km_usage_error(const km_verb *verb, const char *format, ...) {
    char line[KM_ERROR_LENGTH];
    va_list values;
    va_start(values, format);
    vsnprintf(line, sizeof line, format, values);
    va_end(values);
    km_make_printable(line);
    fprintf(stderr, "kinemesh%s%s: %s\n", gap_before(verb), verb->name, line);
    print_usage(verb, stderr);
    return KM_EXIT_USAGE;
}

static bool is_named(const char *name, const char *word, size_t length) {
    return name && strlen(name) == length && strncmp(name, word, length) == 0;
}

static int find_option(const km_verb *verb, const char *word, size_t length) {
    for (int i = 0; i < km_option_count(verb); i++) {
        if (is_named(verb->options[i].name, word, length) ||
            is_named(verb->options[i].short_name, word, length)) {
            return i;
        }
    }
    return -1;
}

static int refuse_option(const km_verb *verb, const char *word, size_t length) {
    const char *names[KM_MAX_OPTIONS + 2] = {"--help"};
    for (int i = 0; i < km_option_count(verb); i++) {
        names[i + 1] = verb->options[i].name;
    }
    char *name = km_format("%.*s", (int)length, word);
    km_error error = {.message = "--help takes no value"}; // It is the only one that can be found.
    km_choose(name, names, "option", &(uint32_t){0}, &error);
    free(name);
    return km_usage_error(verb, "%s", error.message);
}

typedef struct given_option {
    int index;
    const char *value;
} given_option;

// Reads the option at words[*position], and moves past its value if that is the next word.
static int read_option(km_arguments *arguments, int word_count, char **words, int *position) {
    const km_verb *verb = arguments->verb;
    const char *word = words[*position];
    size_t length = strcspn(word, "=");
    int index = find_option(verb, word, length);
    if (index < 0) {
        return refuse_option(verb, word, length);
    }
    const km_option *option = &verb->options[index];
    if (!option->placeholder && word[length]) {
        return km_usage_error(verb, "%s takes no value", option->name);
    }
    if (option->placeholder && !word[length] && *position + 1 == word_count) {
        return km_usage_error(verb, "%s needs a value: %s", word, option->placeholder);
    }
    arguments->values[index] = !option->placeholder ? ""
                               : word[length]       ? word + length + 1
                                                    : words[++*position];
    km_buffer_append(&arguments->given, &(given_option){index, arguments->values[index]},
                     sizeof(given_option));
    return KM_EXIT_DONE;
}

static int check_arguments(const km_arguments *arguments) {
    const km_verb *verb = arguments->verb;
    if (arguments->operand_count < verb->least_operands) {
        return km_usage_error(verb, "missing %s", verb->operands);
    }
    if (arguments->operand_count > verb->most_operands) {
        return km_usage_error(verb, "unexpected argument \"%s\"", arguments->operands[verb->most_operands]);
    }
    for (int i = 0; i < km_option_count(verb); i++) {
        if (verb->options[i].required && !arguments->values[i]) {
            return km_usage_error(verb, "missing %s %s", verb->options[i].name, verb->options[i].placeholder);
        }
    }
    return KM_EXIT_DONE;
}

// Operands are gathered at the front of `words`, behind the reading position.
static int parse_and_run(km_arguments *arguments, int word_count, char **words) {
    bool options_ended = false;
    for (int i = 0; i < word_count; i++) {
        if (options_ended || words[i][0] != '-' || !words[i][1]) {
            words[arguments->operand_count++] = words[i];
        } else if (strcmp(words[i], "--") == 0) {
            options_ended = true;
        } else if (strcmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0) {
            print_help(arguments->verb);
            return KM_EXIT_DONE;
        } else if (read_option(arguments, word_count, words, &i) != KM_EXIT_DONE) {
            return KM_EXIT_USAGE;
        }
    }
    return check_arguments(arguments) == KM_EXIT_DONE ? arguments->verb->run(arguments) : KM_EXIT_USAGE;
}

int km_verb_run(const km_verb *verb, int word_count, char **words) {
    km_arguments arguments = {.verb = verb, .operands = words};
    int status = parse_and_run(&arguments, word_count, words);
    km_buffer_free(&arguments.given);
    return status;
}

int km_program_run(const km_verb *verb, int argc, char **argv) {
    return km_flush_results(km_verb_run(verb, argc - 1, argv + 1));
}

int km_flush_results(int status) {
    if (fflush(stdout) != 0 || ferror(stdout)) {
        perror("kinemesh: cannot write to standard output");
        return KM_EXIT_FAILED;
    }
    return status;
}

const char *km_option_each(const km_arguments *arguments, const char *name, size_t index) {
    const given_option *given = (const given_option *)arguments->given.bytes;
    for (size_t i = 0; i < arguments->given.size / sizeof *given; i++) {
        if (given[i].index == find_option(arguments->verb, name, strlen(name)) && index-- == 0) {
            return given[i].value;
        }
    }
    return NULL;
}

const char *km_option_text(const km_arguments *arguments, const char *name) {
    int index = find_option(arguments->verb, name, strlen(name));
    assert(index >= 0);
    return arguments->values[index];
}

static const char *source_of(const km_arguments *arguments, const char *name) {
    const char *source = arguments->sources[find_option(arguments->verb, name, strlen(name))];
    return source ? source : name;
}

bool km_option_choice(const km_arguments *arguments, const char *name, const char *const *choices,
                      long *index) {
    const char *text = km_option_text(arguments, name);
    char list[128] = "";
    for (long i = 0; text && choices[i]; i++) {
        if (strcmp(text, choices[i]) == 0) {
            *index = i;
            return true;
        }
        const char *gap = i == 0 ? "" : choices[i + 1] ? ", " : " or ";
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", gap, choices[i]);
    }
    if (text) {
        km_usage_error(arguments->verb, "%s takes %s, not \"%s\"", source_of(arguments, name), list, text);
    }
    return !text;
}

bool km_option_integer(const km_arguments *arguments, const char *name, long least, long most, long *value) {
    const char *text = km_option_text(arguments, name);
    if (!text) {
        return true;
    }
    char *end = NULL;
    errno = 0;
    long number = strtol(text, &end, 10);
    if (end == text || *end || errno || number < least || number > most) {
        km_usage_error(arguments->verb, "%s takes a whole number from %ld to %ld, not \"%s\"",
                       source_of(arguments, name), least, most, text);
        return false;
    }
    *value = number;
    return true;
}

bool km_option_number(const km_arguments *arguments, const char *name, double least, double most,
                      double *value) {
    const char *text = km_option_text(arguments, name);
    char *end = NULL;
    double number = text ? strtod(text, &end) : *value;
    if (text && (end == text || *end || !(number >= least && number <= most))) {
        km_usage_error(arguments->verb, "%s takes a number from %g to %g, not \"%s\"",
                       source_of(arguments, name), least, most, text);
        return false;
    }
    *value = number;
    return true;
}

int km_exit_status(km_status status, const km_error *error) {
    if (status == KM_OK) {
        return KM_EXIT_DONE;
    }
    fprintf(stderr, "kinemesh: %s\n", error->message);
    return KM_EXIT_FAILED;
}

// A file may hold any bytes as a name, but JSON takes only UTF-8.
json_t *km_json_name(const char *text) {
    json_t *string = json_string(text);
    return string ? string : json_string("?");
}

void km_print_json(json_t *value) {
    json_dumpf(value, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(6));
    putchar('\n');
    json_decref(value);
}

static void print_notice(void *context, km_notice kind, const char *line) {
    (void)context;
    fprintf(stderr, "%s%s\n",
            kind == KM_NOTICE_WARNING ? "warning: "
            : kind == KM_NOTICE_FACT  ? "  "
                                      : "",
            line);
}

const km_progress km_console_progress = {print_notice, NULL};
