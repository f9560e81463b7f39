#include "demo/figure.h"

#include "base/memory.h"
#include "demo/body.h"
#include "demo/coat.h"
#include "demo/head.h"
#include "demo/ponytail.h"
#include "demo/skin.h"

#include <string.h>

#define STEPS_PER_FRAME 16 // A running foot then moves a fifth of its radius in a step.
#define STEP_SECONDS (1.0f / (DEMO_FPS * STEPS_PER_FRAME))
#define DRESSING_FRAMES 10

typedef struct performer {
    demo_pose pose;
    demo_cloth cloth;
    demo_ponytail ponytail;
} performer;

demo_figure *km_demo_figure_create(void) {
    demo_figure *figure = KM_NEW(demo_figure, 1);
    km_demo_add_head(&figure->surface);
    figure->fingertip = km_demo_add_body(&figure->surface);
    figure->first_coat_vertex = figure->surface.vertex_count;
    km_demo_add_coat(&figure->surface);
    return figure;
}

km_mesh km_demo_figure_mesh(const demo_figure *figure, const demo_pose *pose) {
    const demo_surface *surface = &figure->surface;
    km_mesh mesh = {.vertex_count = surface->vertex_count,
                    .triangle_count = surface->triangle_count,
                    .positions = KM_NEW(km_vec3, surface->vertex_count),
                    .triangles = KM_NEW(uint32_t, 3 * surface->triangle_count),
                    .colours = KM_NEW(uint8_t, 4 * surface->vertex_count)};
    km_demo_skin(surface, pose, mesh.positions);
    memcpy(mesh.triangles, surface->triangles, surface->triangle_count * sizeof surface->triangles[0]);
    for (uint32_t v = 0; v < surface->vertex_count; v++) {
        uint32_t colour = surface->vertices[v].colour;
        const uint8_t channels[4] = {colour >> 16 & 255, colour >> 8 & 255, colour & 255, 255};
        memcpy(mesh.colours + 4 * v, channels, sizeof channels);
    }
    return mesh;
}

static void step_to(performer *p, const demo_stance *stance) {
    p->pose = km_demo_pose(stance);
    km_demo_cloth_step(&p->cloth, &p->pose, STEP_SECONDS);
    km_demo_ponytail_step(&p->ponytail, &p->pose, STEP_SECONDS);
}

// Legs in mid-stride would start outside the coat. So it is put on with the legs along the pelvis's axis, and
// they then move to their places.
static void dress(performer *p, const demo_stance *stance) {
    const int steps = DRESSING_FRAMES * STEPS_PER_FRAME;
    p->pose = km_demo_pose(stance);
    demo_rigid pelvis = p->pose.bones[DEMO_PELVIS];
    p->cloth = km_demo_cloth_at_rest(pelvis);
    p->ponytail = km_demo_ponytail_at_rest(&p->pose);
    for (int step = 1; step <= steps; step++) {
        demo_stance between = *stance;
        for (int side = 0; side < DEMO_SIDES; side++) {
            km_vec3 straight = demo_move(pelvis, km_demo_bind_joint(demo_sided(DEMO_FOOT, side)));
            between.feet[side].ankle = km_mix(straight, stance->feet[side].ankle, (float)step / (float)steps);
        }
        step_to(p, &between);
    }
}

km_frames km_demo_perform(const demo_figure *figure, const demo_clip *clip) {
    km_frames frames = km_frames_create((uint32_t)clip->frame_count, figure->surface.vertex_count);
    int first_step = -clip->warm_up_frames * STEPS_PER_FRAME;
    performer p;
    for (int step = first_step; step <= (clip->frame_count - 1) * STEPS_PER_FRAME; step++) {
        demo_stance stance = km_demo_clip_stance(clip, (float)step * STEP_SECONDS);
        if (step == first_step) {
            dress(&p, &stance);
        }
        step_to(&p, &stance);
        if (step >= 0 && step % STEPS_PER_FRAME == 0) {
            km_vec3 *positions = km_frame(&frames, (size_t)(step / STEPS_PER_FRAME));
            km_demo_skin(&figure->surface, &p.pose, positions);
            km_demo_drape_coat(&p.cloth.positions, positions + figure->first_coat_vertex);
        }
    }
    return frames;
}
