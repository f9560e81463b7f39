#include "base/fail.h"
#include "base/memory.h"
#include "cli/init.h"
#include "cli/manual.h"
#include "formats/choice.h"

#include <stdio.h>

static const km_verb *const verbs[] = {
    &km_reconstruct_verb, &km_align_verb, &km_remesh_verb, &km_init_verb,  &km_build_verb, &km_info_verb,
    &km_play_verb,        &km_synth_verb, &km_drive_verb,  &km_serve_verb, &km_token_verb, &km_record_verb};

static void print_verbs(FILE *stream) {
    fputs("usage: kinemesh VERB [arguments]\n\n", stream);
    for (size_t i = 0; i < KM_COUNT_OF(verbs); i++) {
        fprintf(stream, "  %-11s %s\n", verbs[i]->name, verbs[i]->summary);
    }
    fputs("\n\"kinemesh VERB --help\" lists a verb's options.\n"
          "\"kinemesh help man\" writes the manual page; bash, zsh or fish in its place, that shell's "
          "completion.\n",
          stream);
}

static int run_verb(const char *name, int word_count, char **words) {
    const char *names[KM_COUNT_OF(verbs) + 1] = {0};
    for (size_t i = 0; i < KM_COUNT_OF(verbs); i++) {
        names[i] = verbs[i]->name;
    }
    uint32_t index;
    km_error error;
    if (km_choose(name, names, "verb", &index, &error) != KM_OK) {
        fprintf(stderr, "kinemesh: %s\n", error.message);
        return KM_EXIT_USAGE;
    }
    return km_verb_run(verbs[index], word_count, words);
}

static int help(const char *topic) {
    km_manual_writer *write = km_manual_writer_for(topic);
    if (!write) {
        return run_verb(topic, 1, (char *[]){"--help"});
    }
    write(verbs, KM_COUNT_OF(verbs));
    return KM_EXIT_DONE;
}

static int dispatch(int word_count, char **words) {
    if (word_count < 2) {
        print_verbs(stderr);
        return KM_EXIT_USAGE;
    }
    const char *name = words[1];
    if (strcmp(name, "help") == 0 && word_count > 2) {
        return help(words[2]);
    }
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        print_verbs(stdout);
        return KM_EXIT_DONE;
    }
    if (strcmp(name, "--version") == 0) {
        puts("kinemesh " KM_VERSION);
        return KM_EXIT_DONE;
    }
    return run_verb(name, word_count - 2, words + 2);
}

int main(int argc, char **argv) {
    return km_flush_results(dispatch(argc, argv));
}
