#include "formats/rigs/props.h"

#include "formats/rigs/skin.h"
#include "formats/rigs/words.h"
#include "geometry/box.h"

// A much smaller mesh is a piece of the larger: a gun's magazine, a sword's gem.
static const float MOST_SIZE_RATIO = 2.5f;

// Of a prop's size. A held thing lies at its grip, unlike a finger or the far end of a chain.
static const float GRIP_MARGIN = 0.25f;

typedef struct prop {
    uint32_t holder, vertex_count;
    km_box box;
} prop;

static uint32_t holder_of(const km_rig *rig, uint32_t node) {
    if (rig->nodes.at[node].is_joint) {
        return KM_NO_NODE;
    }
    while (node != KM_NO_NODE && !rig->nodes.at[node].is_joint) {
        node = rig->nodes.at[node].parent;
    }
    km_words words = km_words_of(node == KM_NO_NODE ? "" : rig->nodes.at[node].name);
    return km_has_word_among(&words, "hand handslot slot socket weapon prop grip item attach") ? node
                                                                                               : KM_NO_NODE;
}

static float size_of(const prop *p) {
    return km_distance(p->box.low, p->box.high);
}

static bool is_at_grip(const prop *p, km_vec3 grip) {
    km_box around = km_box_of_both(p->box, (km_box){grip, grip});
    return km_distance(around.low, p->box.low) + km_distance(around.high, p->box.high) <=
           GRIP_MARGIN * size_of(p);
}

// One for each node. It has no vertices unless the node is a held prop.
static prop *find_props(const km_rig *rig) {
    prop *props = KM_NEW(prop, rig->nodes.count);
    km_rig_pose rest = km_rig_pose_create(rig);
    km_vec3 *positions = KM_NEW(km_vec3, km_skin_vertex_count(rig)), *next = positions;
    km_skin_pose(rig, &rest, positions);
    for (uint32_t i = 0; i < rig->parts.count; i++) {
        const km_rig_part *part = &rig->parts.at[i];
        prop *p = &props[part->node];
        km_box box = km_box_around(next, part->vertex_count);
        next += part->vertex_count;
        p->holder = part->is_skinned ? KM_NO_NODE : holder_of(rig, part->node);
        p->box = p->vertex_count > 0 ? km_box_of_both(box, p->box) : box;
        p->vertex_count += part->vertex_count;
    }
    for (prop *p = props; p < props + rig->nodes.count; p++) {
        if (p->holder == KM_NO_NODE || !is_at_grip(p, rest.nodes[p->holder].origin)) {
            p->vertex_count = 0;
        }
    }
    free(positions);
    km_rig_pose_free(&rest);
    return props;
}

bool *km_props_find_spares(const km_rig *rig) {
    bool *spares = KM_NEW(bool, rig->nodes.count);
    prop *props = find_props(rig), *end = props + rig->nodes.count;
    for (const prop *a = props; a < end; a++) {
        for (const prop *b = props; a->vertex_count > 0 && b < end; b++) {
            bool is_simpler =
                b->vertex_count < a->vertex_count || (b->vertex_count == a->vertex_count && b < a);
            spares[a - props] |= b->vertex_count > 0 && is_simpler && a->holder == b->holder &&
                                 size_of(a) < MOST_SIZE_RATIO * size_of(b) &&
                                 size_of(b) < MOST_SIZE_RATIO * size_of(a);
        }
    }
    free(props);
    return spares;
}

void km_props_remove(km_rig *rig, const bool *nodes) {
    uint32_t kept = 0;
    for (uint32_t p = 0; p < rig->parts.count; p++) {
        if (!nodes[rig->parts.at[p].node]) {
            rig->parts.at[kept++] = rig->parts.at[p];
        }
    }
    rig->parts.count = kept;
}
