#include "formats/rigs/mannequin.h"

#include "formats/rigs/performance.h"
#include "formats/rigs/skin.h"
#include "geometry/box.h"

enum { SIDES = 10, RINGS = 8 };

static const float HEIGHT_IN_METRES = 1.75f;

// Radii, as shares of the skeleton's size.
static const float TRUNK = 0.055f, HEAD = 0.052f, LEG = 0.034f, ARM = 0.023f, FINGER = 0.007f;

static float radius_of(const km_rig *rig, const km_humanoid *body, uint32_t node) {
    if (body->missing) {
        return ARM;
    }
    for (int limb = 0; limb < KM_LIMB_COUNT; limb++) {
        const uint32_t *joints = body->limbs[limb];
        if (km_rig_descends(rig, node, joints[KM_END])) {
            return limb < KM_LEFT_LEG && node != joints[KM_END] ? FINGER : ARM * 0.8f;
        }
        if (km_rig_descends(rig, node, joints[KM_UPPER])) {
            return limb < KM_LEFT_LEG ? ARM : LEG;
        }
    }
    return node == body->head                                               ? HEAD
           : km_rig_descends(rig, node, body->head)                         ? FINGER
           : node != body->chest && km_rig_descends(rig, node, body->chest) ? ARM
                                                                            : TRUNK;
}

// From the origin of `node`, whose bone has the same number, to `tip`.
static void add_capsule(km_rig *rig, uint32_t node, km_vec3 tip, float radius) {
    km_matrix axes = km_swing((km_vec3){0, 1, 0}, tip);
    uint32_t first = rig->vertices.count;
    for (int ring = 0; ring < RINGS; ring++) {
        bool is_far = ring >= RINGS / 2;
        float latitude = KM_PI * ((float)(ring + 1 - is_far) / RINGS - 0.5f);
        for (int side = 0; side < SIDES; side++) {
            km_vec3 out = km_turn(km_yaw_of(2 * KM_PI * (float)side / SIDES),
                                  (km_vec3){0, sinf(latitude), cosf(latitude)});
            *KM_RIG_ADD(rig->vertices, 1) =
                (km_rig_vertex){km_add_scaled(km_scale(tip, is_far), km_apply(axes, out), radius),
                                .bones = {node}, .weights = {1}};
            uint32_t row = first + ring * SIDES, a = row + side, b = row + (side + 1) % SIDES;
            if (ring > 0) {
                uint32_t quad[] = {a - SIDES, b - SIDES, b, a - SIDES, b, a};
                memcpy(KM_RIG_ADD(rig->corners, 6), quad, sizeof quad);
            }
            if ((ring == 0 || ring == RINGS - 1) && side > 0 && side + 1 < SIDES) {
                uint32_t cap[] = {row, is_far ? a : b, is_far ? b : a};
                memcpy(KM_RIG_ADD(rig->corners, 3), cap, sizeof cap);
            }
        }
    }
}

// Makes the stance the rest pose, and gives the skeleton's longest side.
static float stand_up(km_rig *rig, const km_humanoid *body) {
    km_rig_pose stance = km_performance_stance(rig, rig->animations.at, body);
    km_quaternion turn = body->missing
                             ? KM_NO_ROTATION
                             : km_quaternion_inverse(km_quaternion_of(km_humanoid_axes(body, &stance)));
    km_vec3 *joints = KM_NEW(km_vec3, rig->nodes.count);
    for (uint32_t n = 0; n < rig->nodes.count; n++) {
        km_transform *rest = &rig->nodes.at[n].rest;
        *rest = stance.locals[n];
        if (rig->nodes.at[n].parent == KM_NO_NODE) {
            *rest = (km_transform){{0}, km_quaternion_product(turn, rest->rotation), rest->scale};
        }
        joints[n] = km_apply(km_matrix_of(turn), stance.nodes[n].origin);
    }
    float size = km_figure_size(joints, rig->nodes.count);
    free(joints);
    km_rig_pose_free(&stance);
    return size;
}

float km_mannequin_add(km_rig *rig, km_joint_map map) {
    km_humanoid body = km_humanoid_find(rig, map);
    float size = stand_up(rig, &body);
    for (uint32_t n = 0; n < rig->nodes.count; n++) {
        const km_rig_node *node = &rig->nodes.at[n];
        *KM_RIG_ADD(rig->bones, 1) = (km_rig_bone){n, KM_IDENTITY};
        // A root that stays on the floor has no bone up to the hips.
        if (node->parent != KM_NO_NODE && km_length(node->rest.translation) > 0 &&
            (body.missing || km_rig_descends(rig, node->parent, body.base))) {
            add_capsule(rig, node->parent, node->rest.translation,
                        size * radius_of(rig, &body, node->parent));
        }
    }
    if (rig->vertices.count == 0) {
        return 0;
    }
    *KM_RIG_ADD(rig->materials, 1) =
        (km_rig_material){"mannequin", {0.62f, 0.42f, 0.24f, 1}, .roughness = 0.6f};
    *KM_RIG_ADD(rig->parts, 1) = (km_rig_part){
        .vertex_count = rig->vertices.count, .corner_count = rig->corners.count, .is_skinned = true};
    km_mesh mesh = km_skin_mesh(rig);
    km_box box = km_box_around(mesh.positions, mesh.vertex_count);
    km_mesh_free(&mesh);
    rig->nodes.at[0].rest.translation.y = -box.low.y;
    return HEIGHT_IN_METRES / (body.missing ? size : box.high.y - box.low.y);
}
