#include "demo/cloth.h"

#include "base/memory.h"
#include "demo/curve.h"

#define SEWN_ROWS 2 // These go with the pelvis.
#define PLEATS 9
#define PLEAT_DEPTH 0.07f // At the hem, as a share of the radius.

#define SHAPE_STIFFNESS 24.0f // Per second squared. Heavy wool remembers its cut, so loops settle and repeat.
#define BODY_DAMPING 2.0f     // Per second, of motion against the belt.
#define AIR_DRAG 1.5f         // Per metre: acceleration over the square of the speed through the air.
#define AIR_FRICTION 1.1f     // Per second. It makes the tails stream behind a runner.
#define VISCOSITY 150.0f      // Per second, of motion against the neighbours. It stills small ripples.
#define CLEARANCE 0.024f      // From a limb: the lining, and the sag of a flat facet between its corners.

// The threads that tie each particle to others, and the share of an error in length that one step removes.
static const struct {
    int rows, columns;
    float stretched, squeezed;
} threads[] = {
    {1, 0, 1, 1},         {0, 1, 1, 0.5f},       // Warp and weft.
    {1, 1, 0.05f, 0.02f}, {1, -1, 0.05f, 0.02f}, // Shear.
    {2, 0, 0.15f, 0.15f}, {0, 2, 0.05f, 0.1f},   // Bending.
};

// A limb as the cloth feels it: a ball that changes its radius as it sweeps along a line.
typedef struct capsule {
    km_vec3 start, span;
    float start_radius, end_radius;
} capsule;

// Each runs from its bone's joint to the next. Legs come last, and so have the last word.
static const struct {
    demo_bone bone;
    float start_radius, end_radius;
} limbs[] = {
    {DEMO_FOREARM, 0.03f, 0.025f}, {DEMO_HAND, 0.02f, 0.035f}, {DEMO_FINGERS, 0.03f, 0.03f},
    {DEMO_FOOT, 0.07f, 0.05f},     {DEMO_SHIN, 0.064f, 0.05f}, {DEMO_THIGH, 0.082f, 0.06f},
};

static km_vec3 tailored_position(int row, int column) {
    float drop = (float)row / (DEMO_CLOTH_ROWS - 1);
    float opening = 4 + 26 * drop + 20 * (1 - expf(-3 * drop));
    float across = (float)column / (DEMO_CLOTH_COLUMNS - 1);
    float around = demo_mix(opening, 360 - opening, across);

    float flare = 0.11f * drop + 0.055f * (1 - expf(-7 * drop)); // Quickly over the hips, then steadily.
    float pleat = 1 - PLEAT_DEPTH * drop * demo_cos(360 * PLEATS * across);
    float length = 0.54f - 0.05f * demo_cos(around); // Longer at the back.
    return (km_vec3){(0.119f + flare) * pleat * demo_sin(around), 1.046f - length * powf(drop, 1.12f),
                     (0.09f + flare) * pleat * demo_cos(around) + 0.004f - 0.02f * drop};
}

demo_cloth km_demo_cloth_at_rest(demo_rigid pelvis) {
    demo_cloth cloth = {0};
    for (int row = 0; row < DEMO_CLOTH_ROWS; row++) {
        for (int column = 0; column < DEMO_CLOTH_COLUMNS; column++) {
            cloth.tailored.at[row][column] = tailored_position(row, column);
            cloth.positions.at[row][column] = demo_move(pelvis, cloth.tailored.at[row][column]);
        }
    }
    return cloth;
}

// Above, below, before and after. At an edge a point stands in for its missing neighbour.
static void neighbours(const demo_sheet *sheet, int row, int column, km_vec3 found[4]) {
    found[0] = sheet->at[KM_MAX(row - 1, 0)][column];
    found[1] = sheet->at[KM_MIN(row + 1, DEMO_CLOTH_ROWS - 1)][column];
    found[2] = sheet->at[row][KM_MAX(column - 1, 0)];
    found[3] = sheet->at[row][KM_MIN(column + 1, DEMO_CLOTH_COLUMNS - 1)];
}

km_vec3 km_demo_sheet_normal(const demo_sheet *sheet, int row, int column) {
    km_vec3 near[4];
    neighbours(sheet, row, column, near);
    return km_normalize(km_cross(km_subtract(near[1], near[0]), km_subtract(near[3], near[2])));
}

static km_vec3 acceleration(const demo_cloth *cloth, int row, int column, km_vec3 home) {
    km_vec3 velocity = cloth->velocities.at[row][column];
    km_vec3 sum = km_scale(km_subtract(home, cloth->positions.at[row][column]), SHAPE_STIFFNESS);
    sum.y -= DEMO_GRAVITY;
    sum = km_add_scaled(sum, velocity, -AIR_FRICTION);
    sum = km_add_scaled(sum, km_subtract(cloth->velocities.at[0][column], velocity), BODY_DAMPING);

    km_vec3 near[4];
    neighbours(&cloth->velocities, row, column, near);
    for (int i = 0; i < 4; i++) {
        sum = km_add_scaled(sum, km_subtract(near[i], velocity), VISCOSITY / 4);
    }
    km_vec3 normal = km_demo_sheet_normal(&cloth->positions, row, column);
    return km_add_scaled(sum, normal, -AIR_DRAG * km_dot(velocity, normal) * km_length(velocity));
}

static void predict(const demo_cloth *cloth, demo_rigid pelvis, float seconds, demo_sheet *next) {
    for (int row = 0; row < DEMO_CLOTH_ROWS; row++) {
        for (int column = 0; column < DEMO_CLOTH_COLUMNS; column++) {
            km_vec3 home = demo_move(pelvis, cloth->tailored.at[row][column]);
            if (row < SEWN_ROWS) {
                next->at[row][column] = home;
                continue;
            }
            km_vec3 velocity = km_add_scaled(cloth->velocities.at[row][column],
                                             acceleration(cloth, row, column, home), seconds);
            next->at[row][column] = km_add_scaled(cloth->positions.at[row][column], velocity, seconds);
        }
    }
}

static void pull_threads(const demo_sheet *tailored, size_t kind, demo_sheet *next) {
    for (int row = SEWN_ROWS; row < DEMO_CLOTH_ROWS; row++) {
        int other_row = row - threads[kind].rows;
        float other_share = other_row < SEWN_ROWS ? 0 : 0.5f;
        for (int column = 0; column < DEMO_CLOTH_COLUMNS; column++) {
            int other_column = column + threads[kind].columns;
            if (other_column < 0 || other_column >= DEMO_CLOTH_COLUMNS) {
                continue;
            }
            km_vec3 *own = &next->at[row][column];
            km_vec3 *other = &next->at[other_row][other_column];
            km_vec3 thread = km_subtract(*other, *own);
            float rest = km_distance(tailored->at[row][column], tailored->at[other_row][other_column]);
            float excess = 1 - rest / km_length(thread);
            excess *= excess > 0 ? threads[kind].stretched : threads[kind].squeezed;
            *own = km_add_scaled(*own, thread, excess * (1 - other_share));
            *other = km_add_scaled(*other, thread, -excess * other_share);
        }
    }
}

static void push_out_of(capsule limb, demo_sheet *next) {
    km_vec3 gradient = km_scale(limb.span, 1 / km_dot(limb.span, limb.span));
    for (int row = SEWN_ROWS; row < DEMO_CLOTH_ROWS; row++) {
        for (int column = 0; column < DEMO_CLOTH_COLUMNS; column++) {
            km_vec3 *point = &next->at[row][column];
            float along = km_clamp(km_dot(km_subtract(*point, limb.start), gradient), 0, 1);
            km_vec3 centre = km_add_scaled(limb.start, limb.span, along);
            float radius = demo_mix(limb.start_radius, limb.end_radius, along) + CLEARANCE;
            if (km_distance_squared(*point, centre) < radius * radius) {
                *point = km_add_scaled(centre, km_normalize(km_subtract(*point, centre)), radius);
            }
        }
    }
}

static void collide(const demo_pose *pose, demo_sheet *next) {
    for (size_t i = 0; i < KM_COUNT_OF(limbs); i++) {
        for (int side = 0; side < DEMO_SIDES; side++) {
            demo_bone bone = demo_sided(limbs[i].bone, side);
            km_vec3 start = km_demo_joint(pose, bone);
            km_vec3 span = km_subtract(km_demo_joint(pose, bone + 1), start);
            push_out_of((capsule){start, span, limbs[i].start_radius, limbs[i].end_radius}, next);
        }
    }
}

void km_demo_cloth_step(demo_cloth *cloth, const demo_pose *pose, float seconds) {
    demo_sheet next;
    predict(cloth, pose->bones[DEMO_PELVIS], seconds, &next);
    for (size_t kind = 0; kind < KM_COUNT_OF(threads); kind++) {
        pull_threads(&cloth->tailored, kind, &next);
    }
    collide(pose, &next);
    for (int row = 0; row < DEMO_CLOTH_ROWS; row++) {
        for (int column = 0; column < DEMO_CLOTH_COLUMNS; column++) {
            km_vec3 moved = km_subtract(next.at[row][column], cloth->positions.at[row][column]);
            cloth->velocities.at[row][column] = km_scale(moved, 1 / seconds);
        }
    }
    cloth->positions = next;
}
