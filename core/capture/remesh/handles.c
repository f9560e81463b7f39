#include "capture/remesh/handles.h"

#include "base/memory.h"
#include "base/random.h"
#include "capture/remesh/stitch.h"
#include "geometry/fans.h"
#include "geometry/normals.h"

// Searches cost the square of their reach, so they begin at this many mean edges and double.
#define FIRST_REACH_EDGES 8.0f

typedef struct visit {
    float distance;
    uint32_t search; // The number of the last that came here. The rest holds only for that one.
    uint32_t parent;
    bool is_queued;
    uint64_t signature; // Of the way from the source.
} visit;

// Each edge has a signature, such that their exclusive or round a loop is 0 just if it parts the surface.
typedef struct finder {
    const km_mesh *mesh;
    km_fans fans;
    uint32_t *twins;
    uint64_t *signatures;
    float *lengths; // For each blade, of the edge to its next vertex.
    visit *visits;
    uint32_t search;
    uint32_t *queue, *reached;
    uint32_t *loop, loop_count; // The shortest so far.
    float loop_length;
} finder;

static void sign_edge(finder *f, uint32_t corner, uint64_t signature) {
    f->signatures[corner] = f->signatures[f->twins[corner]] = signature;
}

// Marks both directions of the edges of a tree that spans the vertices.
static void span_vertices(finder *f, bool *is_in_tree) {
    bool *is_reached = KM_NEW(bool, f->mesh->vertex_count);
    uint32_t count = 0;
    f->queue[count++] = 0;
    is_reached[0] = true;
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t b = f->fans.first[f->queue[i]]; b < f->fans.first[f->queue[i] + 1]; b++) {
            km_blade blade = f->fans.blades[b];
            if (!is_reached[blade.next]) {
                is_reached[blade.next] = is_in_tree[blade.corner] = is_in_tree[f->twins[blade.corner]] = true;
                f->queue[count++] = blade.next;
            }
        }
    }
    free(is_reached);
}

// A tree of the triangles avoids one of the vertices, and leaves two edges over for each handle (Eppstein
// 2003). Those get random signatures, and the triangles' tree gets what makes each triangle's sum 0.
static void sign_edges(finder *f) {
    uint32_t triangle_count = f->mesh->triangle_count, count = 0;
    bool *is_used = KM_NEW(bool, 3 * triangle_count), *is_reached = KM_NEW(bool, triangle_count);
    uint32_t *doors = KM_NEW(uint32_t, triangle_count); // The edge by which each is entered, in order.
    span_vertices(f, is_used);
    km_random random = {0};
    doors[count++] = 0;
    is_reached[0] = true;
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t k = 0, c = doors[i]; k < 3; k++, c = km_next_corner(c)) {
            if (is_used[c]) {
                continue;
            }
            uint32_t twin = f->twins[c];
            is_used[c] = is_used[twin] = true;
            if (is_reached[twin / 3]) {
                sign_edge(f, c, km_random_bits(&random));
            } else {
                is_reached[twin / 3] = true;
                doors[count++] = twin;
            }
        }
    }
    while (--count > 0) {
        uint32_t c = doors[count];
        sign_edge(f, c, f->signatures[km_next_corner(c)] ^ f->signatures[km_previous_corner(c)]);
    }
    free(doors);
    free(is_reached);
    free(is_used);
}

static finder finder_create(const km_mesh *mesh, const float *tolls) {
    uint32_t count = mesh->vertex_count;
    finder f = {
        .mesh = mesh,
        .fans = km_fans_create(mesh->triangles, mesh->triangle_count, count),
        .signatures = KM_NEW(uint64_t, 3 * mesh->triangle_count),
        .lengths = KM_NEW(float, 3 * mesh->triangle_count),
        .visits = KM_NEW(visit, count),
        .queue = KM_NEW(uint32_t, count),
        .reached = KM_NEW(uint32_t, count),
        .loop = KM_NEW(uint32_t, count),
    };
    f.twins = km_fans_twins(&f.fans, count);
    for (uint32_t v = 0; v < count; v++) {
        for (uint32_t b = f.fans.first[v]; b < f.fans.first[v + 1]; b++) {
            uint32_t next = f.fans.blades[b].next;
            f.lengths[b] =
                km_distance(mesh->positions[v], mesh->positions[next]) * (tolls[v] + tolls[next]) / 2;
        }
    }
    sign_edges(&f);
    return f;
}

static void finder_free(finder *f) {
    km_fans_free(&f->fans);
    free(f->twins);
    free(f->signatures);
    free(f->lengths);
    free(f->visits);
    free(f->queue);
    free(f->reached);
    free(f->loop);
}

// Grows the tree of shortest ways from `source`, by label correction. Returns how many are in `reached`.
static uint32_t spread(finder *f, uint32_t source, float reach) {
    uint32_t size = f->mesh->vertex_count, count = 0;
    size_t head = 0, tail = 0;
    f->visits[source] = (visit){.search = ++f->search, .parent = source};
    f->queue[tail++] = f->reached[count++] = source;
    while (head < tail) {
        uint32_t v = f->queue[head++ % size];
        f->visits[v].is_queued = false;
        for (uint32_t b = f->fans.first[v]; b < f->fans.first[v + 1]; b++) {
            uint32_t next = f->fans.blades[b].next;
            visit *there = &f->visits[next];
            float distance = f->visits[v].distance + f->lengths[b];
            bool is_new = there->search != f->search;
            if (distance > reach || (!is_new && distance >= there->distance)) {
                continue;
            }
            if (is_new) {
                f->reached[count++] = next;
            }
            if (is_new || !there->is_queued) {
                f->queue[tail++ % size] = next;
            }
            uint64_t signature = f->visits[v].signature ^ f->signatures[f->fans.blades[b].corner];
            *there = (visit){distance, f->search, v, true, signature};
        }
    }
    return count;
}

static uint32_t depth_of(const finder *f, uint32_t v) {
    uint32_t depth = 0;
    for (; f->visits[v].parent != v; v = f->visits[v].parent) {
        depth++;
    }
    return depth;
}

static uint32_t fork_of(const finder *f, uint32_t a, uint32_t b) {
    for (uint32_t a_depth = depth_of(f, a), b_depth = depth_of(f, b); a != b;) {
        if (a_depth > b_depth) {
            a = f->visits[a].parent;
            a_depth--;
        } else {
            b = f->visits[b].parent;
            b_depth--;
        }
    }
    return a;
}

// Keeps the loop that an edge closes in the tree, if that is the shortest so far.
static void offer_loop(finder *f, uint32_t a, uint32_t b, float edge_length) {
    uint32_t fork = fork_of(f, a, b);
    float length = f->visits[a].distance + f->visits[b].distance + edge_length - 2 * f->visits[fork].distance;
    if (length >= f->loop_length) {
        return;
    }
    f->loop_length = length;
    f->loop_count = depth_of(f, a) - depth_of(f, fork) + 1;
    for (uint32_t i = f->loop_count; i-- > 0; a = f->visits[a].parent) {
        f->loop[i] = a;
    }
    for (; b != fork; b = f->visits[b].parent) {
        f->loop[f->loop_count++] = b;
    }
}

static void search_from(finder *f, uint32_t source) {
    uint32_t count = spread(f, source, f->loop_length / 2);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t v = f->reached[i];
        for (uint32_t b = f->fans.first[v]; b < f->fans.first[v + 1]; b++) {
            km_blade blade = f->fans.blades[b];
            const visit *there = &f->visits[blade.next];
            if (v < blade.next && there->search == f->search &&
                (f->visits[v].signature ^ there->signature) != f->signatures[blade.corner]) {
                offer_loop(f, v, blade.next, f->lengths[b]);
            }
        }
    }
}

// Every loop that is wanted has an edge with a signature, so a search from one end of each finds them all.
static bool find_loop(finder *f, float longest) {
    f->loop_length = longest;
    bool *is_source = KM_NEW(bool, f->mesh->vertex_count);
    for (uint32_t v = 0; v < f->mesh->vertex_count; v++) {
        for (uint32_t b = f->fans.first[v]; b < f->fans.first[v + 1] && !is_source[v]; b++) {
            is_source[v] = f->signatures[f->fans.blades[b].corner] && !is_source[f->fans.blades[b].next];
        }
        if (is_source[v]) {
            search_from(f, v);
        }
    }
    free(is_source);
    return f->loop_count > 0;
}

// Gives the triangles on the loop's left vertices of their own.
static void cut_along_loop(const finder *f, km_mesh *mesh) {
    uint32_t count = f->loop_count;
    mesh->positions = km_reallocate(mesh->positions, mesh->vertex_count + count, sizeof(km_vec3));
    for (uint32_t i = 0; i < count; i++) {
        uint32_t v = f->loop[i], copy = mesh->vertex_count++;
        uint32_t end = km_fans_edge(&f->fans, v, f->loop[(i + count - 1) % count]);
        mesh->positions[copy] = mesh->positions[v];
        for (uint32_t c = km_fans_edge(&f->fans, v, f->loop[(i + 1) % count]); c != end;
             c = f->twins[km_previous_corner(c)]) {
            mesh->triangles[c] = copy;
        }
    }
}

float km_cut_handles(km_mesh *mesh, float longest, const float *tolls) {
    float reach = FIRST_REACH_EDGES * sqrtf(km_mesh_area(mesh) / (float)mesh->vertex_count), total = 0;
    uint32_t toll_count = tolls ? mesh->vertex_count : 0;
    float *all_tolls = km_duplicate(tolls, toll_count, sizeof *tolls);
    for (bool is_found = true; is_found && km_genus(mesh) > 0;) {
        all_tolls = km_reallocate(all_tolls, mesh->vertex_count, sizeof *all_tolls);
        while (toll_count < mesh->vertex_count) {
            all_tolls[toll_count++] = 1;
        }
        finder f = finder_create(mesh, all_tolls);
        while (!(is_found = find_loop(&f, fminf(reach, longest))) && reach > 0 && reach < longest) {
            reach *= 2;
        }
        if (is_found) {
            cut_along_loop(&f, mesh);
            km_cap_holes(mesh);
            total += f.loop_length;
        }
        finder_free(&f);
    }
    free(all_tolls);
    return total;
}
