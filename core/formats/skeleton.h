// The seventeen joints by which takes and characters are compared, and what a manifest marks on a mesh.
#ifndef KM_FORMATS_SKELETON_H
#define KM_FORMATS_SKELETON_H

#include "base/rotation.h"

#include <kinemesh/error.h>

#include <stdbool.h>

enum { KM_LEFT_ARM, KM_RIGHT_ARM, KM_LEFT_LEG, KM_RIGHT_LEG, KM_LIMB_COUNT };

// Upper arm, forearm and hand; or thigh, shin and foot. The extra one is a collar bone or a toe.
enum { KM_UPPER, KM_LOWER, KM_END, KM_EXTRA, KM_LIMB_JOINTS };

// A joint is named after the bone that begins at it. Stored in character files, and sent in this order.
typedef enum km_joint {
    KM_JOINT_HIPS,
    KM_JOINT_SPINE,
    KM_JOINT_HEAD,
    KM_JOINT_LEFT_ARM,
    KM_JOINT_RIGHT_ARM = KM_JOINT_LEFT_ARM + KM_EXTRA,
    KM_JOINT_LEFT_LEG = KM_JOINT_RIGHT_ARM + KM_EXTRA,
    KM_JOINT_RIGHT_LEG = KM_JOINT_LEFT_LEG + KM_LIMB_JOINTS,
    KM_JOINT_COUNT = KM_JOINT_RIGHT_LEG + KM_LIMB_JOINTS,
} km_joint;

extern const km_joint km_limb_roots[KM_LIMB_COUNT];
extern const char *const km_joint_names[KM_JOINT_COUNT]; // As CMU's and Mixamo's skeletons have them.

static inline unsigned km_limb_size(int limb) {
    return limb < KM_LEFT_LEG ? KM_EXTRA : KM_LIMB_JOINTS;
}

#define KM_NOWHERE ((km_vec3){NAN, NAN, NAN})

// Y is up.
typedef struct km_skeleton {
    km_vec3 joints[KM_JOINT_COUNT];
} km_skeleton;

// Not so the hips, the spine, the head and the toes.
bool km_joint_is_needed(km_joint joint);

// Those that are needed must be finite, and not absurdly far.
km_status km_skeleton_check(const km_skeleton *skeleton, km_error *error);

// Works out those of the others that are KM_NOWHERE.
void km_skeleton_complete(km_skeleton *skeleton);

km_vec3 km_skeleton_seat(const km_skeleton *skeleton); // Between the hip joints.
km_vec3 km_skeleton_neck(const km_skeleton *skeleton); // Between the shoulders.

// The body's left, up and forward.
km_matrix km_skeleton_axes(const km_skeleton *skeleton);

// Which way the hips and shoulders face, in radians.
float km_skeleton_heading(const km_skeleton *skeleton);

km_skeleton km_skeleton_mix(const km_skeleton *a, const km_skeleton *b, float share);

// Moves `origin` to the origin, and then turns `heading` to +Z.
km_skeleton km_skeleton_relative(const km_skeleton *skeleton, km_vec3 origin, float heading);

// The bones that skin follows: the trunk's, and then each limb's, from where it leaves the trunk.
enum { KM_BONE_PELVIS, KM_BONE_CHEST, KM_BONE_HEAD, KM_BONE_COUNT = KM_JOINT_COUNT };
extern const char *const km_bone_names[KM_BONE_COUNT + 1];

// Each is deformed after those before it. The limbs follow in their order.
enum {
    KM_REGION_TORSO,
    KM_REGION_HEAD,
    KM_REGION_FIRST_LIMB,
    KM_REGION_COUNT = KM_REGION_FIRST_LIMB + KM_LIMB_COUNT
};
extern const char *const km_region_names[KM_REGION_COUNT + 1];

typedef enum km_mark_kind {
    KM_MARK_JOINT,      // The joint `subject` is the weighted sum of its vertices.
    KM_MARK_BONE,       // The vertex follows the bone `subject`.
    KM_MARK_REGION,     // The vertex belongs to the region `subject`.
    KM_MARK_CONSTRAINT, // The vertex is held to where skinning puts it.
    KM_MARK_EXAMPLE,    // `index` is a frame of the clip `subject`, counted from the start of its range.
    KM_MARK_KIND_COUNT,
} km_mark_kind;

// Stored in character files.
typedef struct km_mark {
    uint32_t kind, subject;
    uint32_t index; // A vertex.
    float weight;
} km_mark;

#endif
