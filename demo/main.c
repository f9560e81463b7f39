// kinemesh-demo: writes the demo character as ordinary input files.
#include "demo/write.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static const char usage[] = "Usage: kinemesh-demo DIR\n"
                            "Writes the demo character's mesh, clips, manifest and scripts into DIR.\n";

int main(int argc, char **argv) {
    if (argc != 2 || argv[1][0] == '-') {
        bool asked = argc == 2 && (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0);
        fputs(usage, asked ? stdout : stderr);
        return asked ? 0 : 2;
    }
    km_error error;
    if (km_demo_write(argv[1], &error) != KM_OK) {
        fprintf(stderr, "kinemesh-demo: %s\n", error.message);
        return 1;
    }
    return 0;
}
