// A performer whose joints are given by formulas, as skeletons and as a BVH file.
#ifndef KM_TESTS_PUPPET_JOGGER_H
#define KM_TESTS_PUPPET_JOGGER_H

#include "formats/skeleton.h"

#define JOGGER_LEG 0.84f // Metres of thigh and shin.

// It starts at the origin and goes along +Z.
typedef struct jogger {
    float speed;     // Metres a second. Its stride suits that.
    float raise;     // Degrees that the left arm is held forwards.
    float cartwheel; // Degrees a second about its way.
} jogger;

km_skeleton jogger_at(jogger style, float seconds);

typedef struct jogger_file {
    float seconds, fps;
    float per_metre;          // 0 for 1.
    const char *const *names; // For each km_joint, or NULL for the usual ones.
    bool is_z_up, opens_with_t_pose;
    int lost_frames; // These first ones are at the origin, as if the body had not been found.
} jogger_file;

// Released with free().
char *jogger_text(jogger style, jogger_file file);

// Returns the path.
const char *jogger_write(const char *name, jogger style, jogger_file file);

#endif
