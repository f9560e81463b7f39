#include "demo/manifest.h"

#include "base/memory.h"

static const struct {
    demo_act act;
    const char *heading;
} motions[] = {
    {DEMO_IDLE, "  idle:\n"
                "    loop: true # The build finds the cycle, and closes it.\n"},
    {DEMO_MOVE, "  move:\n"
                "    loop: true\n"
                "    parameters: [speed, turn] # Metres a second; degrees a second to the left.\n"},
    {DEMO_JUMP, "  jump: # Plays once, then returns to the last loop.\n"
                "    parameters: [height] # How far the centre of the surface rises.\n"},
    {DEMO_LEAP, "  leap:\n"
                "    parameters: [distance] # From start to finish, on the floor.\n"},
    {DEMO_REACH, "  reach:\n"
                 "    parameters: [x, y, z] # The furthest position of `vertex`: left, up, ahead.\n"},
};

// Named as in BVH files. A limb's name follows "Left" or "Right".
static const char *const joint_names[DEMO_FIRST_RIGHT_BONE] = {
    [DEMO_PELVIS] = "Hips",     [DEMO_CHEST] = "Spine1", [DEMO_HEAD] = "Head",    [DEMO_THIGH] = "UpLeg",
    [DEMO_SHIN] = "Leg",        [DEMO_FOOT] = "Foot",    [DEMO_TOES] = "ToeBase", [DEMO_ARM] = "Arm",
    [DEMO_FOREARM] = "ForeArm", [DEMO_HAND] = "Hand",
};

// The arms are held out, so that no joint lies near another part's vertices.
demo_pose km_demo_mesh_pose(void) {
    demo_stance stance = km_demo_standing();
    for (int side = 0; side < DEMO_SIDES; side++) {
        stance.arms[side] = (demo_arm){.spread = 40, .elbow = 10, .curl = 10};
    }
    return km_demo_pose(&stance);
}

static void print_clips(const demo_clips *clips, FILE *stream) {
    fputs("\n# Whole takes, with their travel left in. Paths are relative to this file.\nclips:\n", stream);
    for (size_t i = 0; i < clips->count; i++) {
        fprintf(stream, "  %s: %s.pc2\n", clips->at[i].name, clips->at[i].name);
    }
}

static void print_motions(const demo_clips *clips, uint32_t fingertip, FILE *stream) {
    fputs("\n# A motion blends its clips. The build measures each clip's parameters.\nmotions:\n", stream);
    for (size_t m = 0; m < KM_COUNT_OF(motions); m++) {
        fputs(motions[m].heading, stream);
        if (motions[m].act == DEMO_REACH) {
            fprintf(stream, "    vertex: %u # The tip of the right middle finger.\n", fingertip);
        }
        fputs("    clips:\n", stream);
        for (size_t i = 0; i < clips->count; i++) {
            if (clips->at[i].act == motions[m].act) {
                fprintf(stream, "      - %s\n", clips->at[i].name);
            }
        }
    }
    fputs("\nstart: idle\n", stream);
}

static const char transitions[] =
    "\n# Any motion may follow any other, by the best blend. A rule can name a clip to pass through:\n"
    "# transitions:\n"
    "#   - {from: move, to: idle, via: walk_stop}\n";

static void print_joints(FILE *stream) {
    fputs("\n# Where each joint lies in mesh.ply. Only mocap-driven animation needs these.\njoints:\n",
          stream);
    demo_pose pose = km_demo_mesh_pose();
    for (int side = 0; side < DEMO_SIDES; side++) {
        for (int bone = side == DEMO_LEFT ? 0 : DEMO_THIGH; bone < DEMO_FIRST_RIGHT_BONE; bone++) {
            if (joint_names[bone]) {
                const char *prefix = bone < DEMO_THIGH ? "" : side == DEMO_LEFT ? "Left" : "Right";
                km_vec3 at = km_demo_joint(&pose, demo_sided(bone, side));
                fprintf(stream, "  %s%s: {at: [%.3f, %.3f, %.3f]}\n", prefix, joint_names[bone], at.x, at.y,
                        at.z);
            }
        }
    }
}

void km_demo_print_manifest(const demo_clips *clips, uint32_t fingertip, FILE *stream) {
    fprintf(stream,
            "# Written by kinemesh-demo. Build it with: kinemesh build character.yaml -o demo.kmc\n"
            "# Metres, Y up, the floor at 0, facing +Z. docs/manifest.md describes every key.\n"
            "name: demo\n"
            "mesh: mesh.ply # The triangles and colours that all clips share.\n"
            "fps: %d\n"
            "tolerance: 0.055 # Metres that a blend's worst vertex may be off. Less makes a larger file.\n",
            DEMO_FPS);
    print_clips(clips, stream);
    print_motions(clips, fingertip, stream);
    fputs(transitions, stream);
    print_joints(stream);
}
