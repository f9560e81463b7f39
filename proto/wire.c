#include "proto/wire.h"

#include "base/fail.h"

#include <string.h>

static const Kinemesh__EventKind event_kinds[] = {
    [KM_EVENT_MOTION_STARTED] = KINEMESH__EVENT_KIND__EVENT_KIND_MOTION_STARTED,
    [KM_EVENT_MOTION_ENDED] = KINEMESH__EVENT_KIND__EVENT_KIND_MOTION_ENDED,
    [KM_EVENT_FOOT_DOWN] = KINEMESH__EVENT_KIND__EVENT_KIND_FOOT_DOWN,
    [KM_EVENT_PATH_FINISHED] = KINEMESH__EVENT_KIND__EVENT_KIND_PATH_FINISHED,
    [KM_EVENT_PLAN_STARTED] = KINEMESH__EVENT_KIND__EVENT_KIND_PLAN_STARTED,
    [KM_EVENT_PLAN_FINISHED] = KINEMESH__EVENT_KIND__EVENT_KIND_PLAN_FINISHED,
    [KM_EVENT_DRIVE_STARTED] = KINEMESH__EVENT_KIND__EVENT_KIND_DRIVE_STARTED,
    [KM_EVENT_DRIVE_FINISHED] = KINEMESH__EVENT_KIND__EVENT_KIND_DRIVE_FINISHED,
    [KM_EVENT_DRIVE_UNLIKE] = KINEMESH__EVENT_KIND__EVENT_KIND_DRIVE_UNLIKE,
};

static Kinemesh__NamedValue **write_values(const km_command *command, km_wire_command *wire, size_t *count) {
    for (uint32_t i = 0; i < command->value_count; i++) {
        kinemesh__named_value__init(&wire->values[i]);
        wire->values[i].name = (char *)command->values[i].name;
        wire->values[i].value = command->values[i].value;
        wire->value_list[i] = &wire->values[i];
    }
    *count = command->value_count;
    return wire->value_list;
}

static Kinemesh__FloorPoint **write_points(const km_command *command, km_wire_command *wire, size_t *count) {
    for (uint32_t i = 0; i < command->point_count; i++) {
        kinemesh__floor_point__init(&wire->points[i]);
        wire->points[i].x = command->points[i].x;
        wire->points[i].z = command->points[i].z;
        wire->point_list[i] = &wire->points[i];
    }
    *count = command->point_count;
    return wire->point_list;
}

void km_command_to_wire(const km_command *command, km_wire_command *wire) {
    Kinemesh__Command *message = &wire->message;
    kinemesh__command__init(message);
    switch (command->kind) {
    case KM_COMMAND_MOTION:
        message->action_case = KINEMESH__COMMAND__ACTION_MOTION;
        kinemesh__play_motion__init(message->motion = &wire->motion);
        wire->motion.name = (char *)command->motion;
        wire->motion.values = write_values(command, wire, &wire->motion.n_values);
        break;
    case KM_COMMAND_SET:
        message->action_case = KINEMESH__COMMAND__ACTION_SET;
        kinemesh__set_parameters__init(message->set = &wire->set);
        wire->set.values = write_values(command, wire, &wire->set.n_values);
        break;
    case KM_COMMAND_PATH:
        message->action_case = KINEMESH__COMMAND__ACTION_PATH;
        kinemesh__follow_path__init(message->path = &wire->path);
        wire->path.points = write_points(command, wire, &wire->path.n_points);
        wire->path.values = write_values(command, wire, &wire->path.n_values);
        break;
    case KM_COMMAND_GO_TO:
        message->action_case = KINEMESH__COMMAND__ACTION_GO_TO;
        kinemesh__go_to__init(message->go_to = &wire->go_to);
        wire->go_to.x = command->target[0];
        wire->go_to.z = command->target[2];
        wire->go_to.values = write_values(command, wire, &wire->go_to.n_values);
        break;
    case KM_COMMAND_HEAD:
        message->action_case = KINEMESH__COMMAND__ACTION_HEAD;
        kinemesh__head__init(message->head = &wire->head);
        wire->head.values = write_values(command, wire, &wire->head.n_values);
        break;
    case KM_COMMAND_REACH:
        message->action_case = KINEMESH__COMMAND__ACTION_REACH;
        kinemesh__reach__init(message->reach = &wire->reach);
        wire->reach.x = command->target[0];
        wire->reach.y = command->target[1];
        wire->reach.z = command->target[2];
        break;
    }
}

km_status km_name_from_text(const char *text, char name[KM_NAME_SIZE], km_error *error) {
    size_t length = strlen(text);
    if (length >= KM_NAME_SIZE) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "a name has %zu bytes, but the most is %d", length,
                       KM_NAME_SIZE - 1);
    }
    memcpy(name, text, length + 1);
    return KM_OK;
}

static km_status read_values(Kinemesh__NamedValue *const *values, size_t count, km_command *command,
                             km_error *error) {
    if (count > KM_MAX_PARAMETERS) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "the command has %zu values, but the most is %d", count,
                       KM_MAX_PARAMETERS);
    }
    for (size_t i = 0; i < count; i++) {
        KM_TRY(km_name_from_text(values[i]->name, command->values[i].name, error));
        command->values[i].value = values[i]->value;
    }
    command->value_count = (uint32_t)count;
    return KM_OK;
}

static km_status read_path(const Kinemesh__FollowPath *path, km_command *command, km_error *error) {
    if (path->n_points > KM_MAX_PATH_POINTS) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "the path has %zu points, but the most is %d", path->n_points,
                       KM_MAX_PATH_POINTS);
    }
    for (size_t i = 0; i < path->n_points; i++) {
        command->points[i] = (km_floor_point){path->points[i]->x, path->points[i]->z};
    }
    command->point_count = (uint32_t)path->n_points;
    return read_values(path->values, path->n_values, command, error);
}

km_status km_command_from_wire(const Kinemesh__Command *message, km_command *command, km_error *error) {
    switch (message->action_case) {
    case KINEMESH__COMMAND__ACTION_MOTION:
        *command = (km_command){.kind = KM_COMMAND_MOTION};
        KM_TRY(km_name_from_text(message->motion->name, command->motion, error));
        return read_values(message->motion->values, message->motion->n_values, command, error);
    case KINEMESH__COMMAND__ACTION_SET:
        *command = (km_command){.kind = KM_COMMAND_SET};
        return read_values(message->set->values, message->set->n_values, command, error);
    case KINEMESH__COMMAND__ACTION_PATH:
        *command = (km_command){.kind = KM_COMMAND_PATH};
        return read_path(message->path, command, error);
    case KINEMESH__COMMAND__ACTION_GO_TO:
        *command =
            (km_command){.kind = KM_COMMAND_GO_TO, .target = {message->go_to->x, 0, message->go_to->z}};
        return read_values(message->go_to->values, message->go_to->n_values, command, error);
    case KINEMESH__COMMAND__ACTION_HEAD:
        *command = (km_command){.kind = KM_COMMAND_HEAD};
        return read_values(message->head->values, message->head->n_values, command, error);
    case KINEMESH__COMMAND__ACTION_REACH:
        *command = (km_command){.kind = KM_COMMAND_REACH,
                                .target = {message->reach->x, message->reach->y, message->reach->z}};
        return KM_OK;
    default:
        return KM_FAIL(error, KM_ERROR_INVALID, "the command has no action that this server knows");
    }
}

Kinemesh__Event km_event_to_wire(km_event event) {
    Kinemesh__Event message = KINEMESH__EVENT__INIT;
    message.kind = event_kinds[event.kind];
    message.subject = event.subject;
    message.x = event.x;
    message.z = event.z;
    return message;
}

bool km_event_from_wire(const Kinemesh__Event *message, km_event *event) {
    for (size_t kind = 0; kind < sizeof event_kinds / sizeof event_kinds[0]; kind++) {
        if (event_kinds[kind] == message->kind) {
            *event = (km_event){(km_event_kind)kind, message->subject, message->x, message->z};
            return true;
        }
    }
    return false;
}

// The length of the UTF-8 character at `text`, or 0 if there is none (RFC 3629).
static int character_length(const unsigned char *text) {
    static const uint32_t least_code[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    if (text[0] < 0x80) {
        return 1;
    }
    if (text[0] < 0xc0 || text[0] >= 0xf8) {
        return 0;
    }
    int length = text[0] < 0xe0 ? 2 : text[0] < 0xf0 ? 3 : 4;
    uint32_t code = text[0] & (0x7fU >> length);
    for (int i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80) {
            return 0;
        }
        code = code << 6 | (text[i] & 0x3f);
    }
    bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return code >= least_code[length] && code <= 0x10ffff && !surrogate ? length : 0;
}

void km_make_utf8(char *text) {
    while (*text) {
        int length = character_length((const unsigned char *)text);
        if (length == 0) {
            *text++ = '?';
        }
        text += length;
    }
}
