#include "clients/c/drives.h"

#include "base/fail.h"
#include "clients/c/commands.h"
#include "clients/c/outbox.h"
#include "clients/c/plans.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SKELETONS = 64, MOST_NAMES = 64, LONGEST_NAME = 2 * KM_NAME_SIZE, MOST_TAKE_BYTES = 1 << 30 };

// Enough to fill a long link, and few enough that acknowledgements do not wait long behind them.
enum { MOST_OPEN_PARTS = 16 };

// Bounds on the bytes of a Skeleton, of a name without its text, and of the message around either or a part.
enum { SKELETON_BYTES = 220, NAME_OVERHEAD_BYTES = 3, MESSAGE_OVERHEAD_BYTES = 32 + KM_NAME_SIZE };

static char *names_of(km_drive_query *query) {
    return (char *)(query->skeletons + query->skeleton_count);
}

// Leaves room for the names and the take that `head` counts.
static km_status create(const km_engine_space *space, km_drive_query head,
                        const km_client_skeleton *skeletons, km_drive_query **query, km_error *error) {
    if (head.skeleton_count > (skeletons ? MOST_SKELETONS : 0)) {
        return KM_FAIL(error, KM_ERROR_INVALID, "a request has up to %d skeletons, not %u%s", MOST_SKELETONS,
                       head.skeleton_count, skeletons ? "" : " at NULL");
    }
    head.size = sizeof head + head.skeleton_count * sizeof *skeletons + head.name_bytes + head.take_size;
    km_drive_query *made = calloc(1, head.size);
    if (!made) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory");
    }
    *made = head;
    for (uint32_t i = 0; i < head.skeleton_count; i++) {
        made->skeletons[i].seconds = skeletons[i].seconds;
        for (int joint = 0; joint < KM_CLIENT_JOINT_COUNT; joint++) {
            km_point_from_engine(space, skeletons[i].joints[joint], made->skeletons[i].joints[joint]);
        }
    }
    *query = made;
    return KM_OK;
}

static km_status measure_names(const km_client_drive_request *request, uint32_t *bytes, km_error *error) {
    if (request->name_count > MOST_NAMES) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%u joints are named, but the most is %d",
                       request->name_count, MOST_NAMES);
    }
    for (uint32_t i = 0; i < request->name_count; i++) {
        if (!request->names || !request->names[i] || strlen(request->names[i]) > LONGEST_NAME) {
            return KM_FAIL(error, KM_ERROR_INVALID, "name %u is NULL, or has over %d bytes", i, LONGEST_NAME);
        }
        *bytes += (uint32_t)strlen(request->names[i]) + 1;
    }
    return KM_OK;
}

km_status km_drive_query_create(const km_engine_space *space, const km_client_drive_request *request,
                                km_drive_query **query, km_error *error) {
    km_drive_query head = {.skeleton_count = request->sample_count,
                           .name_count = request->name_count,
                           .take_size = request->take ? request->take_size : 0,
                           .lookahead_ms = request->lookahead_ms,
                           .mends = request->mend != 0};
    if ((head.take_size > 0) == (head.skeleton_count > 0)) {
        return KM_FAIL(error, KM_ERROR_INVALID, "a drive has either a take or samples of live joints");
    }
    if (head.take_size > MOST_TAKE_BYTES) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "the take has %u bytes, which no server takes", head.take_size);
    }
    KM_TRY(measure_names(request, &head.name_bytes, error));
    KM_TRY(create(space, head, request->samples, query, error));
    char *next = names_of(*query);
    for (uint32_t i = 0; i < head.name_count; i++) {
        size_t size = strlen(request->names[i]) + 1;
        km_make_utf8(memcpy(next, request->names[i], size));
        next += size;
    }
    if (request->take) {
        memcpy(next, request->take, head.take_size);
    }
    return KM_OK;
}

km_status km_joints_query_create(const km_engine_space *space, const km_client_skeleton *skeletons,
                                 uint32_t count, bool is_last, km_drive_query **query, km_error *error) {
    return create(space, (km_drive_query){.skeleton_count = count, .is_last = is_last}, skeletons, query,
                  error);
}

static uint32_t message_limit(const km_client *client) {
    uint32_t limit = client->line.terms.message_bytes;
    return limit < KM_MOST_OUTPUT_BYTES ? limit : KM_MOST_OUTPUT_BYTES;
}

const char *km_drives_obstacle(const km_client *client, const km_errand *errand) {
    const km_drive_query *query = errand->mocap;
    uint32_t size = MESSAGE_OVERHEAD_BYTES + query->skeleton_count * SKELETON_BYTES +
                    query->name_count * NAME_OVERHEAD_BYTES + query->name_bytes;
    if (client->line.terms.take_bytes == 0) {
        return "the server takes no mocap";
    }
    if (query->take_size > client->line.terms.take_bytes) {
        return "the take is larger than the server takes";
    }
    return size < message_limit(client) ? NULL : "the request is larger than the server takes";
}

static size_t send_part(km_client *client, km_drive_query *query) {
    km_upload *upload = &client->line.upload;
    uint32_t left = query->take_size - upload->sent_bytes,
             most = message_limit(client) - MESSAGE_OVERHEAD_BYTES;
    Kinemesh__SendTake part = KINEMESH__SEND_TAKE__INIT;
    part.id = km_request_open(client, (km_open_request){KM_OPEN_PART});
    part.offset = upload->sent_bytes;
    part.data.data = (uint8_t *)names_of(query) + query->name_bytes + part.offset;
    part.data.len = left < most ? left : most;
    upload->sent_bytes += (uint32_t)part.data.len;
    upload->open_parts++;
    return km_pack(client, &KM_CLIENT_MESSAGE(SEND_TAKE, .send_take = &part));
}

typedef struct wire_skeletons {
    Kinemesh__Skeleton messages[MOST_SKELETONS], *list[MOST_SKELETONS];
} wire_skeletons;

static Kinemesh__Skeleton **list_skeletons(km_drive_query *query, wire_skeletons *wire) {
    for (uint32_t i = 0; i < query->skeleton_count; i++) {
        wire->list[i] = &wire->messages[i];
        kinemesh__skeleton__init(wire->list[i]);
        wire->list[i]->time = query->skeletons[i].seconds;
        wire->list[i]->joints = (float *)query->skeletons[i].joints;
        wire->list[i]->n_joints = 3 * (size_t)KM_CLIENT_JOINT_COUNT;
    }
    return wire->list;
}

static size_t send_joints(km_client *client, km_errand *errand, const km_member *performer) {
    wire_skeletons skeletons;
    Kinemesh__SendJoints joints = KINEMESH__SEND_JOINTS__INIT;
    joints.id = km_request_open(client, (km_open_request){KM_OPEN_JOINTS, errand->handle, errand});
    joints.instance = performer->instance;
    joints.n_skeletons = errand->mocap->skeleton_count;
    joints.skeletons = list_skeletons(errand->mocap, &skeletons);
    joints.last = errand->mocap->is_last;
    return km_pack(client, &KM_CLIENT_MESSAGE(SEND_JOINTS, .send_joints = &joints));
}

static size_t send_drive(km_client *client, km_errand *errand, km_member *performer) {
    km_drive_query *query = errand->mocap;
    wire_skeletons skeletons;
    char *names[MOST_NAMES];
    for (uint32_t i = 0; i < query->name_count; i++) {
        names[i] = i == 0 ? names_of(query) : names[i - 1] + strlen(names[i - 1]) + 1;
    }
    Kinemesh__Drive drive = KINEMESH__DRIVE__INIT;
    drive.id = km_request_open(client, (km_open_request){KM_OPEN_DRIVE, errand->handle, errand});
    drive.character = performer->model;
    drive.instance = performer->instance;
    drive.n_samples = query->skeleton_count;
    drive.samples = list_skeletons(query, &skeletons);
    drive.lookahead_ms = query->lookahead_ms;
    drive.n_names = query->name_count;
    drive.names = names;
    drive.mend = query->mends;
    km_plans_open(client, performer);
    return km_pack(client, &KM_CLIENT_MESSAGE(DRIVE, .drive = &drive));
}

size_t km_drives_ask(km_client *client, km_member *performer) {
    km_errand *errand = client->errands.first;
    km_drive_query *query = errand->mocap;
    km_upload *upload = &client->line.upload;
    if (errand->kind == KM_ERRAND_JOINTS) {
        return send_joints(client, km_errands_pop(&client->errands), performer);
    }
    // The answers to an abandoned take must not be taken for this one's.
    if (upload->owner != errand->serial + 1 && upload->open_parts == 0) {
        *upload = (km_upload){errand->serial + 1};
    }
    if (upload->owner != errand->serial + 1) {
        return 0;
    }
    if (*upload->refusal.message) {
        query->refusal = upload->refusal;
        km_command_drop(client, km_errands_pop(&client->errands), query->refusal.message);
        return 0;
    }
    if (upload->sent_bytes < query->take_size) {
        return upload->open_parts < MOST_OPEN_PARTS ? send_part(client, query) : 0;
    }
    return upload->open_parts == 0 && client->line.open_plans < KM_MOST_OPEN_PLANS
               ? send_drive(client, km_errands_pop(&client->errands), performer)
               : 0;
}

void km_drives_hear_part(km_client *client, const char *refusal) {
    km_upload *upload = &client->line.upload;
    upload->open_parts--;
    if (refusal && !*upload->refusal.message) {
        km_error_set(&upload->refusal, KM_ERROR_INVALID, "%s", refusal);
        km_make_utf8(upload->refusal.message);
    }
}

static km_status read_driving(km_client *client, const Kinemesh__Driving *wire, km_error *error) {
    KM_TRY(km_renew_news_block(client, sizeof(km_client_driving), error));
    for (size_t i = 0; i < wire->n_warnings; i++) {
        km_make_printable(wire->warnings[i]);
        km_make_utf8(wire->warnings[i]);
    }
    *(km_client_driving *)client->news_block = (km_client_driving){
        (const char *const *)wire->warnings, (uint32_t)wire->n_warnings, wire->frames, wire->seconds};
    return KM_OK;
}

km_status km_drives_hear_drive(km_client *client, const km_errand *errand, const Kinemesh__Reply *reply,
                               const char *refusal, km_error *error) {
    KM_TRY(refusal ? KM_OK : read_driving(client, reply->driving, error));
    km_plans_close(client, errand);
    client->news = (km_client_news){KM_CLIENT_DRIVE, errand->handle, .text = refusal, .tag = errand->tag,
                                    .driving = refusal ? NULL : client->news_block};
    return KM_OK;
}
