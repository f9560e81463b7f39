#include "capture/reconstruct/shell.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "geometry/normals.h"

enum { FIRST_ROUNDS = 4, NORMAL_ROUNDS = 3, BATCH = 512 };
static const float SHRINK = 0.6f, SWELL = -0.64f; // Taubin's lambda and mu, for a pass band of 0.1.

km_shell km_shell_create(km_mesh mesh) {
    km_shell shell = {mesh, KM_NEW(km_vec3, mesh.vertex_count),
                      km_fans_create(mesh.triangles, mesh.triangle_count, mesh.vertex_count)};
    km_shell_smooth(&shell, FIRST_ROUNDS);
    return shell;
}

void km_shell_free(km_shell *shell) {
    km_mesh_free(&shell->mesh);
    free(shell->normals);
    km_fans_free(&shell->fans);
    *shell = (km_shell){0};
}

// Moves each vector that share of the way to the mean of its neighbours.
static void relax(const km_shell *shell, const km_vec3 *from, km_vec3 *to, float share) {
    for (uint32_t v = 0; v < shell->mesh.vertex_count; v++) {
        uint32_t first = shell->fans.first[v], end = shell->fans.first[v + 1];
        km_vec3 sum = {0};
        for (uint32_t i = first; i < end; i++) {
            sum = km_add(sum, km_subtract(from[shell->fans.blades[i].next], from[v]));
        }
        to[v] = km_add_scaled(from[v], sum, share / (float)(end - first));
    }
}

static void find_normals(km_shell *shell, km_vec3 *scratch) {
    const km_mesh *mesh = &shell->mesh;
    km_vertex_normals(mesh->positions, mesh->vertex_count, mesh->triangles, mesh->triangle_count,
                      shell->normals);
    for (int round = 0; round < NORMAL_ROUNDS; round++) {
        relax(shell, shell->normals, scratch, SHRINK);
        relax(shell, scratch, shell->normals, SHRINK);
    }
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        shell->normals[v] = km_normalize(shell->normals[v]);
    }
}

void km_shell_smooth(km_shell *shell, int rounds) {
    km_vec3 *scratch = KM_NEW(km_vec3, shell->mesh.vertex_count);
    for (int round = 0; round < rounds; round++) {
        relax(shell, shell->mesh.positions, scratch, SHRINK);
        relax(shell, scratch, shell->mesh.positions, SWELL);
    }
    find_normals(shell, scratch);
    free(scratch);
}

void km_shell_diffuse(const km_shell *shell, float *values, size_t width, int rounds) {
    size_t count = shell->mesh.vertex_count * width;
    float *before = KM_NEW(float, count);
    for (int round = 0; round < rounds; round++) {
        memcpy(before, values, count * sizeof *values);
        for (uint32_t v = 0; v < shell->mesh.vertex_count; v++) {
            uint32_t first = shell->fans.first[v], end = shell->fans.first[v + 1];
            float *own = values + v * width, share = 1 / (float)(end - first + 1);
            for (uint32_t i = first; i < end; i++) {
                const float *other = before + shell->fans.blades[i].next * width;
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

void km_shell_each(const km_shell *shell, void (*task)(void *context, uint32_t vertex), void *context) {
    uint32_t count = shell->mesh.vertex_count;
    km_parallel_for((count + BATCH - 1) / BATCH, run_batch, &(batches){task, context, count});
}
