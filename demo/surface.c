#include "demo/surface.h"

#include "demo/curve.h"

#include <assert.h>

#define PATCH_ROOT_DEPTH 0.004f // A patch's rim starts below the ground, whose facets cut inside its curve.
#define WIDE_PATCH 0.03f        // A patch of a greater radius needs an inner ring to follow the ground.

uint32_t km_demo_add_vertex(demo_surface *surface, km_vec3 position, uint32_t colour) {
    assert(surface->vertex_count < DEMO_MAX_VERTICES);
    surface->vertices[surface->vertex_count] = (demo_vertex){.position = position, .colour = colour};
    return surface->vertex_count++;
}

static void add_triangle(demo_surface *surface, uint32_t a, uint32_t b, uint32_t c) {
    assert(surface->triangle_count < DEMO_MAX_TRIANGLES);
    uint32_t *corners = surface->triangles[surface->triangle_count++];
    corners[0] = a;
    corners[1] = b;
    corners[2] = c;
}

void km_demo_add_quad(demo_surface *surface, uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    add_triangle(surface, a, b, c);
    add_triangle(surface, a, c, d);
}

void km_demo_join_rings(demo_surface *surface, uint32_t first, uint32_t sides) {
    for (uint32_t ring = first; ring + sides < surface->vertex_count; ring += sides) {
        for (uint32_t i = 0; i < sides; i++) {
            uint32_t left = ring + i;
            uint32_t right = ring + (i + 1) % sides;
            // The diagonals of the two halves mirror each other, so that their shading does too.
            if (2 * i < sides) {
                km_demo_add_quad(surface, left, left + sides, right + sides, right);
            } else {
                km_demo_add_quad(surface, right, left, left + sides, right + sides);
            }
        }
    }
}

static uint32_t close_ring(demo_surface *surface, uint32_t ring, uint32_t sides, bool is_top) {
    km_vec3 centre = {0};
    for (uint32_t i = 0; i < sides; i++) {
        centre = km_add_scaled(centre, surface->vertices[ring + i].position, 1.0f / (float)sides);
    }
    uint32_t hub = km_demo_add_vertex(surface, centre, surface->vertices[ring].colour);
    for (uint32_t i = 0; i < sides; i++) {
        uint32_t next = (i + 1) % sides;
        add_triangle(surface, hub, ring + (is_top ? i : next), ring + (is_top ? next : i));
    }
    return hub;
}

void km_demo_close_rings(demo_surface *surface, uint32_t first, uint32_t sides) {
    uint32_t last = surface->vertex_count - sides;
    km_demo_join_rings(surface, first, sides);
    close_ring(surface, first, sides, true);
    close_ring(surface, last, sides, false);
}

// Keeps the colour of `a`.
static demo_slice mix_slices(demo_slice a, demo_slice b, float t) {
    return (demo_slice){demo_mix(a.y, b.y, t),
                        demo_mix(a.half_width, b.half_width, t),
                        demo_mix(a.half_depth, b.half_depth, t),
                        demo_mix(a.x, b.x, t),
                        demo_mix(a.z, b.z, t),
                        a.colour};
}

// Slices are superellipses, |x|^n + |z|^n = 1.
static float exponent_of(demo_shape shape) {
    return 2 / (1 - shape.squareness);
}

static void add_ring(demo_surface *surface, demo_shape shape, demo_slice slice) {
    float n = exponent_of(shape);
    for (uint32_t i = 0; i < shape.sides; i++) {
        float angle = 360.0f * (float)i / (float)shape.sides;
        float x = demo_sin(angle);
        float z = demo_cos(angle);
        float radius = powf(powf(fabsf(x), n) + powf(fabsf(z), n), -1 / n);
        km_vec3 position = {slice.x + slice.half_width * radius * x, slice.y,
                            slice.z + slice.half_depth * radius * z};
        km_demo_add_vertex(surface, position, slice.colour);
    }
}

void km_demo_add_shape(demo_surface *surface, demo_shape shape) {
    uint32_t first = surface->vertex_count;
    for (size_t i = 0; i < shape.slice_count; i++) {
        demo_slice slice = shape.slices[i];
        demo_slice above = shape.slices[i > 0 ? i - 1 : 0];
        float gap = hypotf(above.y - slice.y, above.half_width - slice.half_width);
        if (above.colour != slice.colour && gap > 3 * DEMO_BORDER_WIDTH) {
            add_ring(surface, shape, mix_slices(above, slice, 1 - DEMO_BORDER_WIDTH / gap));
        }
        add_ring(surface, shape, slice);
    }
    km_demo_close_rings(surface, first, shape.sides);
}

void km_demo_add_ball(demo_surface *surface, km_vec3 centre, km_vec3 radii, uint32_t colour) {
    demo_slice slices[4];
    for (int i = 0; i < 4; i++) {
        float angle = 22.5f + 45.0f * (float)i;
        slices[i] = (demo_slice){centre.y + radii.y * demo_cos(angle),
                                 radii.x * demo_sin(angle),
                                 radii.z * demo_sin(angle),
                                 centre.x,
                                 centre.z,
                                 colour};
    }
    km_demo_add_shape(surface, DEMO_SHAPE(slices, 8, 0));
}

static km_vec3 on_front(demo_shape shape, demo_point point, float height) {
    const demo_slice *above = shape.slices;
    while (above + 2 < shape.slices + shape.slice_count && above[1].y > point.y) {
        above++;
    }
    demo_slice slice = mix_slices(above[0], above[1], (above[0].y - point.y) / (above[0].y - above[1].y));
    float n = exponent_of(shape);
    float across = fminf(fabsf(point.x - slice.x) / slice.half_width, 1);
    return (km_vec3){point.x, point.y,
                     slice.z + slice.half_depth * powf(1 - powf(across, n), 1 / n) + height};
}

static void add_outline(demo_surface *surface, demo_shape ground, const demo_patch *patch, demo_point centre,
                        float scale, float height) {
    for (uint32_t i = 0; i < patch->corner_count; i++) {
        demo_point corner = patch->corners[i];
        demo_point point = {demo_mix(centre.x, corner.x, scale), demo_mix(centre.y, corner.y, scale)};
        km_demo_add_vertex(surface, on_front(ground, point, height), patch->colour);
    }
}

void km_demo_add_patch(demo_surface *surface, demo_shape ground, const demo_patch *patch) {
    demo_point centre = {0};
    for (uint32_t i = 0; i < patch->corner_count; i++) {
        centre.x += patch->corners[i].x / (float)patch->corner_count;
        centre.y += patch->corners[i].y / (float)patch->corner_count;
    }
    uint32_t first = surface->vertex_count;
    if (hypotf(patch->corners[0].x - centre.x, patch->corners[0].y - centre.y) > WIDE_PATCH) {
        add_outline(surface, ground, patch, centre, 0.55f, patch->height);
    }
    add_outline(surface, ground, patch, centre, 0.96f, patch->height);
    add_outline(surface, ground, patch, centre, 1.04f, -PATCH_ROOT_DEPTH);
    km_demo_join_rings(surface, first, patch->corner_count);
    uint32_t hub = close_ring(surface, first, patch->corner_count, true);
    surface->vertices[hub].position = on_front(ground, centre, patch->height);
}

demo_patch km_demo_oval(demo_point centre, demo_point radii, float height, uint32_t colour) {
    demo_patch patch = {.colour = colour, .height = height, .corner_count = 10};
    for (uint32_t i = 0; i < patch.corner_count; i++) {
        float angle = 360.0f * (float)i / (float)patch.corner_count;
        patch.corners[i] =
            (demo_point){centre.x + radii.x * demo_cos(angle), centre.y + radii.y * demo_sin(angle)};
    }
    return patch;
}

void km_demo_mirror(demo_surface *surface, uint32_t first) {
    uint32_t count = surface->vertex_count - first;
    for (uint32_t v = first; v < first + count; v++) {
        demo_vertex image = surface->vertices[v];
        image.position.x = -image.position.x;
        image.bone = demo_sided(image.bone, DEMO_RIGHT);
        image.child = demo_sided(image.child, DEMO_RIGHT);
        surface->vertices[km_demo_add_vertex(surface, image.position, image.colour)] = image;
    }
    for (uint32_t t = 0, end = surface->triangle_count; t < end; t++) {
        const uint32_t *corners = surface->triangles[t];
        if (corners[0] >= first) {
            add_triangle(surface, corners[0] + count, corners[2] + count, corners[1] + count);
        }
    }
}

uint32_t km_demo_mix_colours(uint32_t a, uint32_t b, float t) {
    uint32_t mixed = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        mixed |= (uint32_t)lroundf(demo_mix((float)(a >> shift & 255), (float)(b >> shift & 255), t))
                 << shift;
    }
    return mixed;
}
