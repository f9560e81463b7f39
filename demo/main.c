// kinemesh-demo: writes the demo character as ordinary input files.
#include "cli/cli.h"
#include "demo/write.h"

static int run(const km_arguments *arguments) {
    km_error error;
    return km_exit_status(km_demo_write(arguments->operands[0], &error), &error);
}

static const km_verb demo = {
    .name = "-demo",
    .operands = "DIR",
    .summary = "Write the demo character's mesh, clips, manifest and scripts into a folder",
    .example = "kinemesh-demo out && kinemesh build out/character.yaml -o demo.kmc",
    .least_operands = 1,
    .most_operands = 1,
    .run = run,
};

int main(int argc, char **argv) {
    return km_program_run(&demo, argc, argv);
}
