#include "capture/align/patches.h"

#include "base/memory.h"

static const float GRIP_REACH = 1.8f; // Spacings. Nearly every vertex has five centres within this.

// The nearest centres of a vertex. The one beyond those that hold it says where their weights end.
typedef struct shortlist {
    uint32_t patches[KM_BOUND_PATCHES + 1];
    float distances[KM_BOUND_PATCHES + 1];
} shortlist;

typedef struct division {
    const km_surface *surface;
    float reach;
    shortlist *lists;
    float *distances; // From the newest centre. `reach` wherever it has not been.
    km_buffer queue;
} division;

static void enter(shortlist *list, uint32_t patch, float distance) {
    for (int k = KM_BOUND_PATCHES; k >= 0 && distance < list->distances[k]; k--) {
        if (k < KM_BOUND_PATCHES) {
            list->patches[k + 1] = list->patches[k];
            list->distances[k + 1] = list->distances[k];
        }
        list->patches[k] = patch;
        list->distances[k] = distance;
    }
}

typedef struct visit {
    uint32_t vertex;
    float distance;
} visit;

static void spread_from(division *d, uint32_t centre, uint32_t patch) {
    const km_surface *s = d->surface;
    d->queue.size = 0;
    d->distances[centre] = 0;
    km_buffer_append(&d->queue, &(visit){centre, 0}, sizeof(visit));
    for (size_t head = 0; head < d->queue.size / sizeof(visit); head++) {
        visit at = ((const visit *)d->queue.bytes)[head];
        for (uint32_t i = s->first_neighbour[at.vertex];
             at.distance == d->distances[at.vertex] && i < s->first_neighbour[at.vertex + 1]; i++) {
            visit next = {s->neighbours[i],
                          at.distance + km_distance(s->rest[at.vertex], s->rest[s->neighbours[i]])};
            if (next.distance < d->distances[next.vertex]) {
                d->distances[next.vertex] = next.distance;
                km_buffer_append(&d->queue, &next, sizeof next);
            }
        }
    }
    for (size_t i = 0; i < d->queue.size / sizeof(visit); i++) {
        uint32_t vertex = ((const visit *)d->queue.bytes)[i].vertex;
        enter(&d->lists[vertex], patch, d->distances[vertex]);
        d->distances[vertex] = d->reach;
    }
}

static km_grip grip_of(const shortlist *list) {
    km_grip grip;
    float total = 0;
    for (int k = 0; k < KM_BOUND_PATCHES; k++) {
        float nearness = 1 - list->distances[k] / fmaxf(list->distances[KM_BOUND_PATCHES], 1e-30f);
        grip.patches[k] = list->patches[k];
        total += grip.weights[k] = nearness * nearness + (k == 0 ? 1e-6f : 0);
    }
    for (int k = 0; k < KM_BOUND_PATCHES; k++) {
        grip.weights[k] /= total;
    }
    return grip;
}

static int compare_borders(const void *left, const void *right) {
    const uint32_t *a = ((const km_border *)left)->patches, *b = ((const km_border *)right)->patches;
    int k = a[0] == b[0];
    return (a[k] > b[k]) - (a[k] < b[k]);
}

static void find_borders(km_patches *patches, const km_surface *surface) {
    km_border *borders = KM_NEW(km_border, surface->first_neighbour[surface->vertex_count]);
    size_t count = 0;
    for (uint32_t v = 0; v < surface->vertex_count; v++) {
        for (uint32_t i = surface->first_neighbour[v]; i < surface->first_neighbour[v + 1]; i++) {
            borders[count] = (km_border){
                {patches->grips[v].patches[0], patches->grips[surface->neighbours[i]].patches[0]}};
            count += borders[count].patches[0] < borders[count].patches[1];
        }
    }
    qsort(borders, count, sizeof *borders, compare_borders);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || compare_borders(&borders[i], &borders[patches->border_count - 1]) != 0) {
            borders[patches->border_count++] = borders[i];
        }
    }
    patches->borders = km_duplicate(borders, patches->border_count, sizeof *borders);
    free(borders);
}

km_patches km_patches_create(const km_surface *surface, float spacing) {
    uint32_t count = surface->vertex_count;
    km_patches patches = {spacing, .centres = KM_NEW(uint32_t, count), .grips = KM_NEW(km_grip, count)};
    division d = {surface, GRIP_REACH * spacing, KM_NEW(shortlist, count), KM_NEW(float, count)};
    for (uint32_t v = 0; v < count; v++) {
        d.distances[v] = d.reach;
        for (int k = 0; k <= KM_BOUND_PATCHES; k++) {
            d.lists[v].distances[k] = d.reach;
        }
    }
    for (uint32_t v = 0; v < count; v++) {
        if (d.lists[v].distances[0] >= spacing) {
            patches.centres[patches.count] = v;
            spread_from(&d, v, patches.count++);
        }
    }
    for (uint32_t v = 0; v < count; v++) {
        patches.grips[v] = grip_of(&d.lists[v]);
    }
    find_borders(&patches, surface);
    km_buffer_free(&d.queue);
    free(d.lists);
    free(d.distances);
    return patches;
}

void km_patches_free(km_patches *patches) {
    free(patches->centres);
    free(patches->grips);
    free(patches->borders);
    *patches = (km_patches){0};
}
