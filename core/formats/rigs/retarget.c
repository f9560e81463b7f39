#include "formats/rigs/retarget.h"

#include "base/fail.h"
#include "formats/file_kind.h"
#include "formats/rigs/performance.h"
#include "formats/rigs/words.h"

#include <strings.h>

enum { RIG, TAKE, LONGEST_CHAIN = 32, FINGER_JOINTS = 3 };

// Two exports of one skeleton agree in the lengths of nearly all bones, to this share.
static const float SAME_LENGTH = 0.02f, MOST_BONES = 0.9f;

// The sine of the angle beyond which legs are spread by the file's convention, and the feet tilted with them.
static const float SPREAD_LEGS = 0.2f;

typedef struct side {
    const km_rig *rig;
    km_humanoid body;
    km_rig_pose stance;
} side;

typedef struct chain {
    uint32_t count, nodes[LONGEST_CHAIN];
} chain;

static km_matrix rotation_of(const km_affine *node) {
    return km_frame_of(node->linear.x, node->linear.y);
}

static void match_names(km_retarget *r) {
    const km_rig *rig = r->ends.rig, *take = r->ends.take;
    const char **names = KM_NEW(const char *, take->nodes.count);
    for (uint32_t s = 0; s < take->nodes.count; s++) {
        names[s] = km_rig_is_bone(take, s) ? km_local_name(take->nodes.at[s].name) : NULL;
    }
    for (uint32_t n = 0; n < rig->nodes.count; n++) {
        const char *name = km_local_name(rig->nodes.at[n].name);
        r->sources[n] = KM_NO_NODE;
        for (uint32_t s = 0;
             rig->nodes.at[n].is_joint && s < take->nodes.count && r->sources[n] == KM_NO_NODE; s++) {
            r->sources[n] = names[s] && strcasecmp(name, names[s]) == 0 ? s : KM_NO_NODE;
        }
    }
    free(names);
}

// Of the bones that two skeletons share.
typedef struct likeness {
    uint32_t bones, equal_bones;
    float lengths[2];
} likeness;

static likeness compare_bones(const km_retarget *r, const side *sides, float scale) {
    const km_rig *rig = r->ends.rig;
    likeness result = {0};
    for (uint32_t n = 0; n < rig->nodes.count; n++) {
        uint32_t above = r->sources[n] == KM_NO_NODE ? KM_NO_NODE : rig->nodes.at[n].parent;
        while (above != KM_NO_NODE && r->sources[above] == KM_NO_NODE) {
            above = rig->nodes.at[above].parent;
        }
        if (above != KM_NO_NODE) {
            const km_affine *own = sides[RIG].stance.nodes, *taken = sides[TAKE].stance.nodes;
            km_vec3 a =
                km_apply_transposed(rotation_of(&own[above]), km_subtract(own[n].origin, own[above].origin));
            km_vec3 b = km_apply_transposed(
                rotation_of(&taken[r->sources[above]]),
                km_subtract(taken[r->sources[n]].origin, taken[r->sources[above]].origin));
            result.bones++;
            result.equal_bones += km_distance(a, km_scale(b, scale)) <= SAME_LENGTH * km_length(a);
            result.lengths[RIG] += km_length(a);
            result.lengths[TAKE] += km_length(b);
        }
    }
    return result;
}

// The bones below `top`, down to and with `bottom`, the lowest first.
static chain chain_between(const km_rig *rig, uint32_t top, uint32_t bottom) {
    chain c = {0};
    for (uint32_t n = bottom; n != top && km_rig_descends(rig, n, top) && c.count < LONGEST_CHAIN;
         n = rig->nodes.at[n].parent) {
        c.nodes[c.count] = n;
        c.count += km_rig_is_bone(rig, n);
    }
    return c;
}

// Spines have from one bone to six. The far ends are paired, and the others spread evenly.
static void match_chains(km_retarget *r, chain own, chain taken) {
    for (uint32_t i = 0; i < own.count && taken.count > 0; i++) {
        r->sources[own.nodes[i]] =
            taken.nodes[KM_MIN((2 * i * taken.count + own.count) / (2 * own.count), taken.count - 1)];
    }
}

static chain finger_of(const side *s, int arm, const char *names) {
    chain c = {0};
    for (uint32_t n = 0; n < s->rig->nodes.count && c.count < FINGER_JOINTS; n++) {
        km_words words = km_words_of(s->rig->nodes.at[n].name);
        if (km_rig_is_bone(s->rig, n) && km_has_word_among(&words, names) &&
            !km_has_word_among(&words, "metacarpal") &&
            km_rig_descends(s->rig, n, c.count > 0 ? c.nodes[c.count - 1] : s->body.limbs[arm][KM_END])) {
            c.nodes[c.count++] = n;
        }
    }
    return c;
}

// A take with fewer joints in a finger has only a stand-in there, whose motion is noise.
static void match_fingers(km_retarget *r, const side *sides, int arm) {
    static const char *const fingers[] = {"thumb", "index", "middle mid", "ring", "pinky little"};
    for (size_t f = 0; f < KM_COUNT_OF(fingers); f++) {
        chain own = finger_of(&sides[RIG], arm, fingers[f]), taken = finger_of(&sides[TAKE], arm, fingers[f]);
        for (uint32_t i = 0; i < own.count && taken.count == FINGER_JOINTS; i++) {
            r->sources[own.nodes[i]] = taken.nodes[i];
        }
    }
}

static void match_humanoids(km_retarget *r, const side *sides) {
    const km_humanoid *own = &sides[RIG].body, *taken = &sides[TAKE].body;
    const km_rig *rig = r->ends.rig, *take = r->ends.take;
    for (uint32_t n = 0; n < rig->nodes.count; n++) {
        r->sources[n] = KM_NO_NODE;
    }
    match_chains(r, chain_between(rig, own->base, own->chest),
                 chain_between(take, taken->base, taken->chest));
    match_chains(r, chain_between(rig, own->chest, own->head),
                 chain_between(take, taken->chest, taken->head));
    r->sources[own->base] = r->sources[own->pelvis] = taken->pelvis;
    for (int limb = 0; limb < KM_LIMB_COUNT; limb++) {
        for (int j = 0; j < KM_LIMB_JOINTS; j++) {
            if (own->limbs[limb][j] != KM_NO_NODE) {
                r->sources[own->limbs[limb][j]] = taken->limbs[limb][j];
            }
        }
    }
    match_fingers(r, sides, KM_LEFT_ARM);
    match_fingers(r, sides, KM_RIGHT_ARM);
}

static void match_pairs(km_retarget *r) {
    for (uint32_t i = 0; i < r->ends.map.count; i++) {
        uint32_t node = km_rig_find(r->ends.rig, r->ends.map.pairs[i].key);
        uint32_t source = km_rig_find(r->ends.take, r->ends.map.pairs[i].joint);
        if (node != KM_NO_NODE && source != KM_NO_NODE) {
            r->sources[node] = source;
        }
    }
}

static void bend_below(const km_rig *rig, uint32_t top, km_matrix bend, km_matrix *bends) {
    for (uint32_t n = top; n < rig->nodes.count; n++) {
        bends[n] = km_rig_descends(rig, n, top) ? bend : bends[n];
    }
}

// Bends the rig's limbs from its stance into the take's: an A-pose into a T-pose, say. Trunks, collar bones
// and feet are left alone, because skeletons differ there in where their joints lie, not in how they stand.
static void bend_limbs(const side *sides, km_matrix facing, km_matrix *bends) {
    km_matrix axes = km_humanoid_axes(&sides[RIG].body, &sides[RIG].stance);
    for (int limb = 0; limb < KM_LIMB_COUNT; limb++) {
        const uint32_t *joints = sides[RIG].body.limbs[limb];
        km_matrix bend = KM_IDENTITY.linear;
        km_vec3 wanted = {0};
        for (int j = KM_UPPER; j <= KM_LOWER; j++) {
            km_vec3 own = km_apply(bend, km_humanoid_bone(&sides[RIG].body, &sides[RIG].stance, limb, j));
            wanted = km_apply_transposed(facing,
                                         km_humanoid_bone(&sides[TAKE].body, &sides[TAKE].stance, limb, j));
            bend = km_matrix_product(km_swing(own, wanted), bend);
            bend_below(sides[RIG].rig, joints[j], bend, bends);
        }
        if (limb >= KM_LEFT_LEG) {
            km_vec3 shin = km_normalize(km_add_scaled(wanted, axes.z, -km_dot(wanted, axes.z)));
            bool is_spread = fabsf(km_dot(shin, axes.x)) > SPREAD_LEGS;
            bend_below(sides[RIG].rig, joints[KM_END],
                       is_spread ? km_swing(km_scale(axes.y, -1), shin) : KM_IDENTITY.linear, bends);
        }
    }
}

// Each node turns from its stance as its source does from the take's.
static void correct(km_retarget *r, const side *sides, bool are_humanoid) {
    uint32_t count = r->ends.rig->nodes.count;
    km_matrix facing = km_transposed(r->world); // From the rig in its stance to the take in its.
    for (uint32_t n = 0; n < count; n++) {
        r->corrections[n] = KM_IDENTITY.linear;
    }
    if (are_humanoid) {
        facing = km_matrix_product(km_humanoid_axes(&sides[TAKE].body, &sides[TAKE].stance),
                                   km_transposed(km_humanoid_axes(&sides[RIG].body, &sides[RIG].stance)));
        bend_limbs(sides, facing, r->corrections);
    }
    for (uint32_t n = 0; n < count; n++) {
        if (r->sources[n] != KM_NO_NODE) {
            km_matrix bent = km_matrix_product(r->corrections[n], sides[RIG].stance.nodes[n].linear);
            km_matrix undo = km_transposed(rotation_of(&sides[TAKE].stance.nodes[r->sources[n]]));
            r->corrections[n] = km_matrix_product(undo, km_matrix_product(facing, bent));
        }
    }
}

static uint32_t count_matches(km_retarget *r) {
    r->matched = 0;
    for (uint32_t n = r->ends.rig->nodes.count; n-- > 0;) {
        if (r->sources[n] != KM_NO_NODE) {
            r->matched++;
            r->anchors[RIG][0] = r->anchors[RIG][1] = n;
            r->anchors[TAKE][0] = r->anchors[TAKE][1] = r->sources[n];
        }
    }
    return r->matched;
}

static km_status plan(km_retarget *r, const side *sides, km_error *error) {
    const km_retarget_ends *ends = &r->ends;
    match_names(r);
    match_pairs(r);
    bool share_names = 2 * count_matches(r) > km_rig_joint_count(ends->rig);
    r->scale =
        ends->rig->coordinates.unit > 0 ? ends->take->coordinates.unit / ends->rig->coordinates.unit : 0;
    likeness like = compare_bones(r, sides, r->scale);
    r->is_copy = share_names && r->scale > 0 &&
                 km_file_kind_of(ends->rig_path) == km_file_kind_of(ends->take_path) &&
                 (float)like.equal_bones >= MOST_BONES * (float)like.bones;
    bool are_humanoid = !sides[RIG].body.missing && !sides[TAKE].body.missing;
    if (r->is_copy) {
        return KM_OK;
    }
    if (!are_humanoid && !share_names) {
        int lacking = sides[RIG].body.missing ? RIG : TAKE;
        return KM_FAIL(
            error, KM_ERROR_INVALID,
            "%s does not fit the rig: few joints share a name, and %s has no %s that Kinemesh knows by name. "
            "Name the hands and feet under \"retarget\", like \"left_foot: JOINT\"",
            ends->take_path, lacking == RIG ? ends->rig_path : "it", sides[lacking].body.missing);
    }
    if (are_humanoid) {
        match_humanoids(r, sides);
        match_pairs(r);
        count_matches(r);
        for (int s = RIG; s <= TAKE; s++) {
            like.lengths[s] = km_humanoid_leg_length(&sides[s].body, &sides[s].stance);
            r->anchors[s][0] = sides[s].body.limbs[KM_LEFT_LEG][KM_UPPER];
            r->anchors[s][1] = sides[s].body.limbs[KM_RIGHT_LEG][KM_UPPER];
        }
    }
    r->scale = like.lengths[RIG] / like.lengths[TAKE];
    if (!(r->scale > 0 && isfinite(r->scale))) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%s: its bones or the rig's have no length", ends->take_path);
    }
    correct(r, sides, are_humanoid);
    return KM_OK;
}

km_status km_retarget_create(const km_retarget_ends *ends, km_retarget *retarget, km_error *error) {
    side sides[] = {{ends->rig, km_humanoid_find(ends->rig, ends->map), km_rig_pose_create(ends->rig)},
                    {ends->take, km_humanoid_find(ends->take, ends->map)}};
    sides[TAKE].stance = km_performance_stance(ends->take, ends->animation, &sides[TAKE].body);
    km_axis up = ends->take_up != KM_AXIS_UNKNOWN
                     ? ends->take_up
                     : km_performance_up(ends->take, ends->animation, &sides[TAKE].body);
    *retarget = (km_retarget){.ends = *ends,
                              .sources = KM_NEW(uint32_t, ends->rig->nodes.count),
                              .corrections = KM_NEW(km_matrix, ends->rig->nodes.count),
                              .world = km_swing(km_axis_vector(up), km_axis_vector(ends->rig_up))};
    km_status status = plan(retarget, sides, error);
    km_rig_pose_free(&sides[RIG].stance);
    km_rig_pose_free(&sides[TAKE].stance);
    return status;
}

void km_retarget_free(km_retarget *retarget) {
    free(retarget->sources);
    free(retarget->corrections);
    *retarget = (km_retarget){0};
}

static km_vec3 anchor_of(const km_rig_pose *pose, const uint32_t *anchors) {
    return km_mix(pose->nodes[anchors[0]].origin, pose->nodes[anchors[1]].origin, 0.5f);
}

void km_retarget_apply(const km_retarget *retarget, const km_rig_pose *taken, km_rig_pose *pose) {
    const km_rig *rig = retarget->ends.rig;
    km_matrix w = retarget->world;
    km_affine into_rig = {
        {km_scale(w.x, retarget->scale), km_scale(w.y, retarget->scale), km_scale(w.z, retarget->scale)}};
    for (uint32_t n = 0; n < rig->nodes.count; n++) {
        uint32_t parent = rig->nodes.at[n].parent, source = retarget->sources[n];
        km_affine *node = &pose->nodes[n], local = km_affine_of(rig->nodes.at[n].rest);
        *node = parent == KM_NO_NODE ? local : km_affine_product(pose->nodes[parent], local);
        if (source != KM_NO_NODE && retarget->is_copy) {
            *node = km_affine_product(into_rig, taken->nodes[source]);
        } else if (source != KM_NO_NODE) {
            node->linear = km_matrix_product(km_matrix_product(w, rotation_of(&taken->nodes[source])),
                                             retarget->corrections[n]);
        }
    }
    km_vec3 shift = km_subtract(km_affine_apply(&into_rig, anchor_of(taken, retarget->anchors[TAKE])),
                                anchor_of(pose, retarget->anchors[RIG]));
    for (uint32_t n = 0; n < rig->nodes.count; n++) {
        pose->nodes[n].origin = km_add(pose->nodes[n].origin, shift);
    }
}
