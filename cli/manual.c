#include "cli/manual.h"

#include <string.h>

// Prints `text`, with `escape` before each of `special`.
static void print_escaped(const char *text, const char *special, const char *escape) {
    for (; *text; text++) {
        printf("%s%c", strchr(special, *text) ? escape : "", *text);
    }
}

// The zero-width character keeps a leading dot or quote from being a request.
static void print_roff(const char *before, const char *text, const char *after) {
    printf("%s\\&", before);
    print_escaped(text, "-\\", "\\");
    fputs(after, stdout);
}

static void write_verb_section(const km_verb *verb) {
    char *synopsis;
    size_t size;
    FILE *stream = open_memstream(&synopsis, &size);
    km_print_synopsis(verb, stream);
    fclose(stream);
    print_roff(".SS ", synopsis, "");
    free(synopsis);
    print_roff("", verb->summary, ".\n");
    for (const km_option *option = verb->options; option != verb->options + km_option_count(verb); option++) {
        fputs(".TP\n", stdout);
        if (option->short_name) {
            print_roff("\\fB", option->short_name, "\\fR, ");
        }
        print_roff("\\fB", option->name, "\\fR");
        print_roff(" \\fI", option->placeholder ? option->placeholder : "", "\\fR\n");
        print_roff("", option->help, "\n");
    }
    print_roff(".PP\n.EX\n", verb->example, "\n.EE\n");
}

static void write_man(const km_verb *const *verbs, size_t count) {
    puts(".TH KINEMESH 1 \"\" \"Kinemesh " KM_VERSION "\"\n.nh\n.ad l\n"
         ".SH NAME\nkinemesh \\- turn mesh animation into characters that can be steered live\n"
         ".SH SYNOPSIS\n.B kinemesh\n.I VERB\n[arguments]\n"
         ".SH DESCRIPTION\nKinemesh builds a motion graph from clips of a mesh, plays it on a server, and "
         "streams the\n"
         "vertices to browsers and game engines. Run\n.B kinemesh serve\nand open the address that it prints "
         "to steer the demo.\n"
         ".PP\nUnits are metres, seconds and degrees. Y is up, and frames count from 0.\n"
         ".SH VERBS");
    for (size_t i = 0; i < count; i++) {
        write_verb_section(verbs[i]);
    }
    puts(".SH ENVIRONMENT\n.TP\n.B KINEMESH_THREADS\nHow many threads to work on; by default one for each "
         "core.\n"
         ".SH EXIT STATUS\n0 when done, 1 for bad input or failure, and 2 for bad usage.\n"
         "Results go to standard output, and all else to standard error.\n"
         ".SH SEE ALSO\nThe manual, in\n.I share/doc/kinemesh\nunder the prefix that this program is "
         "installed in.");
}

// Where it offers nothing, bash offers files.
static void write_bash(const km_verb *const *verbs, size_t count) {
    fputs("_kinemesh() {\n  local word=${COMP_WORDS[COMP_CWORD]} choices=\n"
          "  if ((COMP_CWORD == 1)); then\n    choices='help",
          stdout);
    for (size_t i = 0; i < count; i++) {
        printf(" %s", verbs[i]->name);
    }
    puts("'\n  elif [[ $word == -* ]]; then\n    case ${COMP_WORDS[1]} in");
    for (size_t i = 0; i < count; i++) {
        printf("    %s) choices='--help", verbs[i]->name);
        for (int o = 0; o < km_option_count(verbs[i]); o++) {
            printf(" %s", verbs[i]->options[o].name);
        }
        puts("' ;;");
    }
    puts("    esac\n  fi\n  mapfile -t COMPREPLY < <(compgen -W \"$choices\" -- \"$word\")\n}\n"
         "complete -o default -F _kinemesh kinemesh");
}

static void print_for_zsh(const char *before, const char *name, const char *help, const char *after) {
    printf("%s'%s[", before, name);
    for (; *help; help++) {
        *help == '\'' ? fputs("'\\''", stdout) : printf("%s%c", strchr("[]", *help) ? "\\" : "", *help);
    }
    printf("]%s'", after);
}

static void write_zsh(const km_verb *const *verbs, size_t count) {
    fputs("#compdef kinemesh\nif ((CURRENT == 2)); then\n  _values verb", stdout);
    for (size_t i = 0; i < count; i++) {
        print_for_zsh(" \\\n    ", verbs[i]->name, verbs[i]->summary, "");
    }
    puts("\n  return\nfi\nshift words\n((CURRENT--))\ncase $words[1] in");
    for (size_t i = 0; i < count; i++) {
        printf("%s) _arguments '*:file:_files'", verbs[i]->name);
        for (const km_option *o = verbs[i]->options; o != verbs[i]->options + km_option_count(verbs[i]);
             o++) {
            print_for_zsh(" \\\n    \\*", o->name, o->help, o->placeholder ? ":value:_files" : "");
        }
        puts(" ;;");
    }
    puts("esac");
}

static void print_fish_help(const char *help) {
    fputs(" -d '", stdout);
    print_escaped(help, "'\\", "\\");
    puts("'");
}

static void write_fish(const km_verb *const *verbs, size_t count) {
    for (size_t i = 0; i < count; i++) {
        printf("complete -c kinemesh -n __fish_use_subcommand -f -a %s", verbs[i]->name);
        print_fish_help(verbs[i]->summary);
        for (const km_option *o = verbs[i]->options; o != verbs[i]->options + km_option_count(verbs[i]);
             o++) {
            printf("complete -c kinemesh -n '__fish_seen_subcommand_from %s' -l %s%s", verbs[i]->name,
                   o->name + 2, o->placeholder ? " -r" : "");
            print_fish_help(o->help);
        }
    }
}

km_manual_writer *km_manual_writer_for(const char *topic) {
    return strcmp(topic, "man") == 0    ? write_man
           : strcmp(topic, "bash") == 0 ? write_bash
           : strcmp(topic, "zsh") == 0  ? write_zsh
           : strcmp(topic, "fish") == 0 ? write_fish
                                        : NULL;
}
