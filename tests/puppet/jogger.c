#include "tests/puppet/jogger.h"

#include "base/memory.h"
#include "tests/support/test.h"

#include <stdio.h>

// At rest the arms hang down.
static const struct {
    int parent;
    km_vec3 offset;
} bones[KM_JOINT_COUNT] = {
    {-1},
    {0, {0, 0.3f, 0}},
    {1, {0, 0.32f, 0}},
    {1, {0.19f, 0.2f, 0}},
    {3, {0.04f, -0.28f, 0}},
    {4, {0, -0.25f, 0}},
    {1, {-0.19f, 0.2f, 0}},
    {6, {-0.04f, -0.28f, 0}},
    {7, {0, -0.25f, 0}},
    {0, {0.09f, -0.06f, 0}},
    {9, {0, -JOGGER_LEG / 2, 0}},
    {10, {0, -JOGGER_LEG / 2, 0}},
    {11, {0, -0.05f, 0.14f}},
    {0, {-0.09f, -0.06f, 0}},
    {13, {0, -JOGGER_LEG / 2, 0}},
    {14, {0, -JOGGER_LEG / 2, 0}},
    {15, {0, -0.05f, 0.14f}},
};

typedef struct stance {
    km_vec3 root;
    float roll, bends[KM_JOINT_COUNT]; // Degrees about Z, and about X, which takes a hanging limb backwards.
} stance;

static stance stance_at(jogger style, float seconds) {
    float swing = fminf(10 + 10 * style.speed, 38) * (style.speed > 0),
          cycle = 2 * KM_PI * (0.7f + 0.22f * style.speed);
    stance s = {{0, 0.96f, style.speed * seconds}, style.cartwheel * seconds};
    for (int side = 0; side < 2; side++) {
        float phase = cycle * seconds + KM_PI * (float)side, *arm = s.bends + km_limb_roots[side],
              *leg = s.bends + km_limb_roots[KM_LEFT_LEG + side];
        arm[KM_UPPER] = side == 0 && style.raise != 0 ? -style.raise : swing * sinf(phase);
        arm[KM_LOWER] = side == 0 && style.raise != 0 ? -10 : -10 - 22 * style.speed;
        leg[KM_UPPER] = -swing * (0.3f + sinf(phase));
        leg[KM_LOWER] = 4 + swing * (1 + cosf(phase)) * 1.1f;
    }
    return s;
}

km_skeleton jogger_at(jogger style, float seconds) {
    stance s = stance_at(style, seconds);
    km_skeleton skeleton = {0};
    float bends[KM_JOINT_COUNT] = {0};
    for (int j = 1; j < KM_JOINT_COUNT; j++) {
        float bend = bends[bones[j].parent];
        km_vec3 v = bones[j].offset;
        skeleton.joints[j] =
            km_add(skeleton.joints[bones[j].parent],
                   (km_vec3){v.x, v.y * cosf(bend) - v.z * sinf(bend), v.y * sinf(bend) + v.z * cosf(bend)});
        bends[j] = bend + s.bends[j] * KM_RADIANS_PER_DEGREE;
    }
    float roll = s.roll * KM_RADIANS_PER_DEGREE;
    for (km_vec3 *p = skeleton.joints; p != skeleton.joints + KM_JOINT_COUNT; p++) {
        *p = km_add(s.root, (km_vec3){p->x * cosf(roll) - p->y * sinf(roll),
                                      p->x * sinf(roll) + p->y * cosf(roll), p->z});
    }
    return skeleton;
}

static void write_hierarchy(FILE *out, jogger_file file) {
    fputs("HIERARCHY\n", out);
    for (int j = 0; j < KM_JOINT_COUNT; j++) {
        km_vec3 v = km_scale(bones[j].offset, file.per_metre);
        fprintf(out, "%s %s\n{\nOFFSET %g %g %g\nCHANNELS %s\n", j ? "JOINT" : "ROOT",
                (file.names ? file.names : km_joint_names)[j], v.x, v.y, v.z,
                j ? "2 Zrotation Xrotation" : "5 Xposition Yposition Zposition Xrotation Zrotation");
        int next_parent = j + 1 < KM_JOINT_COUNT ? bones[j + 1].parent : -1;
        if (next_parent != j) {
            v = km_scale(v, 0.3f);
            fprintf(out, "End Site\n{\nOFFSET %g %g %g\n}\n", v.x, v.y, v.z);
        }
        for (int open = j; open != next_parent; open = bones[open].parent) {
            fputs("}\n", out);
        }
    }
}

char *jogger_text(jogger style, jogger_file file) {
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    file.per_metre = file.per_metre ? file.per_metre : 1;
    write_hierarchy(out, file);
    int count = (int)lroundf(file.seconds * file.fps) + 1;
    fprintf(out, "MOTION\nFrames: %d\nFrame Time: %.7f\n", count + file.opens_with_t_pose, 1 / file.fps);
    for (int f = -file.opens_with_t_pose; f < count; f++) {
        stance s = f < file.lost_frames ? (stance){0} : stance_at(style, (float)f / file.fps);
        km_vec3 root = km_scale(s.root, file.per_metre);
        fprintf(out, "%g %g %g %d %g", root.x, file.is_z_up ? -root.z : root.y,
                file.is_z_up ? root.y : root.z, 90 * file.is_z_up, s.roll);
        for (int j = 1; j < KM_JOINT_COUNT; j++) {
            fprintf(out, " %d %g", f < 0 ? 85 * ((j == KM_JOINT_LEFT_ARM) - (j == KM_JOINT_RIGHT_ARM)) : 0,
                    s.bends[j]);
        }
        fputc('\n', out);
    }
    fclose(out);
    return text;
}

const char *jogger_write(const char *name, jogger style, jogger_file file) {
    char *text = jogger_text(style, file);
    const char *path = test_write_text(name, text);
    free(text);
    return path;
}
