#include "demo/head.h"

#include "base/memory.h"
#include "demo/curve.h"
#include "demo/skin.h"

#define HAIR_SIDES 36
#define HAIR_RINGS 8
#define HAIR_LOCKS 12
#define CHEEK_RADIUS 0.032f

// The tables give y, half width, half depth, x, z and colour.

static const demo_slice skull[] = {
    {1.700f, 0.045f, 0.052f, 0, 0.002f, DEMO_SKIN}, {1.670f, 0.073f, 0.083f, 0, 0.003f, DEMO_SKIN},
    {1.635f, 0.084f, 0.095f, 0, 0.003f, DEMO_SKIN}, {1.600f, 0.086f, 0.096f, 0, 0.003f, DEMO_SKIN},
    {1.570f, 0.084f, 0.094f, 0, 0.006f, DEMO_SKIN}, {1.545f, 0.078f, 0.088f, 0, 0.011f, DEMO_SKIN},
    {1.520f, 0.067f, 0.077f, 0, 0.018f, DEMO_SKIN}, {1.500f, 0.051f, 0.061f, 0, 0.029f, DEMO_SKIN},
    {1.486f, 0.032f, 0.040f, 0, 0.043f, DEMO_SKIN}, {1.480f, 0.014f, 0.018f, 0, 0.054f, DEMO_SKIN},
};

static const demo_slice neck[] = {
    {1.54f, 0.040f, 0.042f, 0, -0.004f, DEMO_SKIN},
    {1.49f, 0.037f, 0.039f, 0, -0.006f, DEMO_SKIN},
    {1.44f, 0.039f, 0.040f, 0, -0.010f, DEMO_SKIN},
};

static const demo_slice nose[] = {
    {1.598f, 0.004f, 0.004f, 0, 0.093f, DEMO_SKIN},
    {1.572f, 0.008f, 0.012f, 0, 0.097f, DEMO_SKIN},
    {1.561f, 0.012f, 0.016f, 0, 0.098f, DEMO_SKIN},
    {1.553f, 0.008f, 0.008f, 0, 0.097f, DEMO_SKIN},
};

static const demo_slice ponytail[] = {
    {1.712f, 0.010f, 0.012f, 0, -0.132f, DEMO_HAIR_SHEEN},
    {1.700f, 0.026f, 0.030f, 0, -0.138f, DEMO_HAIR_SHEEN},
    {1.670f, 0.035f, 0.036f, 0, -0.154f, DEMO_HAIR_SHEEN},
    {1.625f, 0.042f, 0.037f, 0, -0.169f, DEMO_HAIR_SHEEN},
    {1.570f, 0.043f, 0.036f, 0, -0.172f, DEMO_HAIR_SHEEN},
    {1.520f, 0.037f, 0.031f, 0, -0.168f, DEMO_HAIR_SHEEN},
    {1.470f, 0.028f, 0.024f, 0, -0.166f, DEMO_HAIR_SHEEN},
    {1.420f, 0.016f, 0.014f, 0, -0.170f, DEMO_HAIR_SHEEN},
    {1.375f, 0.003f, 0.003f, 0, -0.180f, DEMO_HAIR_SHEEN},
};

static const demo_patch lashes = {
    DEMO_EYES,
    0.0045f,
    8,
    {{0.019f, 1.596f},
     {0.029f, 1.605f},
     {0.043f, 1.606f},
     {0.054f, 1.598f},
     {0.061f, 1.606f},
     {0.045f, 1.612f},
     {0.028f, 1.611f},
     {0.021f, 1.604f}},
};

static const demo_patch brow = {
    DEMO_HAIR,
    0.003f,
    6,
    {{0.018f, 1.622f},
     {0.041f, 1.627f},
     {0.059f, 1.622f},
     {0.052f, 1.629f},
     {0.04f, 1.633f},
     {0.019f, 1.629f}},
};

static const demo_patch smile = {
    DEMO_LIPS,
    0.003f,
    8,
    {{-0.022f, 1.535f},
     {-0.012f, 1.525f},
     {0, 1.522f},
     {0.012f, 1.525f},
     {0.022f, 1.535f},
     {0.009f, 1.533f},
     {0, 1.532f},
     {-0.009f, 1.533f}},
};

static void blush(demo_surface *surface, uint32_t first) {
    for (uint32_t v = first; v < surface->vertex_count; v++) {
        demo_vertex *vertex = &surface->vertices[v];
        km_vec3 cheek = {copysignf(0.052f, vertex->position.x), 1.557f, 0.08f};
        float nearness = 1 - km_distance(vertex->position, cheek) / CHEEK_RADIUS;
        vertex->colour = km_demo_mix_colours(vertex->colour, DEMO_BLUSH, km_smoothstep(nearness));
    }
}

static void add_face(demo_surface *surface) {
    demo_shape shape = DEMO_SHAPE(skull, 20, 0.06f);
    uint32_t first = surface->vertex_count;
    km_demo_add_shape(surface, shape);
    blush(surface, first);
    km_demo_add_shape(surface, DEMO_SHAPE(nose, 8, 0));
    km_demo_add_patch(surface, shape, &smile);

    uint32_t left = surface->vertex_count;
    const demo_patch eye[] = {
        km_demo_oval((demo_point){0.038f, 1.596f}, (demo_point){0.018f, 0.0125f}, 0.001f, DEMO_WHITE),
        km_demo_oval((demo_point){0.036f, 1.596f}, (demo_point){0.0105f, 0.013f}, 0.004f, DEMO_EYES),
        lashes,
        brow,
    };
    for (size_t i = 0; i < KM_COUNT_OF(eye); i++) {
        km_demo_add_patch(surface, shape, &eye[i]);
    }
    km_demo_add_ball(surface, (km_vec3){0.086f, 1.578f, 0.002f}, (km_vec3){0.009f, 0.023f, 0.014f},
                     DEMO_SKIN);
    km_demo_mirror(surface, left);
}

// How far from the crown the hair ends, in degrees, going round by the left ear. The fringe is swept to the
// right from a parting, and a lock hangs before each ear.
static float hairline(float around) {
    return DEMO_CURVE(around, {0, 68}, {20, 54}, {40, 74}, {60, 104}, {70, 124}, {85, 101}, {100, 104},
                      {130, 134}, {180, 144}, {230, 134}, {260, 104}, {275, 101}, {290, 124}, {300, 104},
                      {320, 87}, {340, 79}, {360, 68});
}

static void add_hair(demo_surface *surface) {
    const km_vec3 centre = {0, 1.617f, -0.002f};
    const km_vec3 radii = {0.1f, 0.112f, 0.115f};
    uint32_t first = surface->vertex_count;
    for (int ring = 1; ring <= HAIR_RINGS + 1; ring++) {
        float along = fminf((float)ring / HAIR_RINGS, 1);
        for (int side = 0; side < HAIR_SIDES; side++) {
            float around = 360.0f * (float)side / HAIR_SIDES;
            float drop = along * hairline(around);
            float ridge = demo_cos(HAIR_LOCKS * around);
            // The last ring tucks into the skull, which gives the hair its thickness.
            float size = ring > HAIR_RINGS ? 0.75f : 1 + 0.02f * ridge * demo_sin(drop);
            km_vec3 offset = {radii.x * demo_sin(drop) * demo_sin(around), radii.y * demo_cos(drop),
                              radii.z * demo_sin(drop) * demo_cos(around)};
            float sheen = (0.65f + 0.35f * ridge) * demo_sin(180 * along);
            km_demo_add_vertex(surface, km_add_scaled(centre, offset, size),
                               km_demo_mix_colours(DEMO_HAIR, DEMO_HAIR_SHEEN, fmaxf(sheen, 0)));
        }
    }
    km_demo_close_rings(surface, first, HAIR_SIDES);
}

static void add_ponytail(demo_surface *surface) {
    uint32_t first = surface->vertex_count;
    km_demo_add_shape(surface, DEMO_SHAPE(ponytail, 10, 0));
    for (uint32_t v = first; v < surface->vertex_count; v += 2) {
        surface->vertices[v].colour = DEMO_HAIR;
    }
    km_demo_bind(surface, first, DEMO_HEAD);
    for (int bone = DEMO_TAIL_TOP; bone <= DEMO_TAIL_END; bone++) {
        km_demo_bind_beyond(surface, first, bone, (km_vec3){0, -1, 0}, 0.05f);
    }
}

void km_demo_add_head(demo_surface *surface) {
    uint32_t first = surface->vertex_count;
    km_demo_add_shape(surface, DEMO_SHAPE(neck, 10, 0));
    km_demo_bind(surface, first, DEMO_CHEST);
    km_demo_bind_beyond(surface, first, DEMO_HEAD, (km_vec3){0, 1, 0}, 0.04f);

    first = surface->vertex_count;
    add_face(surface);
    add_hair(surface);
    km_demo_add_ball(surface, (km_vec3){0, 1.68f, -0.104f}, (km_vec3){0.03f, 0.03f, 0.018f}, DEMO_GOLD);
    km_demo_bind(surface, first, DEMO_HEAD);
    add_ponytail(surface);
}
