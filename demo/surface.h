// Tools for modelling a coloured, skinned surface in the bind pose.
#ifndef KM_DEMO_SURFACE_H
#define KM_DEMO_SURFACE_H

#include "demo/skeleton.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define DEMO_MAX_VERTICES 5000
#define DEMO_MAX_TRIANGLES (2 * DEMO_MAX_VERTICES)

// Colours belong to vertices, so a crisp border is two rows of them, this far apart.
#define DEMO_BORDER_WIDTH 0.002f

// sRGB, as 0xRRGGBB.
enum {
    DEMO_COAT = 0xc8323c,
    DEMO_LINING = 0x6e1c30,
    DEMO_GOLD = 0xf0bc54,
    DEMO_SCARF = 0xf4ead6,
    DEMO_TROUSERS = 0x2c3a58,
    DEMO_LEATHER = 0x7a4a2c,
    DEMO_PALE_LEATHER = 0xa8703f,
    DEMO_DARK_LEATHER = 0x38261f,
    DEMO_SKIN = 0xeab590,
    DEMO_BLUSH = 0xe8937e,
    DEMO_LIPS = 0xb8484a,
    DEMO_EYES = 0x2a1c1c,
    DEMO_WHITE = 0xfaf6f0,
    DEMO_HAIR = 0x45291f,
    DEMO_HAIR_SHEEN = 0x6b402a,
};

typedef struct demo_vertex {
    km_vec3 position;
    uint32_t colour;
    demo_bone bone;
    demo_bone child; // Takes `child_share` of the vertex, around the joint between the two.
    float child_share;
} demo_vertex;

// Large: keep it off the stack. Start from zero.
typedef struct demo_surface {
    uint32_t vertex_count;
    uint32_t triangle_count;
    demo_vertex vertices[DEMO_MAX_VERTICES];
    uint32_t triangles[DEMO_MAX_TRIANGLES][3];
} demo_surface;

// A level slice through a shape.
typedef struct demo_slice {
    float y;
    float half_width, half_depth;
    float x, z;      // Of its centre.
    uint32_t colour; // From here to the next slice.
} demo_slice;

typedef struct demo_shape {
    const demo_slice *slices; // From the top down.
    size_t slice_count;
    uint32_t sides;
    float squareness; // 0 gives ellipses, 1 would give rectangles.
} demo_shape;

#define DEMO_SHAPE(slices, sides, squareness)                                                                \
    ((demo_shape){(slices), sizeof(slices) / sizeof(demo_slice), (sides), (squareness)})

// A point as seen from the front.
typedef struct demo_point {
    float x, y;
} demo_point;

// A raised mark on the front of a shape, such as an eye or a lapel.
typedef struct demo_patch {
    uint32_t colour;
    float height;
    uint32_t corner_count;
    demo_point corners[12]; // Counter-clockwise, and all in sight of their mean.
} demo_patch;

uint32_t km_demo_add_vertex(demo_surface *surface, km_vec3 position, uint32_t colour);

// Corners go counter-clockwise, seen from outside.
void km_demo_add_quad(demo_surface *surface, uint32_t a, uint32_t b, uint32_t c, uint32_t d);

// Joins the vertices from `first` on as rings of `sides`. Seen from outside, each ring runs to the right and
// the next lies below it.
void km_demo_join_rings(demo_surface *surface, uint32_t first, uint32_t sides);

// As km_demo_join_rings(), and closes both ends with a vertex each: the top, then the bottom.
void km_demo_close_rings(demo_surface *surface, uint32_t first, uint32_t sides);

// A closed surface through the slices.
void km_demo_add_shape(demo_surface *surface, demo_shape shape);

void km_demo_add_ball(demo_surface *surface, km_vec3 centre, km_vec3 radii, uint32_t colour);
void km_demo_add_patch(demo_surface *surface, demo_shape ground, const demo_patch *patch);
demo_patch km_demo_oval(demo_point centre, demo_point radii, float height, uint32_t colour);

// Adds the mirror image of the vertices from `first` on, with their triangles and the other side's bones.
void km_demo_mirror(demo_surface *surface, uint32_t first);

uint32_t km_demo_mix_colours(uint32_t a, uint32_t b, float t);

#endif
