// Small rigs and takes, written without the code under test.
#ifndef KM_TESTS_RIGS_FILES_H
#define KM_TESTS_RIGS_FILES_H

#include "formats/source.h"
#include "tests/support/test.h"

// Joints are listed as hips, spine, head, and then upper arm, forearm, hand, thigh, shin and foot, with a *
// for the side.
typedef struct naming {
    const char *joints[9], *left, *right;
} naming;

extern const naming mixamo_names, unreal_names;

// A person with legs of 0.9 m, who faces +Z and walks that way at 1 m/s for 40 frames of a thirtieth of a
// second. The left arm points forwards, and the right one down.
typedef struct person {
    const naming *names;
    float per_metre;
    bool rests_with_arms_down; // Otherwise in a T-pose.
    bool opens_with_t_pose;    // One more frame, at the origin.
    bool is_z_up;
} person;

const char *write_person(const char *name, person style);

// A glTF file and its buffer. At rest its triangle is (0 0 0) (1 0 0) (0 2 0), skinned, its last corner to a
// joint at (0 1 0), which animation "Bend" turns by 90 degrees about Z in one second. `changes` are pairs of
// a text to find in the JSON and one to put there, and end with NULL.
const char *write_arm(const char *name, const char *const *changes);

// Loads a manifest's text; the source lasts until the next call.
km_source *load_text(const char *text);
void expect_refusal(const char *text, const char *message);

// The facts and warnings of the last load.
extern char notices[4096];

#define CHANGES(...) ((const char *const[]){__VA_ARGS__, NULL})
#define assert_at(actual, x, y, z) assert_near(km_distance((actual), (km_vec3){x, y, z}), 0, 2e-3)

#endif
