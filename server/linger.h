// Closing a socket that has unread input resets the connection, and the Error that says why can be lost with
// it. So the socket of a connection that has failed is kept, and its input dropped, until the client has
// closed its side.
#ifndef KM_SERVER_LINGER_H
#define KM_SERVER_LINGER_H

#include <stddef.h>

enum { KM_MOST_LINGERING = 256 };

// Start from {0}.
typedef struct km_lingering {
    size_t count;
    struct {
        int descriptor;
        double until;
    } sockets[KM_MOST_LINGERING];
} km_lingering;

// Takes a descriptor of its own, if there is room. The caller's must be closed next.
void km_linger(km_lingering *lingering, int descriptor, double now);

// Call a few times a second, and at the end with a time of INFINITY.
void km_lingering_review(km_lingering *lingering, double now);

#endif
