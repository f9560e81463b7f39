#include "base/fail.h"
#include "base/memory.h"
#include "cli/init.h"

#include <stdio.h>

static const km_verb *const verbs[] = {&km_init_verb,  &km_build_verb, &km_info_verb,
                                       &km_play_verb,  &km_synth_verb, &km_drive_verb,
                                       &km_serve_verb, &km_token_verb, &km_record_verb};

static void print_verbs(FILE *stream) {
    fputs("usage: kinemesh VERB [arguments]\n\n", stream);
    for (size_t i = 0; i < KM_COUNT_OF(verbs); i++) {
        fprintf(stream, "  %-8s %s\n", verbs[i]->name, verbs[i]->summary);
    }
    fputs("\n\"kinemesh VERB --help\" lists a verb's options.\n", stream);
}

static int dispatch(int word_count, char **words) {
    if (word_count < 2) {
        print_verbs(stderr);
        return KM_EXIT_USAGE;
    }
    char *name = words[1];
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        print_verbs(stdout);
        return KM_EXIT_DONE;
    }
    if (strcmp(name, "--version") == 0) {
        puts("kinemesh " KM_VERSION);
        return KM_EXIT_DONE;
    }
    for (size_t i = 0; i < KM_COUNT_OF(verbs); i++) {
        if (strcmp(name, verbs[i]->name) == 0) {
            return km_verb_run(verbs[i], word_count - 2, words + 2);
        }
    }
    km_make_printable(name);
    fprintf(stderr, "kinemesh: unknown verb \"%s\"\n", name);
    print_verbs(stderr);
    return KM_EXIT_USAGE;
}

int main(int argc, char **argv) {
    int status = dispatch(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        perror("kinemesh: cannot write to standard output");
        return KM_EXIT_FAILED;
    }
    return status;
}
