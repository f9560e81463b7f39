#include "demo/body.h"

#include "base/memory.h"
#include "demo/skin.h"

// The tables give y, half width, half depth, x, z and colour. Limbs are the left ones, around their own axis.

static const demo_slice trunk[] = {
    {1.445f, 0.050f, 0.046f, 0, -0.014f, DEMO_COAT},
    {1.422f, 0.105f, 0.060f, 0, -0.014f, DEMO_COAT},
    {1.400f, 0.156f, 0.068f, 0, -0.012f, DEMO_COAT},
    {1.370f, 0.168f, 0.083f, 0, -0.007f, DEMO_COAT},
    {1.330f, 0.156f, 0.098f, 0, 0.002f, DEMO_COAT},
    {1.290f, 0.147f, 0.109f, 0, 0.011f, DEMO_COAT},
    {1.250f, 0.141f, 0.111f, 0, 0.015f, DEMO_COAT},
    {1.210f, 0.134f, 0.103f, 0, 0.013f, DEMO_COAT},
    {1.165f, 0.124f, 0.092f, 0, 0.009f, DEMO_COAT},
    {1.120f, 0.116f, 0.086f, 0, 0.007f, DEMO_COAT},
    {1.090f, 0.113f, 0.084f, 0, 0.006f, DEMO_COAT},
    {1.088f, 0.118f, 0.089f, 0, 0.006f, DEMO_DARK_LEATHER},
    {1.040f, 0.126f, 0.096f, 0, 0.004f, DEMO_DARK_LEATHER},
    {1.038f, 0.112f, 0.084f, 0, 0.004f, DEMO_DARK_LEATHER},
    {1.034f, 0.110f, 0.082f, 0, 0.004f, DEMO_TROUSERS},
    {0.930f, 0.130f, 0.090f, 0, -0.004f, DEMO_TROUSERS},
    {0.860f, 0.105f, 0.072f, 0, -0.004f, DEMO_TROUSERS},
    {0.825f, 0.035f, 0.040f, 0, 0, DEMO_TROUSERS},
};

static const demo_slice scarf[] = {
    {1.466f, 0.040f, 0.042f, 0, -0.008f, DEMO_SCARF}, {1.474f, 0.054f, 0.057f, 0, -0.008f, DEMO_SCARF},
    {1.458f, 0.066f, 0.069f, 0, -0.007f, DEMO_SCARF}, {1.446f, 0.064f, 0.067f, 0, -0.006f, DEMO_SCARF},
    {1.434f, 0.080f, 0.079f, 0, -0.004f, DEMO_SCARF}, {1.414f, 0.082f, 0.081f, 0, -0.002f, DEMO_SCARF},
    {1.398f, 0.060f, 0.066f, 0, 0, DEMO_SCARF},
};

static const demo_slice sleeve[] = {
    {1.402f, 0.016f, 0.020f, -0.014f, 0, DEMO_COAT}, {1.389f, 0.035f, 0.040f, -0.007f, 0, DEMO_COAT},
    {1.362f, 0.047f, 0.052f, -0.002f, 0, DEMO_COAT}, {1.320f, 0.048f, 0.053f, 0, 0, DEMO_COAT},
    {1.240f, 0.043f, 0.047f, 0, 0, DEMO_COAT},       {1.160f, 0.039f, 0.042f, 0, 0, DEMO_COAT},
    {1.120f, 0.038f, 0.040f, 0, 0, DEMO_COAT},       {1.095f, 0.038f, 0.040f, 0, 0, DEMO_COAT},
    {1.070f, 0.038f, 0.040f, 0, 0, DEMO_COAT},       {1.025f, 0.038f, 0.040f, 0, 0, DEMO_COAT},
    {0.932f, 0.031f, 0.033f, 0, 0, DEMO_COAT},       {0.934f, 0.036f, 0.038f, 0, 0, DEMO_GOLD},
    {0.880f, 0.033f, 0.035f, 0, 0, DEMO_GOLD},       {0.878f, 0.022f, 0.025f, 0, 0, DEMO_GOLD},
    {0.880f, 0.019f, 0.023f, 0, 0, DEMO_SKIN},       {0.852f, 0.017f, 0.023f, 0, 0, DEMO_SKIN},
    {0.820f, 0.018f, 0.035f, 0, 0.002f, DEMO_SKIN},  {0.780f, 0.015f, 0.041f, 0, 0, DEMO_SKIN},
    {0.760f, 0.010f, 0.038f, 0, 0, DEMO_SKIN},
};

static const demo_slice leg[] = {
    {0.965f, 0.035f, 0.040f, -0.014f, 0, DEMO_TROUSERS},
    {0.915f, 0.068f, 0.075f, -0.004f, 0, DEMO_TROUSERS},
    {0.820f, 0.074f, 0.079f, 0, 0, DEMO_TROUSERS},
    {0.690f, 0.065f, 0.069f, 0, 0.002f, DEMO_TROUSERS},
    {0.570f, 0.052f, 0.056f, 0, 0.002f, DEMO_TROUSERS},
    {0.530f, 0.050f, 0.054f, 0, 0.002f, DEMO_TROUSERS},
    {0.500f, 0.049f, 0.053f, 0, 0.002f, DEMO_TROUSERS},
    {0.470f, 0.048f, 0.051f, 0, 0, DEMO_TROUSERS},
    {0.412f, 0.049f, 0.052f, 0, -0.005f, DEMO_TROUSERS},
    {0.414f, 0.054f, 0.057f, 0, -0.005f, DEMO_PALE_LEATHER},
    {0.408f, 0.059f, 0.063f, 0, -0.005f, DEMO_PALE_LEATHER},
    {0.350f, 0.057f, 0.062f, 0, -0.009f, DEMO_PALE_LEATHER},
    {0.349f, 0.052f, 0.057f, 0, -0.009f, DEMO_LEATHER},
    {0.280f, 0.048f, 0.053f, 0, -0.009f, DEMO_LEATHER},
    {0.190f, 0.037f, 0.041f, 0, -0.005f, DEMO_LEATHER},
    {0.130f, 0.034f, 0.042f, 0, -0.002f, DEMO_LEATHER},
    {0.095f, 0.037f, 0.060f, 0, 0.008f, DEMO_LEATHER},
    {0.068f, 0.040f, 0.090f, 0, 0.030f, DEMO_LEATHER},
    {0.050f, 0.043f, 0.120f, 0, 0.055f, DEMO_LEATHER},
    {0.020f, 0.045f, 0.130f, 0, 0.062f, DEMO_LEATHER},
    {0.018f, 0.048f, 0.133f, 0, 0.063f, DEMO_DARK_LEATHER},
    {0, 0.048f, 0.133f, 0, 0.063f, DEMO_DARK_LEATHER},
};

static const demo_patch cravat = {
    DEMO_SCARF,
    0.008f,
    8,
    {{0, 1.27f},
     {0.024f, 1.31f},
     {0.043f, 1.36f},
     {0.05f, 1.41f},
     {0, 1.41f},
     {-0.05f, 1.41f},
     {-0.043f, 1.36f},
     {-0.024f, 1.31f}},
};

static const demo_patch lapel = {
    DEMO_LINING,
    0.012f,
    9,
    {{0, 1.235f},
     {0.04f, 1.275f},
     {0.072f, 1.315f},
     {0.1f, 1.355f},
     {0.092f, 1.385f},
     {0.078f, 1.412f},
     {0.048f, 1.405f},
     {0.034f, 1.35f},
     {0.015f, 1.295f}},
};

static const demo_patch buckle = {
    DEMO_GOLD, 0.007f, 4, {{-0.022f, 1.044f}, {0.022f, 1.044f}, {0.022f, 1.084f}, {-0.022f, 1.084f}}};

static const km_vec3 up = {0, 1, 0};
static const km_vec3 down = {0, -1, 0};

static void add_trunk(demo_surface *surface) {
    demo_shape shape = DEMO_SHAPE(trunk, 24, 0.12f);
    uint32_t first = surface->vertex_count;
    km_demo_add_shape(surface, shape);
    km_demo_add_shape(surface, DEMO_SHAPE(scarf, 16, 0));
    km_demo_add_patch(surface, shape, &cravat);
    km_demo_add_patch(surface, shape, &buckle);

    uint32_t left = surface->vertex_count;
    km_demo_add_patch(surface, shape, &lapel);
    for (int i = 0; i < 2; i++) {
        demo_point centre = {0.038f, 1.135f + 0.062f * (float)i};
        demo_patch button = km_demo_oval(centre, (demo_point){0.011f, 0.011f}, 0.005f, DEMO_GOLD);
        km_demo_add_patch(surface, shape, &button);
    }
    km_demo_add_ball(surface, (km_vec3){0.04f, 1.064f, -0.085f}, (km_vec3){0.014f, 0.014f, 0.007f},
                     DEMO_GOLD);
    km_demo_mirror(surface, left);

    km_demo_bind(surface, first, DEMO_PELVIS);
    km_demo_bind_beyond(surface, first, DEMO_CHEST, up, 0.09f);
}

// Moves a limb from the Y axis to its joint.
static void hang_from(demo_surface *surface, uint32_t first, demo_bone bone) {
    km_vec3 joint = km_demo_bind_joint(bone);
    for (uint32_t v = first; v < surface->vertex_count; v++) {
        surface->vertices[v].position.x += joint.x;
        surface->vertices[v].position.z += joint.z;
    }
    km_demo_bind(surface, first, bone);
}

// Its last vertex is its tip.
static void add_finger(demo_surface *surface, km_vec3 root, km_vec3 tip, float radius) {
    static const struct {
        float along, girth;
    } profile[] = {{0, 1}, {0.3f, 1.05f}, {0.6f, 0.97f}, {0.92f, 0.85f}, {1, 0.45f}};
    demo_slice slices[KM_COUNT_OF(profile)];
    for (size_t i = 0; i < KM_COUNT_OF(profile); i++) {
        km_vec3 centre = km_mix(root, tip, profile[i].along);
        float girth = radius * profile[i].girth;
        slices[i] = (demo_slice){centre.y, girth, girth, centre.x, centre.z, DEMO_SKIN};
    }
    km_demo_add_shape(surface, DEMO_SHAPE(slices, 6, 0));
}

static uint32_t add_arms(demo_surface *surface) {
    uint32_t first = surface->vertex_count;
    km_demo_add_shape(surface, DEMO_SHAPE(sleeve, 16, 0));
    add_finger(surface, (km_vec3){-0.004f, 0.835f, 0.016f}, (km_vec3){-0.022f, 0.762f, 0.058f}, 0.0125f);
    uint32_t fingers = surface->vertex_count;
    add_finger(surface, (km_vec3){0, 0.782f, 0.028f}, (km_vec3){0, 0.686f, 0.031f}, 0.0105f);
    add_finger(surface, (km_vec3){0, 0.782f, -0.028f}, (km_vec3){0, 0.702f, -0.032f}, 0.0095f);
    add_finger(surface, (km_vec3){0, 0.782f, -0.01f}, (km_vec3){0, 0.685f, -0.011f}, 0.0105f);
    add_finger(surface, (km_vec3){0, 0.782f, 0.009f}, (km_vec3){0, 0.677f, 0.01f}, 0.0105f);

    hang_from(surface, first, DEMO_ARM);
    km_demo_bind_beyond(surface, first, DEMO_FOREARM, down, 0.06f);
    km_demo_bind_beyond(surface, first, DEMO_HAND, down, 0.03f);
    km_demo_bind_beyond(surface, fingers, DEMO_FINGERS, down, 0.018f);
    km_demo_bind_beyond(surface, fingers, DEMO_FINGERTIPS, down, 0.018f);
    km_demo_mirror(surface, first);
    return surface->vertex_count - 1;
}

static void add_legs(demo_surface *surface) {
    uint32_t first = surface->vertex_count;
    km_demo_add_shape(surface, DEMO_SHAPE(leg, 16, 0.1f));
    hang_from(surface, first, DEMO_THIGH);
    km_demo_bind_beyond(surface, first, DEMO_SHIN, down, 0.075f);
    // The blend at the ankle ends above the sole, and that at the ball is short, so the sole stays flat.
    km_demo_bind_beyond(surface, first, DEMO_FOOT, down, 0.05f);
    km_demo_bind_beyond(surface, first, DEMO_TOES, (km_vec3){0, 0, 1}, 0.02f);
    km_demo_mirror(surface, first);
}

uint32_t km_demo_add_body(demo_surface *surface) {
    add_trunk(surface);
    add_legs(surface);
    return add_arms(surface);
}
