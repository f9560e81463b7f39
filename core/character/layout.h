// The records of a character file. They are used in place, so these structs are the format: little-endian,
// with no padding. Lengths are in metres and times in seconds.
#ifndef KM_CHARACTER_LAYOUT_H
#define KM_CHARACTER_LAYOUT_H

#include "base/rotation.h"
#include "formats/source.h"

#include <kinemesh/looks.h>

#define KM_NONE UINT32_MAX

enum {
    KM_MAX_CORNERS = KM_MAX_PARAMETERS + 1,
    KM_MAX_FEET = 8,
    KM_PROBES_PER_FOOT = 6,
    KM_MAX_PARTS = 32,
    KM_MAX_CORRECTIONS = 64,
    KM_FEATURES_PER_PART = 9,
    // A descriptor is a frame's shape, then how fast that changes, then which feet are down.
    KM_SHAPE_DIMENSIONS = 20,
    KM_VELOCITY_DIMENSIONS = 8,
    KM_CONTACT_DIMENSIONS = 4,
    KM_DESCRIPTOR_SIZE = KM_SHAPE_DIMENSIONS + KM_VELOCITY_DIMENSIONS + KM_CONTACT_DIMENSIONS,
};

// The reference frames are, in order: the poses of every node; three for each foot, which move it along x,
// y and z by `foot_reach`; and the corrections that keep limbs their length in transitions.
typedef struct km_summary {
    char name[KM_NAME_SIZE];
    float fps;
    float height;
    float point_unit;
    float foot_reach;
    uint32_t point_count;
    uint32_t pose_count;
    uint32_t foot_count;
    uint32_t part_count;
    uint32_t correction_count;
    uint32_t start_motion;
    uint32_t named_motion_count; // After these come clips that transitions pass through, and then takes.
    uint32_t component_count;
    float basis_error;
} km_summary;

typedef struct km_dimension {
    uint32_t kind; // A km_parameter_kind.
    float minimum, maximum, initial;
    float scale; // Takes the parameter to units in which distances compare. 0 if the clips do not span it.
} km_dimension;

// Body heights a second. Anything slower is swaying or shuffling, not going somewhere.
#define KM_TRAVEL_PACE 0.2f

// A loop may travel, or be calm enough to wait in, or neither.
enum { KM_MOTION_LOOPS = 1, KM_MOTION_TRAVELS = 2, KM_MOTION_CALM = 4 };

// A space of nodes that share their phases, cut into simplices. A node has one pose for each phase.
typedef struct km_motion {
    char name[KM_NAME_SIZE];
    uint32_t flags;
    uint32_t axis_count;
    km_dimension axes[KM_MAX_PARAMETERS];
    uint32_t vertex; // The one that x, y and z follow.
    uint32_t phase_count;
    uint32_t entry_count; // A transition may enter at this many of the first phases.
    uint32_t first_node, node_count;
    uint32_t first_simplex, simplex_count;
    uint32_t corner_count; // Of each simplex.
    float blend_error;     // The furthest that a vertex was found from the true non-linear blend.
    float course; // Radians to the left of its heading that a loop travels: pi for walking backwards.
} km_motion;

// A clip, or a non-linear blend of clips.
typedef struct km_node {
    float parameters[KM_MAX_PARAMETERS];
    float seconds;
    float speed, turn; // m/s and degrees a second, whether or not they are parameters.
    uint32_t first_pose;
} km_node;

typedef struct km_simplex {
    uint32_t nodes[KM_MAX_CORNERS];
    float low[KM_MAX_PARAMETERS], high[KM_MAX_PARAMETERS]; // Its bounding box.
} km_simplex;

// The way from a pose to the next.
typedef struct km_stride {
    float seconds;
    float x, z;   // In the character's frame at the middle of the stride.
    float turn;   // Radians.
    float flight; // 1 during a jump, else 0.
} km_stride;

// A point on a sole, in one pose.
typedef struct km_probe {
    float x, y, z; // y is above the ground.
    float grip;    // Its share in holding the foot still until the next pose. A planted foot's sum to 1.
} km_probe;

// The Euclidean distance between two is in metres, and says how unlike their poses look.
typedef struct km_descriptor {
    float values[KM_DESCRIPTOR_SIZE];
} km_descriptor;

// The first step on the way from one named motion to another.
typedef struct km_route {
    uint32_t next; // KM_NONE if there is no way.
    uint32_t via;  // A motion to play before `next`, or KM_NONE.
} km_route;

// What became of one clip in one motion.
typedef struct km_clip_use {
    char name[KM_NAME_SIZE];
    uint32_t motion, node;
    uint32_t first_frame, last_frame; // The part that was kept. In a loop the last stands for the first.
    float seam;                       // RMS distance between those two, before it was closed.
} km_clip_use;

// A take that begins or ends at rest can be held there. One that closes has its first pose for its last too.
enum { KM_TAKE_STARTS_STILL = 1, KM_TAKE_ENDS_STILL = 2, KM_TAKE_CLOSES = 4 };

// A whole clip as it was captured, for plans. Takes are the last motions, in order, and each has one node.
typedef struct km_take_record {
    uint32_t first_frame, frame_count; // As users count. A take that closes may have one pose more.
    uint32_t flags;
} km_take_record;

#define KM_MAX_BRIDGES 65535

// A transition of the surface motion graph. `frames` after one take's pose `departure` comes the other's pose
// `landing`. Between them both play, and the second fades in. One of a single frame is a cut.
typedef struct km_bridge {
    uint32_t from, departure;
    uint32_t to, landing;
    uint32_t frames;
    float turn; // Radians, added to the heading at a cut.
    float metres, cost;
    float gap; // How unlike the two takes are over it, on average, in metres.
} km_bridge;

// A km_material.
typedef struct km_material_record {
    char name[KM_NAME_SIZE];
    float colour[4];
    float metallic, roughness, alpha_cutoff;
    uint32_t alpha_mode, double_sided;
    int32_t image;
    uint32_t wrap[2];
} km_material_record;

typedef struct km_image_record {
    uint32_t type;         // A km_image_type.
    uint32_t offset, size; // In `image_bytes`.
} km_image_record;

// One captured frame of an unaligned character, centred and facing +Z.
typedef struct km_mesh_record {
    uint32_t geometry; // A piece.
    uint32_t first_part, part_count;
    uint32_t vertex_count, triangle_count;
} km_mesh_record;

typedef struct km_piece_record {
    uint64_t offset; // In `piece_bytes`.
    uint32_t size;
    uint32_t kind; // A km_piece_kind.
} km_piece_record;

#define KM_CUT_GAP_UNIT (1.0f / 32768) // Body heights.

// What it comes to if one mesh is shown in the place of another.
typedef struct km_cut_record {
    uint16_t gap;    // How unlike they are, with the frames round them.
    int16_t degrees; // Added to the heading.
} km_cut_record;

typedef struct km_look_summary {
    uint32_t size_count;
    float flow_unit;
} km_look_summary;

typedef struct km_blob_record {
    uint64_t offset; // In `blob_bytes`.
    uint32_t size;
    uint32_t kind; // A km_blob_kind.
    uint32_t width, height;
} km_blob_record;

// X(name, tag, type): the sections of the file, each an array. One that is absent is empty.
#define KM_SECTIONS(X)                                                                                       \
    X(summary, "SUMM", km_summary)                                                                           \
    X(triangles, "TRIS", uint32_t)                                                                           \
    X(colours, "RGBA", uint8_t)                                                                              \
    X(uvs, "UVCO", float)                                                                                    \
    X(uv_triangles, "UVTR", uint32_t)                                                                        \
    X(materials, "MATL", km_material_record)                                                                 \
    X(triangle_materials, "TMAT", uint32_t)                                                                  \
    X(images, "IMAG", km_image_record)                                                                       \
    X(image_bytes, "IMGB", uint8_t)                                                                          \
    X(vertex_points, "VPNT", uint32_t)                                                                       \
    X(stream_model, "VMOD", uint8_t)                                                                         \
    X(motions, "MOTN", km_motion)                                                                            \
    X(nodes, "NODE", km_node)                                                                                \
    X(simplices, "SIMP", km_simplex)                                                                         \
    X(routes, "ROUT", km_route) /* [from][to] */                                                             \
    X(clip_uses, "CLIP", km_clip_use)                                                                        \
    X(takes, "TAKE", km_take_record)                                                                         \
    X(bridges, "BRDG", km_bridge)                                                                            \
    X(marks, "MARK", km_mark)                                                                                \
    X(strides, "STRD", km_stride)         /* [pose] */                                                       \
    X(descriptors, "DESC", km_descriptor) /* [pose] */                                                       \
    X(probes, "PROB", km_probe)           /* [pose][foot][probe] */                                          \
    X(part_rotations, "PART", uint32_t)   /* [pose][part], packed */                                         \
    X(correction_map, "CMAP", float)      /* [part][feature][correction] */                                  \
    X(level_sizes, "LEVL", uint32_t)                                                                         \
    X(level_parents, "PRNT", uint32_t) /* [level][point left out] */                                         \
    X(basis, "BASI", uint8_t)                                                                                \
    X(coefficients, "COEF", float) /* [frame][component] */                                                  \
    X(meshes, "MESH", km_mesh_record)                                                                        \
    X(mesh_parts, "MPRT", km_mesh_part)                                                                      \
    X(pieces, "PIEC", km_piece_record)                                                                       \
    X(piece_bytes, "PIEB", uint8_t)                                                                          \
    X(pose_meshes, "PMSH", uint32_t) /* [pose] */                                                            \
    X(cuts, "CUTS", km_cut_record)   /* [mesh that is left][mesh that is shown] */                           \
    X(look_summary, "LSUM", km_look_summary)                                                                 \
    X(looks, "LOOK", km_look)       /* Of an unaligned character, [mesh]. */                                 \
    X(pose_looks, "PLOK", km_looks) /* [pose], unless it is unaligned. */                                    \
    X(shots, "SHOT", km_shot)                                                                                \
    X(blobs, "BLOB", km_blob_record)                                                                         \
    X(blob_bytes, "BLBB", uint8_t)                                                                           \
    X(frames, "FRAM", int16_t) /* [frame][axis][point_stride] */

typedef struct km_sections {
#define KM_SECTION_FIELDS(name, tag, type)                                                                   \
    const type *name;                                                                                        \
    size_t name##_count;
    KM_SECTIONS(KM_SECTION_FIELDS)
#undef KM_SECTION_FIELDS
} km_sections;

static inline uint32_t km_point_stride(uint32_t point_count) {
    return (point_count + 31) & ~31U;
}

static inline size_t km_frame_count(const km_summary *summary) {
    return (size_t)summary->pose_count + 3 * summary->foot_count + summary->correction_count;
}

static inline bool km_motion_loops(const km_motion *motion) {
    return motion->flags & KM_MOTION_LOOPS;
}

// The phase that is `offset` after `phase`, of `count`: round a loop, or else held at the ends.
static inline uint32_t km_phase_step(uint32_t phase, int offset, uint32_t count, bool loops) {
    int64_t index = (int64_t)phase + offset;
    if (index >= 0 && index < count) {
        return (uint32_t)index;
    }
    return loops ? (uint32_t)((index % count + count) % count) : index < 0 ? 0 : count - 1;
}

// a + b * share, field by field.
static inline km_stride km_stride_add(km_stride a, km_stride b, float share) {
    return (km_stride){a.seconds + b.seconds * share, a.x + b.x * share, a.z + b.z * share,
                       a.turn + b.turn * share, a.flight + b.flight * share};
}

// Goes one stride further. `way` and the result are in the frame that the way began in.
static inline km_stride km_stride_then(km_stride way, km_stride next) {
    km_vec3 step = km_turn(km_yaw_of(way.turn + next.turn / 2), (km_vec3){next.x, 0, next.z});
    return (km_stride){way.seconds + next.seconds, way.x + step.x, way.z + step.z, way.turn + next.turn,
                       next.flight};
}

// The RMS distance between the shapes that two descriptors stand for.
static inline float km_shape_distance(const km_descriptor *a, const km_descriptor *b) {
    float sum = 0;
    for (int i = 0; i < KM_SHAPE_DIMENSIONS; i++) {
        sum += (a->values[i] - b->values[i]) * (a->values[i] - b->values[i]);
    }
    return sqrtf(sum);
}

// Which of the motion's axes is of this kind, or KM_NONE.
static inline uint32_t km_motion_axis(const km_motion *motion, km_parameter_kind kind) {
    for (uint32_t a = 0; a < motion->axis_count; a++) {
        if (motion->axes[a].kind == kind) {
            return a;
        }
    }
    return KM_NONE;
}

#endif
