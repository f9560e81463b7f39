// A figure of tubes whose clips are given by formulas, so that tests know the true answers.
#ifndef KM_TESTS_PUPPET_PUPPET_H
#define KM_TESTS_PUPPET_PUPPET_H

#include "base/vector.h"
#include "tests/support/test.h"

#include <kinemesh/character.h>

#define PUPPET_FPS 30
#define PUPPET_ARM_LENGTH 0.6f
#define PUPPET_ANKLE_WIDTH 0.12f

// Each tube is a separate open piece: the trunk, the arm, then the legs, left before right.
enum { PUPPET_SIDES = 6, PUPPET_RINGS = 7, PUPPET_TUBE = PUPPET_SIDES * PUPPET_RINGS };
enum { PUPPET_SHOULDER = PUPPET_TUBE, PUPPET_HAND = 2 * PUPPET_TUBE - PUPPET_SIDES }; // One vertex of each.
enum { PUPPET_MOST_VERTICES = 6 * PUPPET_TUBE };

typedef struct puppet_clip {
    const char *name;
    float seconds;
    float speed, period; // It steps if `period` is not 0.
    float turn; // Degrees a second, from `turn_from` seconds until `turn_until`, or for ever if that is 0.
    float turn_from, turn_until;
    float heading;     // At the start.
    float raise;       // Degrees that the arm is held forwards, about which it swings.
    float swing;       // Degrees each way.
    float wait;        // Seconds of standing still before anything else.
    float jump, leap;  // Metres up and forwards, once.
    km_vec3 point;     // If not zero: it points that way, leaning by the vector's length, and comes back.
    _Bool on_the_spot; // The travel is left out.
} puppet_clip;

static inline uint32_t puppet_sole(int leg) {
    return (uint32_t)(3 + leg) * PUPPET_TUBE - PUPPET_SIDES;
}

// Writes mesh.obj, a PC2 for each clip, and a manifest that lists those and then has `rest`. Returns its
// path.
const char *puppet_write(const char *folder, int legs, const puppet_clip *clips, size_t count,
                         const char *rest);

// The same, and builds and opens it. puppet_warnings() gives what the last build warned of.
km_character *puppet_build(const char *folder, int legs, const puppet_clip *clips, size_t count,
                           const char *rest);
const char *puppet_warnings(void);

// A manifest's lines for a biped. Its trunk stands for the arm that it lacks.
#define PUPPET_JOINTS                                                                                        \
    "joints:\n  LeftArm: {vertices: [42-47]}\n  LeftForeArm: {vertices: [60-65]}\n  LeftHand: {vertices: "   \
    "[78-83]}\n"                                                                                             \
    "  RightArm: {vertices: [36-41]}\n  RightForeArm: {vertices: [18-23]}\n  RightHand: {vertices: [0, 1, "  \
    "2, 3, 4, 5]}\n"                                                                                         \
    "  LeftUpLeg: {vertices: [84-89]}\n  LeftLeg: {vertices: [102-107]}\n  LeftFoot: {vertices: "            \
    "[120-125]}\n"                                                                                           \
    "  RightUpLeg: {vertices: [126-131]}\n  RightLeg: {vertices: [144-149]}\n  RightFoot: {vertices: "       \
    "[162-167]}\n"

// Builds and opens any manifest, as `name` in the test's folder.
km_character *test_build(const char *manifest, const char *name);

// Opens what test_capture_path() gives.
km_character *test_capture(const char *name);

// A biped with idle, move(speed, turn), jump(height), leap(distance), point(x, y, z), wave and a spare clip,
// halt. `rules` follows in its manifest.
const char *puppet_write_athlete(const char *folder, const char *rules);

#endif
