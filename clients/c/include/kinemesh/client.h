// Kinemesh for engines: spawn characters on a server, steer them, and receive their vertices.
//
// There are two layers. A km_client does no I/O and reads no clock: give it each WebSocket message that
// comes and the time, take its news, and send what it gives you. A km_client_socket does the giving and
// sending.
//
// The ABI is plain: fixed-width numbers, floats and pointers, in structs that have no unions, bit-fields or
// hidden padding and are never passed by value. There are no callbacks. Structs that the library owns may
// grow at their end; in those that you own, leave `reserved` at 0. Text is UTF-8. Positions, directions and
// meshes are in the options' `space`. Parameters are always in metres, seconds and degrees.
//
// A client belongs to one thread at a time. It never aborts, and is safe on any bytes from a server.
#ifndef KINEMESH_CLIENT_H
#define KINEMESH_CLIENT_H

#include <stdint.h>

#ifdef __GNUC__
#define KM_CLIENT_API __attribute__((visibility("default")))
#else
#define KM_CLIENT_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct km_client km_client;

// Any result but KM_CLIENT_OK changes nothing, and km_client_error() says why.
typedef int32_t km_client_status;
enum { KM_CLIENT_OK = 0, KM_CLIENT_INVALID = 3, KM_CLIENT_LIMIT = 4, KM_CLIENT_NO_MEMORY = 6 };

enum {
    KM_CLIENT_SPACE_NATIVE, // Right-handed, Y up, facing +Z, metres. Front faces counter-clockwise, v up.
    KM_CLIENT_SPACE_UNITY,  // Left-handed, Y up, facing +Z, metres. Clockwise, v up.
    KM_CLIENT_SPACE_UNREAL, // Left-handed, Z up, facing +X, centimetres. Counter-clockwise, v down.
    KM_CLIENT_SPACE_GODOT,  // Right-handed, Y up, facing +Z, metres. Clockwise, v down.
};

// How one character is sent. All zeros is the vertex stream, whole, at 1 mm RMS, in every tick.
typedef struct km_client_view {
    uint32_t basis;     // Not 0: the basis stream. Its frames begin when the basis has been fetched.
    uint32_t level;     // Of detail, for the vertex stream: 0 is all points, up to the model's `level_count`.
    uint32_t precision; // The error allowed, in sixteenths of the usual, up to 255. 0 means 16.
    uint32_t interval;  // One frame in this many ticks, up to 255. 0 means 1.
    uint32_t hidden;    // Not 0: no frames at all. The character plays on.
    uint32_t reserved[3];
} km_client_view;

// All zeros is the default.
typedef struct km_client_options {
    uint32_t space;
    uint32_t window;      // Ticks that may be on their way at once. 0 leaves it to the server.
    uint32_t fixed_views; // Not 0: the server may not lower views when ticks are missed. A budget still does.
    uint32_t stepped;     // Not 0: time runs as km_client_advance() allows, and no tick is missed.
    uint32_t unchecked;   // Not 0: saves 5 bytes a message, but damage on the way may go unnoticed.
    uint32_t no_reconnect;      // Not 0: every DISCONNECTED is the last. So it is when `stepped`.
    uint32_t asks_for_tokens;   // Not 0: each connection begins with TOKEN_WANTED, and waits for your answer.
    float silence_seconds;      // A silent server is pinged after half of this, and then given up. 0 means 5.
    km_client_view others_view; // How others' characters in a room are sent, or the nearest way there is.
    uint32_t meshes;     // Not 0: you can draw models that have `meshes`. Otherwise none is offered or seen.
    uint32_t mesh_store; // Bytes of their frames to keep, so that a loop is sent only once. 0 means 64 MiB.
    uint32_t looks;      // Not 0: fetches the moving textures of models that have them.
    uint32_t look_rate;  // Bits a second that they may bring the connection up to. 0 means 4,000,000.
    uint32_t look_store; // Bytes of them to keep. 0 means 128 MiB.
    uint32_t reserved[4];
} km_client_options;

// `options` may be NULL. Gives NULL for lack of memory, or for an unknown space.
KM_CLIENT_API km_client *km_client_create(const km_client_options *options);
KM_CLIENT_API void km_client_destroy(km_client *client); // Harmless on NULL.

// One line, for people. It holds until the next call that fails.
KM_CLIENT_API const char *km_client_error(const km_client *client);

// Keeps a copy of a JSON Web Token, of up to 3,072 bytes, for the connections from now on. NULL or "" is
// none.
KM_CLIENT_API km_client_status km_client_set_token(km_client *client, const char *token);

// Requests -------------------------------------------------------------------------------------------------
// These may be made at any time, even before there is a connection. They wait their turn, and never block.

typedef struct km_client_entry {
    const char *model; // One of the server's. NULL or "" means its first.
    float position[3];
    float facing[3]; // A direction. Zeros face the way that the space does.
    km_client_view view;
    const char *label;       // Up to 63 bytes that others in the room are told; or NULL.
    const uint8_t *snapshot; // From km_client_snapshot(), to go on from there; or NULL.
    uint32_t snapshot_size;  // At most 2,048.
    uint32_t reserved;
} km_client_entry;

// Gives the number by which the other calls know the character. It is never 0, and lasts through
// reconnections, until the character is removed or GONE. `entry` may be NULL.
KM_CLIENT_API km_client_status km_client_spawn(km_client *client, const km_client_entry *entry,
                                               uint32_t *character);

// Only for your own.
KM_CLIENT_API km_client_status km_client_remove(km_client *client, uint32_t character);

// For anyone's. It lasts through reconnections.
KM_CLIENT_API km_client_status km_client_set_view(km_client *client, uint32_t character,
                                                  const km_client_view *view);

// The latest snapshot of one of your own, or NULL. It holds until km_client_next(). Only another client or
// process needs it: spawning with it in the same room takes the character over.
KM_CLIENT_API const uint8_t *km_client_snapshot(const km_client *client, uint32_t character, uint32_t *size);

enum {
    KM_CLIENT_MOTION, // Change to `motion`, with `values` for its parameters.
    KM_CLIENT_SET,    // Change `values` of the motion that was last asked for.
    KM_CLIENT_PATH,   // Follow a curve through up to 64 points, and stop at the last. Value: [speed].
    KM_CLIENT_GO_TO,  // Go to one point and stop. Value: [speed].
    KM_CLIENT_HEAD,   // Keep heading in the direction that one point gives. Value: [speed]; 0 stops.
    KM_CLIENT_REACH,  // Reach for one point.
};

typedef struct km_client_value {
    const char *name;
    double value;
} km_client_value;

typedef struct km_client_command {
    uint32_t kind;
    uint32_t tag;   // Any number; it comes back in the REPLY.
    double seconds; // When it acts, on the session's clock. 0 is at once.
    const char *motion;
    const km_client_value *values;
    const float *points; // x, y, z for each.
    uint32_t value_count;
    uint32_t point_count;
} km_client_command;

// Only for your own. Keeps no pointer. Every command that is taken gets one REPLY. One that is unanswered at
// a loss, or given while away, is sent when the character is back, unless it is over 10 s late by then.
KM_CLIENT_API km_client_status km_client_steer(km_client *client, uint32_t character,
                                               const km_client_command *command);

typedef struct km_client_key_frame {
    const char *clip; // The name of a take.
    uint32_t frame;
    uint32_t reserved;
} km_client_key_frame;

// The best way through a model's captured frames that passes the key frames in order.
typedef struct km_client_plan_request {
    const km_client_key_frame *keys;
    const char *model;  // NULL or "" means the server's first. Not used if there is a performer.
    uint32_t key_count; // From 2 to 1,024.
    uint32_t tag;       // Any number; it comes back in the PLAN.
    uint32_t performer; // One of your own characters, which then plays the plan; or 0.
    uint32_t has_metres, has_seconds; // 0 leaves that target free.
    float metres, seconds;            // A target of 0 asks for the least.
    uint32_t deadline_ms;             // For the search, up to 500. 0 means 80.
    uint32_t reserved[2];
} km_client_plan_request;

// Keeps no pointer. Every request that is taken gets one PLAN, and outlasts a loss as a command does. Later
// requests for the performer wait for that PLAN, so that they act after it: any command ends a plan.
KM_CLIENT_API km_client_status km_client_find_plan(km_client *client, const km_client_plan_request *request);

// Asks what key frames may be chosen from. It gets one TAKES. `model` is as for km_client_spawn().
KM_CLIENT_API km_client_status km_client_list_takes(km_client *client, const char *model, uint32_t tag);

// Hips, Spine1, Head; LeftArm, LeftForeArm, LeftHand; the same for Right; LeftUpLeg, LeftLeg, LeftFoot,
// LeftToeBase; the same for Right. The first three and the toes may be NaN.
enum { KM_CLIENT_JOINT_COUNT = 17 };

typedef struct km_client_skeleton {
    double seconds;                         // On any clock. It must rise, by at most 3 at a time.
    float joints[KM_CLIENT_JOINT_COUNT][3]; // Along the axes of the options' space, in any unit.
    uint32_t reserved;
} km_client_skeleton;

// Mocap for a character to perform: either a take, or samples of a performer whose joints will follow.
typedef struct km_client_drive_request {
    const void *take;         // A whole BVH file.
    const char *const *names; // For its joints that the server cannot match, each as in "left_foot=Bone12".
    const km_client_skeleton
        *samples; // They show the performer's build, with each foot on the floor in some.
    uint32_t take_size;
    uint32_t name_count, sample_count; // Each at most 64.
    uint32_t tag;                      // Any number; it comes back in the DRIVE.
    uint32_t mend;                     // Not 0: replace a take's opening frames if they jump.
    uint32_t lookahead_ms;             // How far the character trails live joints, up to 1,000. 0 means 300.
    uint32_t reserved[2];
} km_client_drive_request;

// Only for your own. Keeps no pointer. Every request that is taken gets one DRIVE, and outlasts a loss as a
// command does. All later requests wait while a take is sent, and the character's own wait for the DRIVE. Any
// command, plan or later drive ends it, and so does DISCONNECTED, with no DRIVE_FINISHED.
KM_CLIENT_API km_client_status km_client_drive(km_client *client, uint32_t character,
                                               const km_client_drive_request *request);

// The next skeletons, up to 64, for a drive that had samples. With `last` not 0, or after 3 s without any,
// the character performs what is left and finishes. Keeps no pointer. It gets one JOINTS.
KM_CLIENT_API km_client_status km_client_send_joints(km_client *client, uint32_t character,
                                                     const km_client_skeleton *skeletons, uint32_t count,
                                                     uint32_t last, uint32_t tag);

// Has the server lower views to keep under a rate. 0 lifts the limit.
KM_CLIENT_API void km_client_set_budget(km_client *client, uint32_t bytes_per_second);

// While paused, as in a hidden window, no frames are sent. The characters play on.
KM_CLIENT_API void km_client_set_paused(km_client *client, uint32_t paused);

// Give it your clock: the PONG brings the number back, unless the connection is lost first.
KM_CLIENT_API km_client_status km_client_ping(km_client *client, double seconds);

// Lets a stepped session make the ticks numbered below `until`, after the requests that came before.
KM_CLIENT_API km_client_status km_client_advance(km_client *client, uint64_t until);

// How many more commands the server takes before it has answered one. More wait in the client, up to 4,096.
KM_CLIENT_API uint32_t km_client_requests_left(const km_client *client);

// News -----------------------------------------------------------------------------------------------------

// Pass over kinds that you do not know.
enum {
    KM_CLIENT_CONNECTED = 1,
    KM_CLIENT_DISCONNECTED, // `code` and `text` say why. The next try is due in `seconds`; never, if
                            // negative.
    // Your `character` has its model. Again after a reconnection, when the model may be another. Then it has
    // either `resumed`, or starts afresh where it last stood, and `text` says why.
    KM_CLIENT_SPAWNED,
    KM_CLIENT_GONE,  // `character` was refused or has left the room, and `text` says which.
    KM_CLIENT_VIEW,  // The view of `character` is set, or else `text` says why not.
    KM_CLIENT_FRAME, // `character` has a new frame, of `tick`.
    // To the command with `tag`. Either `text` says why nothing was done, or from `tick` on `motion` will
    // carry it out and settle at `parameters`, which are `clamped` if it asked for more than the motion can
    // do.
    KM_CLIENT_REPLY,
    KM_CLIENT_PONG,    // `seconds` is the ping's.
    KM_CLIENT_DAMAGED, // `text` says what was wrong with a tick. Meshes stay as they were until key frames
                       // come.
    // These come just before their FRAME, with `character`, `tick`, and a `position` on the floor.
    KM_CLIENT_MOTION_STARTED, // Of `motion`.
    KM_CLIENT_MOTION_ENDED,   // Of `motion`.
    KM_CLIENT_FOOT_DOWN,      // Of `foot`.
    KM_CLIENT_PATH_FINISHED,
    KM_CLIENT_ARRIVED,       // As SPAWNED, for another's `character`. If it has `resumed`, you had it before.
    KM_CLIENT_TAKEN_OVER,    // Your `character` is now another's, and ARRIVED follows.
    KM_CLIENT_ROOM_COMPLETE, // All who were moving to the room have ARRIVED, and the rest are GONE.
    KM_CLIENT_TOKEN_WANTED,  // Answer with km_client_set_token(), now or within a few seconds.
    // To the request with `tag`: either `text` says why not, or there is a `plan`, which `character` will
    // perform unless it is 0.
    KM_CLIENT_PLAN,
    KM_CLIENT_TAKES, // To the request with `tag`: either `text` says why not, or there are `takes`.
    // These two come as MOTION_STARTED does.
    KM_CLIENT_PLAN_STARTED,  // The frame is the plan's frame 0.
    KM_CLIENT_PLAN_FINISHED, // Not for a plan that a command or another plan has ended.
    KM_CLIENT_DRIVE,  // To the request with `tag`: either `text` says why not, or `character` is `driving`.
    KM_CLIENT_JOINTS, // To the request with `tag`. If there is `text`, it says why they were not taken.
    // These three come as MOTION_STARTED does. Until the second, frames are on the vertex stream.
    KM_CLIENT_DRIVE_STARTED,  // The frame is the take's frame 0.
    KM_CLIENT_DRIVE_FINISHED, // However it ended, unless a later drive took over.
    KM_CLIENT_DRIVE_UNLIKE,   // The performer has begun something that the model has no capture like.
    // A model's list of looks has come, or a look that you asked for has. If there is `text`, it says what is
    // not to be had; the characters play on.
    KM_CLIENT_LOOKS,
};

// Frames of one take, shown as they were captured. A transition leads from one segment to the next.
typedef struct km_client_segment {
    const char *clip;
    uint32_t first_frame, last_frame;
    uint32_t start; // The frame of the plan at which it begins.
    uint32_t reserved;
} km_client_segment;

// A target that cannot be met gives the nearest plan, so compare `metres` and `seconds` with yours.
typedef struct km_client_plan {
    const km_client_segment *segments;
    const uint32_t *key_starts; // The frame of the plan that each key frame is.
    uint32_t segment_count, key_count, frame_count;
    uint32_t optimal; // Not 0: it is proven that no plan is better.
    float metres, seconds;
    float cost, bound; // No plan costs less than the bound.
    float solve_ms;
    uint32_t reserved;
} km_client_plan;

// A clip as it was captured. Its connected frames, and those of all other takes, can be reached from each
// other. Earlier ones can only begin a plan, and later ones only end it.
typedef struct km_client_take {
    const char *name;
    uint32_t first_frame, frame_count, first_connected, connected_count;
} km_client_take;

typedef struct km_client_driving {
    const char *const *warnings; // About the take, for people.
    uint32_t warning_count;
    uint32_t frame_count; // These two are of a take, at the model's rate. 0 for live joints.
    float seconds;
    uint32_t reserved;
} km_client_driving;

typedef struct km_client_news {
    uint32_t kind;
    uint32_t character;
    uint64_t tick; // A gap means that ticks were skipped.
    double seconds;
    const char *text; // Printable; NULL if there is none.
    uint32_t code;    // A WebSocket close code.
    uint32_t tag;
    uint32_t motion;
    uint32_t foot;
    uint32_t clamped;
    float parameters[3];
    float position[3];
    uint32_t resumed;
    const km_client_plan *plan;
    const km_client_take *takes; // None for a model that cannot plan.
    uint32_t take_count;
    uint32_t reserved;
    const km_client_driving *driving;
} km_client_news;

// Decodes as far as the next news, or gives NULL if there is none. It holds until the next call of this.
KM_CLIENT_API const km_client_news *km_client_next(km_client *client);

// The name of one of the server's models, or NULL past the last. From CONNECTED to DISCONNECTED.
KM_CLIENT_API const char *km_client_offer(const km_client *client, uint32_t index);

// What the server allows this connection. The client keeps to it: a spawn too many is GONE, a path too long
// is refused in its REPLY, and requests that come too fast wait.
typedef struct km_client_terms {
    uint32_t is_viewer;  // Not 0: it may only watch.
    uint32_t characters; // That it may own at once.
    uint32_t path_points, commands_per_second, message_bytes;
    uint32_t take_bytes; // 0 if it takes no mocap.
} km_client_terms;

// NULL except from CONNECTED to DISCONNECTED.
KM_CLIENT_API const km_client_terms *km_client_terms_of(const km_client *client);

// Totals of what has been received. Bytes are WebSocket payload.
typedef struct km_client_traffic {
    uint64_t frames;
    uint64_t frame_bytes; // Ticks, pongs and replies to commands.
    uint64_t setup_bytes; // All else, but for
    uint64_t image_bytes; // the blobs of looks.
} km_client_traffic;

KM_CLIENT_API const km_client_traffic *km_client_count(const km_client *client);

// Drawing --------------------------------------------------------------------------------------------------

typedef struct km_client_parameter {
    const char *name, *unit;
    float minimum, maximum, initial;
    uint32_t reserved;
} km_client_parameter;

typedef struct km_client_motion {
    const char *name;
    const km_client_parameter *parameters;
    uint32_t parameter_count; // At most 3.
    uint32_t loops;
    float seconds;
    uint32_t reserved;
} km_client_motion;

enum { KM_CLIENT_OPAQUE, KM_CLIENT_MASK, KM_CLIENT_BLEND };
enum { KM_CLIENT_REPEAT, KM_CLIENT_CLAMP, KM_CLIENT_MIRROR };

// A run of triangles with one material, as in glTF 2.0.
typedef struct km_client_section {
    const char *name;
    const uint8_t *image; // A whole PNG or JPEG file, in sRGB; or NULL. Sections may share one.
    uint32_t image_size;
    uint32_t first_triangle, triangle_count;
    float colour[4]; // Linear. It multiplies the image and the vertex colours.
    float metallic, roughness, alpha_cutoff;
    uint32_t alpha_mode, double_sided;
    uint32_t wrap[2];
} km_client_section;

// What all characters of one kind share. Its first `source_vertex_count` vertices are those of the files that
// it was built from, in their order. The others are copies for UV seams.
typedef struct km_client_model {
    const char *name;
    const uint32_t *triangles;         // Three vertex numbers each.
    const float *uvs;                  // Two for each vertex, or NULL.
    const uint8_t *colours;            // sRGB red, green, blue and alpha for each vertex, or NULL.
    const km_client_section *sections; // They cover all the triangles.
    const km_client_motion *motions;
    uint64_t checksum; // Tells one build from another.
    uint32_t vertex_count, source_vertex_count, triangle_count, section_count, motion_count;
    uint32_t level_count;
    uint32_t has_basis;
    float height; // Standing, in the space's units.
    uint32_t can_plan;
    // Not 0: each frame is a km_client_mesh of its own. Then there are no triangles or sections here, and the
    // counts of vertices and triangles are the most that any frame has.
    uint32_t meshes;
    uint32_t can_drive;
    uint32_t has_looks; // Moving textures, or camera images.
} km_client_model;

// One frame of a model that has `meshes`. An id stands for the same content as long as the client lasts, so
// what has not changed need not be uploaded again.
typedef struct km_client_mesh {
    const km_client_section *sections; // They cover all the triangles, and hold this frame's images.
    const uint64_t *image_ids;         // One for each section; 0 if it has no image.
    uint64_t id;                       // Of the vertices and triangles.
    uint32_t vertex_count, triangle_count, section_count;
    uint32_t has_uvs, has_colours;
    uint32_t reserved;
} km_client_mesh;

enum { KM_CLIENT_MOST_LOOKS = 4 };

// The captured frames whose appearance a frame shows, the heaviest first. The weights sum to 1.
typedef struct km_client_looks {
    uint32_t count;
    uint32_t numbers[KM_CLIENT_MOST_LOOKS];
    float weights[KM_CLIENT_MOST_LOOKS];
    uint32_t reserved;
} km_client_looks;

// A character's latest frame.
typedef struct km_client_state {
    const km_client_model *model;
    uint64_t tick;
    double seconds;      // On the session's clock.
    km_client_view view; // The one in force, which the server may have lowered.
    uint32_t has_frame;
    uint32_t motion;     // The one with the most weight,
    float parameters[3]; // and its parameters.
    uint32_t is_own;
    const char *label;          // That its owner gave it.
    const char *identity;       // The same for all in the room. It lasts until a fresh start.
    const km_client_mesh *mesh; // If the model has `meshes`, and there is a frame. It holds until the next.
    km_client_looks looks;      // None, unless the options ask for them and the model has them.
} km_client_state;

// NULL before SPAWNED or ARRIVED. It holds, and is kept current, as long as the character. Its model holds
// until the next of those.
KM_CLIENT_API const km_client_state *km_client_state_of(const km_client *client, uint32_t character);

// Where to put a frame. Each vertex gets three floats in each buffer that is not NULL; bytes between are left
// alone.
typedef struct km_client_buffers {
    void *positions, *normals;
    uint32_t position_stride, normal_stride; // Bytes from one vertex to the next. 0 means 12.
    uint32_t vertex_capacity;
    uint32_t in_world; // 0: in the character's own frame, to be drawn at its placement.
    float lag;         // From 0, the latest frame, to 1, the one before: for drawing between ticks.
    uint32_t reserved;
} km_client_buffers;

typedef struct km_client_placement {
    double position[3];
    float rotation[4]; // A quaternion: x, y, z, w.
} km_client_placement;

// Needs a frame. `placement` may be NULL. Allocates nothing. Of a model that has `meshes`, it gives only the
// placement.
KM_CLIENT_API km_client_status km_client_read(km_client *client, uint32_t character,
                                              const km_client_buffers *buffers,
                                              km_client_placement *placement);

// Where to put a km_client_mesh. Any buffer may be NULL. Those for what the frame lacks are left alone.
typedef struct km_client_mesh_buffers {
    km_client_buffers vertices;        // Its `lag` is not used: meshes cannot be blended.
    void *uvs;                         // Two floats for each vertex.
    void *colours;                     // sRGB red, green, blue and alpha for each vertex, a byte each.
    uint32_t *triangles;               // Three vertex numbers each.
    uint32_t uv_stride, colour_stride; // 0 means 8, and 4.
    uint32_t triangle_capacity;
    uint32_t reserved;
} km_client_mesh_buffers;

// As km_client_read(), for the state's `mesh`. Normals are smooth across seams.
KM_CLIENT_API km_client_status km_client_read_mesh(km_client *client, uint32_t character,
                                                   const km_client_mesh_buffers *buffers,
                                                   km_client_placement *placement);

// Moving appearance ----------------------------------------------------------------------------------------
// docs/appearance.md has the method, and the formula for a shader.

// A whole PNG or JPEG file. All zeros if there is none.
typedef struct km_client_image {
    const uint8_t *bytes;
    uint32_t size, width, height;
    uint32_t reserved;
} km_client_image;

// What one camera saw, in the character's own frame.
typedef struct km_client_shot {
    km_client_image image;
    float matrix[12]; // Three rows of four, from (x, y, z, 1) to (u d, v d, d), where d is the depth.
    float position[3];
    uint32_t camera;
} km_client_shot;

// As much of one look as has come.
typedef struct km_client_look {
    km_client_image texture; // In place of every section's image. It may later be replaced by a larger one.
    km_client_image flow;
    const km_client_shot *shots; // These two come only if you ask.
    const float *shape;  // What the shots are of: x, y, z for each vertex. NULL if the model has `meshes`.
    float flow_units[2]; // What one step of the flow's red is in u, and of its green in v.
    uint32_t shot_count;
    uint32_t next;          // The look that usually follows.
    uint32_t has_texture;   // 0 if none will come, since the model has only camera images.
    uint32_t is_whole;      // It has its largest texture, and any flow,
    uint32_t has_all_shots; // and its shots and shape too.
    uint32_t reserved;
} km_client_look;

// NULL until the model's list has come, and past its last look. What it points to holds until
// km_client_next().
KM_CLIENT_API const km_client_look *km_client_look_of(const km_client *client, uint32_t character,
                                                      uint32_t look);

// Looks are fetched ahead as they play. This has one made whole before any other, and with `with_shots` not
// 0, given its shots. Unless it is so already, LOOKS follows. It outlasts a loss of the connection.
KM_CLIENT_API km_client_status km_client_fetch_look(km_client *client, uint32_t character, uint32_t look,
                                                    uint32_t with_shots);

// Where to put a texture, of any size: sRGB red, green, blue and alpha, a byte each.
typedef struct km_client_pixels {
    void *rgba;
    uint32_t width, height;
    uint32_t stride;    // Bytes from one row to the next. 0 means 4 times the width.
    uint32_t bottom_up; // Not 0: the image's bottom row comes first, as OpenGL and Unity want it.
} km_client_pixels;

// Decodes and blends looks; with NULL, those of the latest frame. Any that have not come or are damaged are
// left out. If none is left it fails: go on showing the last texture, or the sections' own images. It
// allocates, and takes milliseconds.
KM_CLIENT_API km_client_status km_client_read_texture(km_client *client, uint32_t character,
                                                      const km_client_looks *looks,
                                                      const km_client_pixels *pixels);

// With a socket of your own --------------------------------------------------------------------------------
// Call km_client_start() as you begin to connect. On DISCONNECTED, close the socket and begin again when it
// says.

KM_CLIENT_API void km_client_start(km_client *client);

// Tells the time, on any clock that never jumps. Call it once a picture, connected or not: pings, the pace of
// requests and the age of commands go by it. A pause between two calls counts for at most half a second.
KM_CLIENT_API void km_client_set_time(km_client *client, double seconds);

// Says that part of a message has come, so that a long one on a thin link is not taken for silence.
KM_CLIENT_API void km_client_receiving(km_client *client);

// Takes your characters out of the room, where they would otherwise wait 3 s for you. Carry on as usual until
// DISCONNECTED, and then close the socket. The client keeps them, and a later connection resumes them.
// Between connections it does nothing.
KM_CLIENT_API void km_client_leave(km_client *client);

// Takes a copy of one whole binary message. It is decoded by km_client_next().
KM_CLIENT_API km_client_status km_client_feed(km_client *client, const void *bytes, uint32_t size);

// Says that the socket has closed, or has failed to open. `code` is its close code, or 1006 if it had none;
// 1000 means that there is to be no other try. `reason` may be NULL. Harmless after DISCONNECTED.
KM_CLIENT_API void km_client_closed(km_client *client, uint32_t code, const char *reason);

// The next binary message to send, or NULL if there is none. It holds until the next call of this. While the
// socket is open, send them all after making requests and after taking news.
KM_CLIENT_API const uint8_t *km_client_output(km_client *client, uint32_t *size);

// With the ready one ---------------------------------------------------------------------------------------
// These are in a library of their own, kinemesh-socket. It turns off libwebsockets' log, and libwebsockets
// makes the process ignore SIGPIPE. Only looking up a host's name can block for longer than was asked.

typedef struct km_client_socket km_client_socket;

// `url` is ws://HOST:PORT/stream or wss://, with ?room=NAME for a room. Gives NULL only for lack of memory:
// all else is news. It connects, and reconnects, in km_client_socket_next(). The client must outlive it.
KM_CLIENT_API km_client_socket *km_client_socket_open(km_client *client, const char *url);

// wss checks the server's certificate and name against the system's authorities. This puts those of a PEM
// file in their place. Call it before km_client_socket_next(). The only failure is lack of memory.
KM_CLIENT_API km_client_status km_client_socket_trust(km_client_socket *socket, const char *ca_file);

// In a room, it first waits up to a second for km_client_leave(). News that has not been taken is dropped.
// The client keeps its characters for another socket. Harmless on NULL.
KM_CLIENT_API void km_client_socket_close(km_client_socket *socket);

// Sends and receives until there is news, for up to `seconds`. An engine calls it with 0, once a picture,
// until it gives NULL.
KM_CLIENT_API const km_client_news *km_client_socket_next(km_client_socket *socket, double seconds);

#ifdef __cplusplus
}
#endif

#endif
