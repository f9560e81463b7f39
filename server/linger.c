#include "server/linger.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <sys/socket.h>
#include <unistd.h>

static const double LONGEST_SECONDS = 2;
// For each review: far more than a client sends that has not yet heard of the end.
enum { DROPPED_BYTES = 16384 };

void km_linger(km_lingering *lingering, int descriptor, double now) {
    int kept = lingering->count < KM_MOST_LINGERING ? fcntl(descriptor, F_DUPFD_CLOEXEC, 0) : -1;
    if (kept >= 0) {
        lingering->sockets[lingering->count].descriptor = kept;
        lingering->sockets[lingering->count++].until = now + LONGEST_SECONDS;
    }
}

void km_lingering_review(km_lingering *lingering, double now) {
    for (size_t i = lingering->count; i-- > 0;) {
        int descriptor = lingering->sockets[i].descriptor;
        char bytes[DROPPED_BYTES];
        ssize_t dropped = recv(descriptor, bytes, sizeof bytes, MSG_DONTWAIT);
        bool has_ended = dropped == 0 || (dropped < 0 && errno != EAGAIN);
        if (has_ended || now >= lingering->sockets[i].until) {
            close(descriptor);
            lingering->sockets[i] = lingering->sockets[--lingering->count];
        } else {
            shutdown(descriptor, SHUT_WR);
        }
    }
}
