#include "tests/soak/line.h"

#include "base/clock.h"
#include "base/random.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/if_tun.h>
#include <math.h>
#include <net/if.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PACKET_BYTES = 1500, MOST_IN_FLIGHT = 8192 };

typedef struct packet {
    double due;
    int device; // That it is for.
    ssize_t size;
    uint8_t bytes[PACKET_BYTES];
} packet;

static _Noreturn void carry(const soak_line *line, const int devices[2], double delay, float loss) {
    packet *ring = KM_NEW(packet, MOST_IN_FLIGHT);
    km_random random = {1};
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    for (size_t first = 0, end = 0;;) {
        for (; first != end && ring[first].due <= km_clock_seconds(); first = (first + 1) % MOST_IN_FLIGHT) {
            *line->carried += write(ring[first].device, ring[first].bytes, (size_t)ring[first].size) > 0;
        }
        struct pollfd ready[] = {{devices[0], POLLIN}, {devices[1], POLLIN}};
        poll(ready, 2, first == end ? -1 : (int)fmax(ceil(1e3 * (ring[first].due - km_clock_seconds())), 0));
        for (int side = 0; side < 2; side++) {
            if (!ready[side].revents) {
                continue;
            }
            ring[end] = (packet){km_clock_seconds() + delay, devices[1 - side]};
            ring[end].size = read(devices[side], ring[end].bytes, PACKET_BYTES);
            if (ring[end].size <= 0 || km_random_between(&random, 0, 1) < loss ||
                (end + 1) % MOST_IN_FLIGHT == first) {
                ++*line->dropped;
            } else {
                end = (end + 1) % MOST_IN_FLIGHT;
            }
        }
    }
}

static int open_namespace(void) {
    int descriptor = open("/proc/thread-self/ns/net", O_RDONLY | O_CLOEXEC);
    require(descriptor >= 0);
    return descriptor;
}

// Leaves this process in the device's new namespace.
static int open_device(const char *address, const char *peer) {
    int device = open("/dev/net/tun", O_RDWR | O_CLOEXEC);
    if (device < 0 || unshare(CLONE_NEWNET) != 0) {
        printf("Skipped: the bad line needs root, for network namespaces and /dev/net/tun (%s).\n",
               strerror(errno));
        skip();
    }
    close(device); // A device belongs to the namespace in which its file was opened.
    device = open("/dev/net/tun", O_RDWR | O_CLOEXEC);
    require(ioctl(device, TUNSETIFF, &(struct ifreq){.ifr_name = "line", .ifr_flags = IFF_TUN | IFF_NO_PI}) ==
            0);
    test_process addressing =
        test_run(TEST_WORDS("ip", "address", "add", address, "peer", peer, "dev", "line"));
    test_expect_status(&addressing, 0);
    test_process raising = test_run(TEST_WORDS("ip", "link", "set", "line", "up"));
    test_expect_status(&raising, 0);
    return device;
}

soak_line soak_line_open(double delay_seconds, float loss) {
    soak_line line = {.namespaces[SOAK_HOME] = open_namespace()};
    const char *addresses[] = {SOAK_SERVER_ADDRESS, SOAK_CLIENT_ADDRESS};
    int devices[2];
    for (int side = 0; side < 2; side++) {
        devices[side] = open_device(addresses[side], addresses[1 - side]);
        line.namespaces[side] = open_namespace();
    }
    soak_line_enter(&line, SOAK_HOME);
    line.carried =
        mmap(NULL, 2 * sizeof *line.carried, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    require(line.carried != MAP_FAILED);
    line.dropped = line.carried + 1;
    line.carrier = fork();
    require(line.carrier >= 0);
    if (line.carrier == 0) {
        carry(&line, devices, delay_seconds, loss);
    }
    close(devices[0]);
    close(devices[1]);
    return line;
}

void soak_line_close(soak_line *line) {
    soak_line_enter(line, SOAK_HOME);
    require(kill(line->carrier, SIGKILL) == 0 && waitpid(line->carrier, NULL, 0) > 0);
    for (size_t i = 0; i < KM_COUNT_OF(line->namespaces); i++) {
        close(line->namespaces[i]);
    }
}

void soak_line_enter(const soak_line *line, soak_side side) {
    require(setns(line->namespaces[side], CLONE_NEWNET) == 0);
}
