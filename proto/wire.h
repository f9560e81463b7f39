// What both ends need to turn the core's types into messages and back. Needs only libc and protobuf-c.
#ifndef KM_PROTO_WIRE_H
#define KM_PROTO_WIRE_H

#include <kinemesh/player.h>

#include <kinemesh.pb-c.h>

#define KM_WIRE_STEPS_PER_METRE 10000.0 // Of Frame.x and Frame.z.
#define KM_WIRE_MAX_EVENTS 32           // In one Frame.

// A Command, with room for all that it points to.
typedef struct km_wire_command {
    Kinemesh__Command message;
    union {
        Kinemesh__PlayMotion motion;
        Kinemesh__SetParameters set;
        Kinemesh__FollowPath path;
        Kinemesh__GoTo go_to;
        Kinemesh__Head head;
        Kinemesh__Reach reach;
    };
    Kinemesh__NamedValue values[KM_MAX_PARAMETERS], *value_list[KM_MAX_PARAMETERS];
    Kinemesh__FloorPoint points[KM_MAX_PATH_POINTS], *point_list[KM_MAX_PATH_POINTS];
} km_wire_command;

// Fills in the action of wire->message, which borrows the names in `command`.
void km_command_to_wire(const km_command *command, km_wire_command *wire);

// Fails if it does not fit.
km_status km_name_from_text(const char *text, char name[KM_NAME_SIZE], km_error *error);

// Fails if the action is unknown, or if a name or a list does not fit a km_command.
km_status km_command_from_wire(const Kinemesh__Command *message, km_command *command, km_error *error);

Kinemesh__Event km_event_to_wire(km_event event);

// False for a kind that this release does not know.
bool km_event_from_wire(const Kinemesh__Event *message, km_event *event);

// Replaces every byte that is not part of a UTF-8 character with '?'. protobuf-c passes such bytes on, but
// other decoders refuse the whole message.
void km_make_utf8(char *text);

#endif
