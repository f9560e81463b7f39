// The choices of `kinemesh align`. See docs/align.md.
#ifndef KM_ALIGN_OPTIONS_H
#define KM_ALIGN_OPTIONS_H

#include <stdint.h>

#define KM_NO_FRAME UINT32_MAX

enum { KM_MAX_TEMPLATES = 64 };

typedef enum km_align_method { KM_METHOD_PATCHES, KM_METHOD_BLACHE } km_align_method;
typedef enum km_align_order { KM_ORDER_TREE, KM_ORDER_SEQUENTIAL } km_align_order;

// Of Blache's method.
typedef struct km_flow_options {
    float proximity, normal, colour; // The weights of the matching terms.
    float search, smoothing;         // Radii, in voxels.
} km_flow_options;

typedef struct km_align_options {
    km_align_method method;
    km_align_order order;
    km_flow_options flow;
    uint32_t vertex_budget; // Of a template that is made from a frame.
    uint32_t most_templates;
    uint32_t texture_side; // Pixels, or 0 for as fine as the input.
} km_align_options;

static inline km_align_options km_align_defaults(void) {
    return (km_align_options){.flow = {1, 5, 10, 10, 6}, .vertex_budget = 8000, .most_templates = 8};
}

#endif
