#include "demo/skin.h"

void km_demo_bind(demo_surface *surface, uint32_t first, demo_bone bone) {
    for (uint32_t v = first; v < surface->vertex_count; v++) {
        demo_vertex *vertex = &surface->vertices[v];
        vertex->bone = vertex->child = bone;
        vertex->child_share = 1;
    }
}

void km_demo_bind_beyond(demo_surface *surface, uint32_t first, demo_bone bone, km_vec3 direction,
                         float blend) {
    for (uint32_t v = first; v < surface->vertex_count; v++) {
        demo_vertex *vertex = &surface->vertices[v];
        float beyond = km_dot(km_subtract(vertex->position, km_demo_bind_joint(bone)), direction);
        if (beyond > -blend) {
            vertex->bone = vertex->child;
            vertex->child = bone;
            vertex->child_share = km_smoothstep(0.5f + 0.5f * beyond / blend);
        }
    }
}

void km_demo_skin(const demo_surface *surface, const demo_pose *pose, km_vec3 *positions) {
    for (uint32_t v = 0; v < surface->vertex_count; v++) {
        const demo_vertex *vertex = &surface->vertices[v];
        demo_rotation rotation = demo_mix_rotations(pose->bones[vertex->bone].rotation,
                                                    pose->bones[vertex->child].rotation, vertex->child_share);
        km_vec3 offset = km_subtract(vertex->position, km_demo_bind_joint(vertex->child));
        positions[v] = km_add(km_demo_joint(pose, vertex->child), demo_rotate(rotation, offset));
    }
}
