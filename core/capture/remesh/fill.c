#include "capture/remesh/fill.h"

#include "base/memory.h"
#include "geometry/fans.h"

// A colour times its weight, which is at most 1 once a level is complete.
typedef struct paint {
    km_vec3 sum;
    float weight;
} paint;

static void add_paint(paint *to, paint from, float share) {
    *to = (paint){km_add_scaled(to->sum, from.sum, share), to->weight + from.weight * share};
}

// Each vertex that is not among the first `coarse_count` lies on an edge between two that are. This lists it
// with each of them.
typedef struct link {
    uint32_t fine, coarse;
} link;

static link *links_of(const km_grid *grid, uint32_t level, uint32_t coarse_count, uint32_t *count) {
    km_mesh mesh = km_grid_mesh(grid, level, grid->directions);
    link *links = KM_NEW(link, 2 * (mesh.vertex_count - coarse_count));
    *count = 0;
    for (uint32_t c = 0; c < 3 * mesh.triangle_count; c++) {
        link edge = {mesh.triangles[c], mesh.triangles[km_next_corner(c)]};
        if (edge.fine >= coarse_count && edge.coarse < coarse_count) {
            links[(*count)++] = edge;
        }
    }
    km_mesh_free(&mesh);
    return links;
}

static void fill_with_mean(paint *paints, uint32_t count) {
    static const paint FAINT_GREY = {{0.5e-6f, 0.5e-6f, 0.5e-6f}, 1e-6f};
    paint all = FAINT_GREY;
    for (uint32_t v = 0; v < count; v++) {
        add_paint(&all, paints[v], 1);
    }
    for (uint32_t v = 0; v < count; v++) {
        add_paint(&paints[v], all, (1 - paints[v].weight) / all.weight);
    }
}

// Pulls a level's paint into the next coarser, fills that, and makes up from it what each vertex lacks.
static void fill_level(const km_grid *grid, uint32_t level, paint *paints) {
    if (level + 1 == grid->level_count) {
        fill_with_mean(paints, km_grid_level_vertices(grid, level));
        return;
    }
    uint32_t coarse_count = km_grid_level_vertices(grid, level + 1), link_count;
    link *links = links_of(grid, level, coarse_count, &link_count);
    paint *coarse = km_duplicate(paints, coarse_count, sizeof *paints);
    for (uint32_t i = 0; i < link_count; i++) {
        add_paint(&coarse[links[i].coarse], paints[links[i].fine], 0.5f);
    }
    for (uint32_t v = 0; v < coarse_count; v++) {
        coarse[v] =
            (paint){km_scale(coarse[v].sum, 1 / fmaxf(coarse[v].weight, 1)), fminf(coarse[v].weight, 1)};
    }
    fill_level(grid, level + 1, coarse);

    uint32_t count = km_grid_level_vertices(grid, level);
    paint *spread = KM_NEW(paint, count);
    memcpy(spread, coarse, coarse_count * sizeof *coarse);
    for (uint32_t i = 0; i < link_count; i++) {
        add_paint(&spread[links[i].fine], coarse[links[i].coarse], 0.5f);
    }
    for (uint32_t v = 0; v < count; v++) {
        add_paint(&paints[v], spread[v], 1 - paints[v].weight);
    }
    free(spread);
    free(coarse);
    free(links);
}

void km_fill_colours(const km_grid *grid, const bool *is_known, km_vec3 *colours) {
    paint *paints = KM_NEW(paint, grid->vertex_count);
    for (uint32_t v = 0; v < grid->vertex_count; v++) {
        paints[v] = is_known[v] ? (paint){colours[v], 1} : paints[v];
    }
    fill_level(grid, 0, paints);
    for (uint32_t v = 0; v < grid->vertex_count; v++) {
        colours[v] = paints[v].sum;
    }
    free(paints);
}
