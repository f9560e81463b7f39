// What the mesh stream's encoder and decoder share: the front of edges that both walk, and the prediction of
// a new vertex. docs/mesh-stream.md gives the format. The walk is a cut-border machine (Gumhold and Strasser
// 1998), with an escape that lets it take any triangles at all.
#ifndef KM_CODEC_MESH_FORMAT_H
#define KM_CODEC_MESH_FORMAT_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    KM_MAX_MESH_VERTICES = 1 << 21,
    KM_MAX_MESH_TRIANGLES = 1 << 22,
    KM_MAX_MESH_CHANNELS = 9, // x, y, z; u, v; red, green, blue, alpha.
    KM_MESH_EDGES_PER_TRIANGLE = 4,
};

enum { KM_MESH_STEPS, KM_MESH_CORNERS, KM_MESH_RESIDUALS, KM_MESH_LANES = 2 + KM_MAX_MESH_CHANNELS };

typedef enum km_mesh_step {
    KM_STEP_NEW,
    KM_STEP_NEXT,
    KM_STEP_PREVIOUS,
    KM_STEP_CORNER,
    KM_STEP_CLOSE,
    KM_STEP_WAIT,
    KM_STEP_KINDS,
} km_mesh_step;

// One frame of the stream. Borrows its arrays.
typedef struct km_mesh_frame {
    uint32_t vertex_count, triangle_count;
    uint32_t uv_steps; // u and v are in units of 1 / uv_steps, with v upwards. 0 if there are none.
    bool has_colours;
    const int16_t *values;     // For each vertex: x, y, z; then u, v if any; then sRGB and alpha if any.
    const uint32_t *triangles; // Three vertex numbers each, counter-clockwise from outside.
} km_mesh_frame;

static inline uint32_t km_mesh_channels(const km_mesh_frame *frame) {
    return 3 + (frame->uv_steps ? 2 : 0) + (frame->has_colours ? 4 : 0);
}

// No frame with these counts decompresses to more.
static inline size_t km_mesh_content_bound(uint32_t vertex_count, uint32_t triangle_count) {
    return 64 + 27 * (size_t)vertex_count + 16 * (size_t)triangle_count;
}

// The triangle that made it has the corners `to`, `from`, `behind`; the one beyond has `from`, `to` and a
// tip.
typedef struct km_front_edge {
    uint32_t from, to, behind;
    uint32_t previous, next;
    bool is_closed;
} km_front_edge;

typedef struct km_front {
    km_front_edge *edges;
    uint32_t count;
    uint32_t oldest; // All edges before this one are closed.
    bool has_grown;  // The last step made a triangle.
} km_front;

// Closes the edge for the next step and gives its number. False if all were closed.
static inline bool km_front_take_gate(km_front *front, uint32_t *gate) {
    while (front->oldest < front->count && front->edges[front->oldest].is_closed) {
        front->oldest++;
    }
    if (front->oldest == front->count) {
        return false;
    }
    *gate = front->has_grown ? front->count - 1 : front->oldest;
    front->edges[*gate].is_closed = true;
    return true;
}

static inline void km_front_add(km_front *front, uint32_t from, uint32_t to, uint32_t behind,
                                uint32_t previous, uint32_t next) {
    front->edges[front->count] = (km_front_edge){from, to, behind, previous, next, false};
    front->edges[previous].next = front->count;
    front->edges[next].previous = front->count;
    front->count++;
}

// Adds three edges.
static inline void km_front_seed(km_front *front, const uint32_t corners[3]) {
    uint32_t first = front->count;
    for (uint32_t i = 0; i < 3; i++) {
        front->edges[front->count++] =
            (km_front_edge){corners[(3 - i) % 3], corners[2 - i], corners[(4 - i) % 3], first + (i + 2) % 3,
                            first + (i + 1) % 3};
    }
    front->has_grown = true;
}

// Adds at most two edges. `tip` is for the steps that make a triangle.
static inline void km_front_advance(km_front *front, uint32_t gate, km_mesh_step step, uint32_t tip) {
    km_front_edge edge = front->edges[gate];
    if (step == KM_STEP_NEXT) {
        front->edges[edge.next].is_closed = true;
        km_front_add(front, edge.from, tip, edge.to, edge.previous, front->edges[edge.next].next);
    } else if (step == KM_STEP_PREVIOUS) {
        front->edges[edge.previous].is_closed = true;
        km_front_add(front, tip, edge.to, edge.from, front->edges[edge.previous].previous, edge.next);
    } else if (step == KM_STEP_WAIT) {
        km_front_add(front, edge.from, edge.to, edge.behind, edge.previous, edge.next);
    } else if (step != KM_STEP_CLOSE) {
        km_front_add(front, edge.from, tip, edge.to, edge.previous, edge.next);
        km_front_add(front, tip, edge.to, edge.from, front->count - 1, edge.next);
    }
    front->has_grown = step < KM_STEP_CLOSE;
}

// Is told what is expected of one of the new vertex's channels, and returns the value that it has. The
// encoder writes their difference to `lane`, and the decoder reads it from there.
typedef int16_t km_mesh_settle(void *context, uint32_t lane, uint32_t channel, int64_t expected);

// Every numerator and denominator here is below 2^53, so languages with only doubles get the same.
static inline int64_t km_mesh_divide(int64_t numerator, int64_t denominator) {
    return denominator ? (int64_t)floor((double)numerator / (double)denominator + 0.5) : 0;
}

// The tip lies near the plane of the triangle behind, so its coordinate along the axis nearest that plane's
// normal nearly follows from the other two.
static inline void km_mesh_settle_position(const int16_t *a, const int16_t *b, const int16_t *o, int16_t *tip,
                                           km_mesh_settle *settle, void *context) {
    int64_t normal[3], lean = 0;
    uint32_t steepest = 0;
    for (uint32_t k = 0; k < 3; k++) {
        uint32_t i = (k + 1) % 3, j = (k + 2) % 3;
        normal[k] = (int64_t)(a[i] - o[i]) * (b[j] - o[j]) - (int64_t)(a[j] - o[j]) * (b[i] - o[i]);
        steepest = fabs((double)normal[k]) > fabs((double)normal[steepest]) ? k : steepest;
    }
    for (uint32_t lane = 0; lane < 2; lane++) {
        uint32_t k = (steepest + 1 + lane) % 3;
        tip[k] = settle(context, lane, k, (7 * (a[k] + b[k]) - 6 * o[k] + 4) >> 3);
        lean += normal[k] * (tip[k] - a[k]);
    }
    tip[steepest] = settle(context, 2, steepest, a[steepest] - km_mesh_divide(lean, normal[steepest]));
}

// The triangle has about the same shape in the image as in space.
static inline void km_mesh_settle_uv(const int16_t *a, const int16_t *b, const int16_t *o, int16_t *tip,
                                     km_mesh_settle *settle, void *context) {
    int64_t base = 0, side = 0, along = 0, across = 0, u = b[3] - a[3], v = b[4] - a[4];
    for (int k = 0; k < 3; k++) {
        base += (int64_t)(b[k] - a[k]) * (b[k] - a[k]);
        side += (int64_t)(tip[k] - a[k]) * (tip[k] - a[k]);
        along += (int64_t)(b[k] - a[k]) * (tip[k] - a[k]);
    }
    if (base + side < 1 << 26) {
        across = (int64_t)sqrt((double)(base * side - along * along));
    }
    if (u * (o[4] - a[4]) > v * (o[3] - a[3])) {
        across = -across;
    }
    tip[3] = settle(context, 3, 3, a[3] + km_mesh_divide(along * u - across * v, base));
    tip[4] = settle(context, 4, 4, a[4] + km_mesh_divide(along * v + across * u, base));
}

// Fills `tip`, the values of a new vertex beyond the edge from `a` to `b`, which has `o` behind it.
static inline void km_mesh_settle_vertex(const km_mesh_frame *frame, const int16_t *a, const int16_t *b,
                                         const int16_t *o, int16_t *tip, km_mesh_settle *settle,
                                         void *context) {
    km_mesh_settle_position(a, b, o, tip, settle, context);
    if (frame->uv_steps) {
        km_mesh_settle_uv(a, b, o, tip, settle, context);
    }
    // Light and shade move red, green and blue together.
    for (int i = 0, surprise = 0; frame->has_colours && i < 4; i++) {
        uint32_t k = (frame->uv_steps ? 5 : 3) + (uint32_t)i;
        int mean = (a[k] + b[k]) >> 1;
        tip[k] = settle(context, k, k, mean + (i < 3 ? surprise : 0));
        surprise = tip[k] - mean;
    }
}

#endif
