// The models that a client has been told of, and its characters: what the application wants of each, and what
// the server has been told. Whatever differs is sent when its turn comes, so a new connection needs no other
// record.
#ifndef KM_CLIENTS_CAST_H
#define KM_CLIENTS_CAST_H

#include "clients/c/errands.h"
#include "clients/c/mesh_surface.h"
#include "clients/c/surface.h"
#include "clients/c/wardrobe.h"

#define KM_MOST_MEMBERS 65536
#define KM_MOST_SNAPSHOT_BYTES 2048
#define KM_NO_INSTANCE UINT32_MAX

// One build of one model.
typedef struct km_kit {
    struct km_kit *next;
    Kinemesh__ServerMessage *message;
    km_asset asset;
    km_model model;
    km_surface_scratch scratch;
    km_mesh_scratch mesh_scratch; // In its place, for the mesh stream.
    bool fetching;                // Its basis.
    km_wardrobe wardrobe;
} km_kit;

// Another's character is wanted from the end of a connection until it arrives again.
typedef enum km_member_stage { KM_MEMBER_WANTED, KM_MEMBER_SPAWNING, KM_MEMBER_LIVE } km_member_stage;

typedef struct km_member {
    uint32_t handle; // Its slot, under a count of 16 bits that makes a stale one harmless.
    char model[KM_NAME_SIZE], label[KM_NAME_SIZE], identity[KM_NAME_SIZE];
    km_placement placement;             // Where to spawn it.
    km_client_view view;                // As wanted.
    km_client_view granted;             // The last that the server took.
    bool view_is_unsent, view_is_asked; // The second: by the application, which gets news of it.
    bool removed;                       // By the application.

    ProtobufCBinaryData snapshot;
    km_errands unsaved; // Commands that have been carried out since the snapshot.
    uint32_t refusals;  // Of its return, in a row,
    double next_try;    // and when to ask again, on the client's clock.

    bool awaits_plan; // The server is preparing a plan or a drive that it is to perform.

    km_member_stage stage;
    uint32_t instance; // The server's number, while it is live.
    km_kit *kit;       // From when it was first live.
    km_replica replica;
    km_client_state state;
} km_member;

// A list that grows, with NULL in its gaps.
typedef struct km_members {
    km_member **items;
    uint32_t capacity;
} km_members;

// Start from {0}.
typedef struct km_cast {
    km_kit *kits; // The newest first.
    km_members by_slot, by_instance;
    uint16_t generation;
} km_cast;

void km_cast_close(km_cast *cast);

// Takes over a message that holds a Description, even if it fails. A build that is known keeps its kit.
km_status km_cast_describe(km_cast *cast, Kinemesh__ServerMessage *message, const km_engine_space *space,
                           km_error *error);

km_status km_cast_add(km_cast *cast, bool is_own, km_member **member, km_error *error);
void km_cast_drop(km_cast *cast, km_member *member);

// Makes a member live, as the server's `instance`, with the newest model of that name.
km_status km_cast_seat(km_cast *cast, km_member *member, uint32_t instance, const char *model,
                       km_error *error);

// Makes it wanted again, where it last stood.
void km_cast_unseat_member(km_cast *cast, km_member *member);

// For when the connection has ended: does so with all.
void km_cast_unseat(km_cast *cast);

// Copies it. A size of 0 forgets the last.
km_status km_member_keep_snapshot(km_member *member, const uint8_t *bytes, size_t size, km_error *error);

// Changes its wanted view to the nearest that its model has.
void km_member_fit_view(km_member *member);

// Each gives NULL if there is none.
km_kit *km_cast_kit(const km_cast *cast, const char *name);
km_member *km_cast_member(const km_cast *cast, uint32_t handle);
km_member *km_cast_instance(const km_cast *cast, uint32_t instance);

#endif
