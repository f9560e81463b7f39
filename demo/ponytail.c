#include "demo/ponytail.h"

#define STIFFNESS 110.0f  // Per second squared: each link's pull back to the direction it was combed in.
#define DAMPING 16.0f     // Per second, of motion against the link above.
#define AIR_DRAG 2.0f     // Per second.
#define BACK_RADIUS 0.15f // Links end no nearer than this to a point between the shoulders.

static const km_vec3 bind_tip = {0, 1.375f, -0.18f};
static const km_vec3 bind_back = {0, 1.33f, 0};

static km_vec3 bind_end(int link) {
    return link + 1 < DEMO_TAIL_LINKS ? km_demo_bind_joint(DEMO_TAIL_TOP + link + 1) : bind_tip;
}

demo_ponytail km_demo_ponytail_at_rest(const demo_pose *pose) {
    demo_ponytail tail = {0};
    for (int link = 0; link < DEMO_TAIL_LINKS; link++) {
        tail.ends[link] = demo_move(pose->bones[DEMO_HEAD], bind_end(link));
    }
    tail.root = km_demo_joint(pose, DEMO_TAIL_TOP);
    return tail;
}

static km_vec3 at_distance(km_vec3 point, km_vec3 centre, float distance) {
    return km_add_scaled(centre, km_normalize(km_subtract(point, centre)), distance);
}

void km_demo_ponytail_step(demo_ponytail *tail, demo_pose *pose, float seconds) {
    demo_rigid head = pose->bones[DEMO_HEAD];
    km_vec3 back = demo_move(pose->bones[DEMO_CHEST], bind_back);
    km_vec3 start = demo_move(head, km_demo_bind_joint(DEMO_TAIL_TOP));
    km_vec3 start_velocity = km_scale(km_subtract(start, tail->root), 1 / seconds);
    tail->root = start;

    for (int link = 0; link < DEMO_TAIL_LINKS; link++) {
        km_vec3 joint = km_demo_bind_joint(DEMO_TAIL_TOP + link);
        km_vec3 bone = km_subtract(bind_end(link), joint);
        km_vec3 before = tail->ends[link];
        km_vec3 combed = km_add(start, demo_rotate(head.rotation, bone));
        km_vec3 pull =
            km_scale(km_subtract(combed, km_add_scaled(before, start_velocity, seconds)), STIFFNESS);
        pull = km_add_scaled(pull, km_subtract(start_velocity, tail->velocities[link]), DAMPING);
        pull = km_add_scaled(pull, tail->velocities[link], -AIR_DRAG);
        pull.y -= DEMO_GRAVITY;

        km_vec3 end = km_add_scaled(before, km_add_scaled(tail->velocities[link], pull, seconds), seconds);
        if (km_distance(end, back) < BACK_RADIUS) {
            end = at_distance(end, back, BACK_RADIUS);
        }
        end = at_distance(end, start, km_length(bone));
        tail->velocities[link] = km_scale(km_subtract(end, before), 1 / seconds);
        tail->ends[link] = end;
        pose->bones[DEMO_TAIL_TOP + link] =
            demo_carry(demo_aim(head.rotation, bone, km_subtract(end, start)), joint, start);
        start = end;
        start_velocity = tail->velocities[link];
    }
}
