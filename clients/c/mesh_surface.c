#include "clients/c/mesh_surface.h"

#include "clients/c/placing.h"

#include <stdlib.h>

#define NONE UINT32_MAX

// Positions that were chosen to collide cost no more than this each, and then merely keep their seams.
#define MOST_PROBES 64

// So that the table is at most half full.
static uint32_t table_size(uint32_t vertex_count) {
    uint32_t size = 2;
    while (size < 2 * vertex_count) {
        size *= 2;
    }
    return size;
}

bool km_mesh_scratch_open(uint32_t most_vertices, km_mesh_scratch *scratch) {
    *scratch = (km_mesh_scratch){
        calloc(most_vertices + 1, sizeof *scratch->normals),
        calloc(most_vertices + 1, sizeof *scratch->twins),
        calloc(table_size(most_vertices), sizeof *scratch->table),
    };
    return scratch->normals && scratch->twins && scratch->table;
}

void km_mesh_scratch_close(km_mesh_scratch *scratch) {
    free(scratch->normals);
    free(scratch->twins);
    free(scratch->table);
}

static const int16_t *values_of(const km_mesh_frame *frame, size_t vertex) {
    return frame->values + vertex * km_mesh_channels(frame);
}

static km_vec3 point_of(const km_mesh_frame *frame, size_t vertex) {
    const int16_t *values = values_of(frame, vertex);
    return (km_vec3){values[0], values[1], values[2]};
}

static void find_twins(const km_mesh_frame *frame, km_mesh_scratch *scratch) {
    uint32_t size = table_size(frame->vertex_count);
    memset(scratch->table, 0xff, size * sizeof *scratch->table);
    for (uint32_t vertex = 0; vertex < frame->vertex_count; vertex++) {
        const int16_t *point = values_of(frame, vertex);
        uint64_t key = 0;
        memcpy(&key, point, 3 * sizeof *point);
        uint32_t hash = (uint32_t)(key * 0x9e3779b97f4a7c15 >> 40); // Fibonacci hashing.
        scratch->twins[vertex] = vertex;
        for (uint32_t probe = 0; probe < MOST_PROBES; probe++) {
            uint32_t *slot = &scratch->table[(hash + probe) & (size - 1)];
            *slot = *slot == NONE ? vertex : *slot;
            if (memcmp(values_of(frame, *slot), point, 3 * sizeof *point) == 0) {
                scratch->twins[vertex] = *slot;
                break;
            }
        }
    }
}

static void sum_normals(const km_mesh_frame *frame, km_mesh_scratch *scratch) {
    find_twins(frame, scratch);
    memset(scratch->normals, 0, frame->vertex_count * sizeof *scratch->normals);
    const uint32_t *end = frame->triangles + 3 * (size_t)frame->triangle_count;
    for (const uint32_t *corners = frame->triangles; corners != end; corners += 3) {
        km_vec3 a = point_of(frame, corners[0]), b = point_of(frame, corners[1]),
                c = point_of(frame, corners[2]);
        km_vec3 normal = km_cross(km_subtract(b, a), km_subtract(c, a));
        for (int i = 0; i < 3; i++) {
            km_vec3 *sum = &scratch->normals[scratch->twins[corners[i]]];
            *sum = km_add(*sum, normal);
        }
    }
}

static void write_appearance(const km_mesh_frame *frame, bool v_down, const km_client_mesh_buffers *buffers) {
    for (size_t vertex = 0; buffers->uvs && frame->uv_steps && vertex < frame->vertex_count; vertex++) {
        const int16_t *steps = values_of(frame, vertex) + 3;
        float u = (float)steps[0] / (float)frame->uv_steps, v = (float)steps[1] / (float)frame->uv_steps;
        km_put_floats(buffers->uvs, buffers->uv_stride, vertex, (float[]){u, v_down ? 1 - v : v}, 2);
    }
    size_t stride = buffers->colour_stride ? buffers->colour_stride : 4;
    for (size_t vertex = 0; buffers->colours && frame->has_colours && vertex < frame->vertex_count;
         vertex++) {
        const int16_t *colour = values_of(frame, vertex + 1) - 4;
        for (size_t i = 0; i < 4; i++) {
            ((uint8_t *)buffers->colours)[vertex * stride + i] = (uint8_t)colour[i];
        }
    }
}

void km_mesh_surface_write(const km_replica *replica, const km_engine_space *space, km_mesh_scratch *scratch,
                           const km_client_mesh_buffers *buffers) {
    const km_mesh_frame *frame = &replica->mesh.frame;
    km_placing placing = km_placing_for(space, km_replica_latest(replica)->placement,
                                        replica->asset->info.point_unit, &buffers->vertices);
    for (size_t vertex = 0; buffers->vertices.positions && vertex < frame->vertex_count; vertex++) {
        km_put_position(&placing, vertex, point_of(frame, vertex));
    }
    if (buffers->vertices.normals) {
        sum_normals(frame, scratch);
        for (size_t vertex = 0; vertex < frame->vertex_count; vertex++) {
            km_put_normal(&placing, vertex, scratch->normals[scratch->twins[vertex]]);
        }
    }
    write_appearance(frame, space->v_down, buffers);
    for (size_t at = 0; buffers->triangles && at < 3 * (size_t)frame->triangle_count; at += 3) {
        buffers->triangles[at] = frame->triangles[at];
        buffers->triangles[at + 1] = frame->triangles[at + (space->clockwise ? 2 : 1)];
        buffers->triangles[at + 2] = frame->triangles[at + (space->clockwise ? 1 : 2)];
    }
}
