#include "formats/rigs/humanoid.h"

#include "formats/rigs/words.h"

#include <stdio.h>

const char *const km_role_names[] = {
    "head",          "left_upper_arm", "left_forearm", "left_hand",  "left_collar", "right_upper_arm",
    "right_forearm", "right_hand",     "right_collar", "left_thigh", "left_shin",   "left_foot",
    "left_toe",      "right_thigh",    "right_shin",   "right_foot", "right_toe",   NULL};

// A word may mean two joints: "shoulder" is Mixamo's collar bone and Xsens's upper arm. Their order settles
// it.
static const char *const stems[2][KM_LIMB_JOINTS] = {
    {"upperarm uparm arm armupper shoulder shldr humerus",
     "forearm lowerarm lowarm loarm armlower elbow radius", "hand wrist",
     "clavicle collar collarbone shoulder"},
    {"thigh upleg upperleg legupper hip femur", "shin calf leg lowerleg lowleg loleg leglower knee tibia",
     "foot ankle", "toe toes ball"},
};

static const char FILLERS[] = "def mixamorig bip b j c cc base bone joint jnt bind bend";

enum { LEFT, RIGHT, MIDDLE };

bool km_rig_descends(const km_rig *rig, uint32_t node, uint32_t ancestor) {
    while (node != KM_NO_NODE && node > ancestor) {
        node = rig->nodes.at[node].parent;
    }
    return node != KM_NO_NODE && node == ancestor;
}

bool km_rig_is_bone(const km_rig *rig, uint32_t node) {
    const km_rig_node *n = &rig->nodes.at[node];
    return n->is_joint || (n->name[0] && strcmp(n->name, "Site") != 0 && !strstr(n->name, "$AssimpFbx$"));
}

static bool says(const char *name, int side, const char *choices) {
    static const char *const sides[] = {"l left", "r right"};
    km_words words = km_words_of(km_local_name(name));
    char stem[KM_MOST_WORDS * KM_WORD_SIZE] = "";
    int stated = MIDDLE, length = 0;
    for (int i = 0; i < words.count; i++) {
        if (km_word_is_among(words.at[i], sides[LEFT]) || km_word_is_among(words.at[i], sides[RIGHT])) {
            stated = words.at[i][0] == 'l' ? LEFT : RIGHT;
        } else if (!km_word_is_among(words.at[i], FILLERS)) {
            length += snprintf(stem + length, sizeof stem - (size_t)length, "%s", words.at[i]);
        }
    }
    if (stated != MIDDLE || side == MIDDLE) {
        return stated == side && km_word_is_among(stem, choices);
    }
    // Run together, as in "lfemur" or "lefthand".
    const char *whole = sides[side] + 2;
    return stem[0] == whole[0] &&
           km_word_is_among(stem + (strncmp(stem, whole, strlen(whole)) == 0 ? strlen(whole) : 1), choices);
}

static bool is_called(const km_rig *rig, uint32_t node, int side, const char *choices) {
    return says(rig->nodes.at[node].name, side, choices);
}

int km_name_suits_joint(const char *name, km_joint joint) {
    static const char *const middle[] = {"hips hip pelvis", "spine spine1 spine2 spine01 spine02 chest torso",
                                         "head"};
    if (joint < KM_JOINT_LEFT_ARM) {
        return says(name, MIDDLE, middle[joint]) ? 2 : 0;
    }
    for (int limb = KM_LIMB_COUNT - 1;; limb--) {
        if (joint >= km_limb_roots[limb]) {
            const char *const *names = stems[limb / 2];
            bool may_be_collar = limb < KM_LEFT_LEG && says(name, limb % 2, names[KM_EXTRA]);
            return says(name, limb % 2, names[joint - km_limb_roots[limb]]) ? 2 - may_be_collar : 0;
        }
    }
}

static uint32_t bone_above(const km_rig *rig, uint32_t node) {
    do {
        node = node == KM_NO_NODE ? node : rig->nodes.at[node].parent;
    } while (node != KM_NO_NODE && !km_rig_is_bone(rig, node));
    return node;
}

// Blender splits a bone that twists into "forearm.L" and "forearm.L.001"; this gives the first.
static uint32_t called_above(const km_rig *rig, uint32_t node, int side, const char *choices) {
    do {
        node = bone_above(rig, node);
    } while (node != KM_NO_NODE && !is_called(rig, node, side, choices));
    for (uint32_t above; (above = bone_above(rig, node)) != KM_NO_NODE; node = above) {
        const char *name = rig->nodes.at[above].name;
        if (strncmp(name, rig->nodes.at[node].name, strlen(name)) != 0 ||
            !is_called(rig, above, side, choices)) {
            break;
        }
    }
    return node;
}

static uint32_t called_below(const km_rig *rig, uint32_t ancestor, int side, const char *choices) {
    for (uint32_t node = 0; node < rig->nodes.count; node++) {
        if (is_called(rig, node, side, choices) && km_rig_descends(rig, node, ancestor)) {
            return node;
        }
    }
    return KM_NO_NODE;
}

static uint32_t mapped(const km_rig *rig, km_joint_map map, const char *role) {
    uint32_t node = KM_NO_NODE;
    for (uint32_t i = 0; i < map.count && node == KM_NO_NODE; i++) {
        node = strcmp(map.pairs[i].key, role) == 0 ? km_rig_find(rig, map.pairs[i].joint) : node;
    }
    return node;
}

// Fills in the joints above a hand or foot: by name, or if `by_place` is set, as its parent and grandparent.
static bool complete_limb(const km_rig *rig, int limb, const uint32_t *given, bool by_place,
                          uint32_t *joints) {
    for (int j = KM_LOWER; j >= KM_UPPER; j--) {
        joints[j] = given[j] != KM_NO_NODE ? given[j]
                                           : called_above(rig, joints[j + 1], limb % 2, stems[limb / 2][j]);
        joints[j] = joints[j] == KM_NO_NODE && by_place ? bone_above(rig, joints[j + 1]) : joints[j];
    }
    return joints[KM_UPPER] != KM_NO_NODE && joints[KM_LOWER] != KM_NO_NODE;
}

static bool find_limb(const km_rig *rig, km_joint_map map, int limb, uint32_t *joints) {
    uint32_t given[KM_LIMB_JOINTS];
    for (int j = 0; j < KM_LIMB_JOINTS; j++) {
        given[j] = mapped(rig, map, km_role_names[1 + limb * KM_LIMB_JOINTS + j]);
    }
    const char *const *names = stems[limb / 2];
    bool found = false;
    for (int by_place = 0; by_place < 2 && !found; by_place++) {
        for (uint32_t node = 0; node < rig->nodes.count && !found; node++) {
            joints[KM_END] = node;
            found = (given[KM_END] != KM_NO_NODE ? node == given[KM_END]
                                                 : is_called(rig, node, limb % 2, names[KM_END])) &&
                    complete_limb(rig, limb, given, by_place, joints);
        }
    }
    if (found) {
        joints[KM_EXTRA] = given[KM_EXTRA] != KM_NO_NODE ? given[KM_EXTRA]
                           : limb < KM_LEFT_LEG
                               ? called_above(rig, joints[KM_UPPER], limb % 2, names[KM_EXTRA])
                               : called_below(rig, joints[KM_END], limb % 2, names[KM_EXTRA]);
    }
    return found;
}

static uint32_t meeting(const km_rig *rig, uint32_t a, uint32_t b) {
    while (a != KM_NO_NODE && !km_rig_descends(rig, b, a)) {
        a = rig->nodes.at[a].parent;
    }
    return a;
}

km_humanoid km_humanoid_find(const km_rig *rig, km_joint_map map) {
    km_humanoid body = {0};
    for (int limb = KM_LIMB_COUNT - 1; limb >= 0; limb--) {
        body.lacks[limb] = !find_limb(rig, map, limb, body.limbs[limb]);
        if (body.lacks[limb]) {
            body.missing = km_role_names[1 + limb * KM_LIMB_JOINTS + KM_END];
        }
    }
    if (body.missing) {
        return body;
    }
    body.chest = meeting(rig, body.limbs[KM_LEFT_ARM][KM_UPPER], body.limbs[KM_RIGHT_ARM][KM_UPPER]);
    body.pelvis = meeting(rig, body.limbs[KM_LEFT_LEG][KM_UPPER], body.limbs[KM_RIGHT_LEG][KM_UPPER]);
    body.base = meeting(rig, body.chest, body.pelvis);
    body.head = mapped(rig, map, "head");
    body.head = body.head == KM_NO_NODE ? called_below(rig, body.chest, MIDDLE, "head") : body.head;
    body.missing = body.base == KM_NO_NODE ? "hips that all four limbs hang from" : NULL;
    return body;
}
