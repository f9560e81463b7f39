#include "capture/reconstruct/membrane.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "geometry/normals.h"

enum { FIRST_ROUNDS = 4, NORMAL_ROUNDS = 3, BATCH = 512 };
static const float SHRINK = 0.6f, SWELL = -0.64f; // Taubin's lambda and mu, for a pass band of 0.1.

km_membrane km_membrane_create(km_mesh mesh) {
    km_membrane membrane = {mesh, KM_NEW(km_vec3, mesh.vertex_count),
                            km_fans_create(mesh.triangles, mesh.triangle_count, mesh.vertex_count)};
    km_membrane_smooth(&membrane, FIRST_ROUNDS);
    return membrane;
}

void km_membrane_free(km_membrane *membrane) {
    km_mesh_free(&membrane->mesh);
    free(membrane->normals);
    km_fans_free(&membrane->fans);
    *membrane = (km_membrane){0};
}

// Moves each vector that share of the way to the mean of its neighbours.
static void relax(const km_membrane *membrane, const km_vec3 *from, km_vec3 *to, float share) {
    for (uint32_t v = 0; v < membrane->mesh.vertex_count; v++) {
        uint32_t first = membrane->fans.first[v], end = membrane->fans.first[v + 1];
        km_vec3 sum = {0};
        for (uint32_t i = first; i < end; i++) {
            sum = km_add(sum, km_subtract(from[membrane->fans.blades[i].next], from[v]));
        }
        to[v] = km_add_scaled(from[v], sum, share / (float)(end - first));
    }
}

static void find_normals(km_membrane *membrane, km_vec3 *scratch) {
    const km_mesh *mesh = &membrane->mesh;
    km_vertex_normals(mesh->positions, mesh->vertex_count, mesh->triangles, mesh->triangle_count,
                      membrane->normals);
    for (int round = 0; round < NORMAL_ROUNDS; round++) {
        relax(membrane, membrane->normals, scratch, SHRINK);
        relax(membrane, scratch, membrane->normals, SHRINK);
    }
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        membrane->normals[v] = km_normalize(membrane->normals[v]);
    }
}

void km_membrane_smooth(km_membrane *membrane, int rounds) {
    km_vec3 *scratch = KM_NEW(km_vec3, membrane->mesh.vertex_count);
    for (int round = 0; round < rounds; round++) {
        relax(membrane, membrane->mesh.positions, scratch, SHRINK);
        relax(membrane, scratch, membrane->mesh.positions, SWELL);
    }
    find_normals(membrane, scratch);
    free(scratch);
}

void km_membrane_diffuse(const km_membrane *membrane, float *values, size_t width, int rounds) {
    size_t count = membrane->mesh.vertex_count * width;
    float *before = KM_NEW(float, count);
    for (int round = 0; round < rounds; round++) {
        memcpy(before, values, count * sizeof *values);
        for (uint32_t v = 0; v < membrane->mesh.vertex_count; v++) {
            uint32_t first = membrane->fans.first[v], end = membrane->fans.first[v + 1];
            float *own = values + v * width, share = 1 / (float)(end - first + 1);
            for (uint32_t i = first; i < end; i++) {
                const float *other = before + membrane->fans.blades[i].next * width;
                for (size_t k = 0; k < width; k++) {
                    own[k] += other[k];
                }
            }
            for (size_t k = 0; k < width; k++) {
                own[k] *= share;
            }
        }
    }
    free(before);
}

typedef struct batches {
    void (*task)(void *context, uint32_t vertex);
    void *context;
    uint32_t count;
} batches;

static void run_batch(void *context, size_t batch) {
    const batches *b = context;
    for (size_t v = batch * BATCH; v < KM_MIN((batch + 1) * BATCH, b->count); v++) {
        b->task(b->context, (uint32_t)v);
    }
}

void km_membrane_each(const km_membrane *membrane, void (*task)(void *context, uint32_t vertex),
                      void *context) {
    uint32_t count = membrane->mesh.vertex_count;
    km_parallel_for((count + BATCH - 1) / BATCH, run_batch, &(batches){task, context, count});
}
