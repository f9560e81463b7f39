// The whole figure, and its clips as frames of vertices.
#ifndef KM_DEMO_FIGURE_H
#define KM_DEMO_FIGURE_H

#include "demo/clips.h"
#include "demo/surface.h"
#include "geometry/mesh.h"

typedef struct demo_figure {
    demo_surface surface;
    uint32_t fingertip;         // A vertex of the right hand.
    uint32_t first_coat_vertex; // The simulated skirt runs from here to the last vertex.
} demo_figure;

// Released with free().
demo_figure *km_demo_figure_create(void);

// The coloured surface, with the coat as it is tailored.
km_mesh km_demo_figure_mesh(const demo_figure *figure, const demo_pose *pose);

// Poses the body and simulates the coat and the hair. Any number of threads may share a figure.
km_frames km_demo_perform(const demo_figure *figure, const demo_clip *clip);

#endif
