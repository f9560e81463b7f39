// A bad line between two new network namespaces: a TUN device named "line" in each, and a process that
// carries their packets, late and not all of them. Unlike netem, it needs no kernel module. The namespaces
// have no names, and end with their users.
#ifndef KM_TESTS_SOAK_LINE_H
#define KM_TESTS_SOAK_LINE_H

#include "tests/soak/soak.h"

#define SOAK_SERVER_ADDRESS "192.0.2.1"
#define SOAK_CLIENT_ADDRESS "192.0.2.2"

typedef enum soak_side { SOAK_SERVER_SIDE, SOAK_CLIENT_SIDE, SOAK_HOME } soak_side;

typedef struct soak_line {
    int namespaces[3]; // For each side.
    pid_t carrier;
    _Atomic uint64_t *carried, *dropped; // Packets.
} soak_line;

// Both hold in each direction. Without the right to make namespaces, it says so and skips the test.
soak_line soak_line_open(double delay_seconds, float loss);
void soak_line_close(soak_line *line);

// For this process, and the children that it then starts.
void soak_line_enter(const soak_line *line, soak_side side);

#endif
