#include "server/drives.h"

#include "base/fail.h"
#include "server/errands.h"
#include "server/replies.h"
#include "server/requests.h"

enum { MOST_SAMPLES = 64, LONGEST_LOOKAHEAD_MS = 1000 };
enum { MOST_UPLOADED_BYTES = 256 << 20 }; // Of all connections together.

static km_status add_part(km_connection *connection, const Kinemesh__SendTake *part, km_error *error) {
    km_buffer *upload = &connection->upload;
    KM_TRY(km_request_check_role(connection, error));
    if (part->offset == 0) {
        km_hub_forget_upload(connection->hub, upload);
    }
    if (part->offset != upload->size) {
        return KM_FAIL(error, KM_ERROR_INVALID, "a part of a take is for byte %u, but %zu have come",
                       part->offset, upload->size);
    }
    if (upload->size + part->data.len > KM_MAX_TAKE_BYTES) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "the take has over %d bytes. Cut it, or send its joints",
                       KM_MAX_TAKE_BYTES);
    }
    if (connection->hub->counts.uploaded_bytes + part->data.len > MOST_UPLOADED_BYTES) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "the server has no room for more takes. Try again later");
    }
    km_buffer_append(upload, part->data.data, part->data.len);
    connection->hub->counts.uploaded_bytes += part->data.len;
    return KM_OK;
}

// After a refusal nothing is kept, so that no Drive plays a file that was cut short.
void km_request_upload(km_connection *connection, const Kinemesh__SendTake *part) {
    km_error error;
    if (add_part(connection, part, &error) == KM_OK) {
        km_reply_done(connection, part->id);
    } else {
        km_hub_forget_upload(connection->hub, &connection->upload);
        km_reply_refusal(connection, part->id, &error);
    }
}

static km_status read_skeleton(const Kinemesh__Skeleton *message, km_skeleton *skeleton, km_error *error) {
    if (message->n_joints != 3 * (size_t)KM_JOINT_COUNT) {
        return KM_FAIL(error, KM_ERROR_INVALID, "a skeleton has %zu numbers, not 3 for each of %d joints",
                       message->n_joints, KM_JOINT_COUNT);
    }
    memcpy(skeleton->joints, message->joints, sizeof skeleton->joints);
    return KM_OK;
}

static km_status read_source(km_connection *connection, const Kinemesh__Drive *drive,
                             km_rehearsal *rehearsal) {
    km_error *error = &rehearsal->errand.error;
    if (drive->n_samples > MOST_SAMPLES || drive->lookahead_ms > LONGEST_LOOKAHEAD_MS) {
        return KM_FAIL(error, KM_ERROR_LIMIT,
                       "a Drive may have %d samples and look %d ms ahead, not %zu and %u", MOST_SAMPLES,
                       LONGEST_LOOKAHEAD_MS, drive->n_samples, drive->lookahead_ms);
    }
    rehearsal->lookahead = drive->lookahead_ms ? 1e-3f * (float)drive->lookahead_ms : KM_LIVE_LOOKAHEAD;
    for (size_t i = 0; i < drive->n_samples; i++) {
        KM_TRY(read_skeleton(drive->samples[i], km_buffer_grow(&rehearsal->samples, sizeof(km_skeleton)),
                             error));
    }
    if (drive->n_samples > 0) {
        return KM_OK;
    }
    if (connection->upload.size == 0) {
        return KM_FAIL(error, KM_ERROR_INVALID,
                       "a Drive needs a take to have been sent, or samples of live joints");
    }
    rehearsal->file = connection->upload;
    connection->upload = (km_buffer){0};
    rehearsal->mends = drive->mend;
    for (size_t i = 0; i < drive->n_names; i++) {
        km_buffer_append(&rehearsal->aliases, drive->names[i], strlen(drive->names[i]) + 1);
    }
    return KM_OK;
}

static km_status check_load(const km_connection *connection, km_error *error) {
    return connection->viewer ? km_hub_check_load(connection->hub, connection->worker, error)
                              : KM_FAIL(error, KM_ERROR_INVALID, "no character has been spawned");
}

static km_status read_drive(km_connection *connection, const Kinemesh__Drive *drive,
                            km_rehearsal *rehearsal) {
    km_server_errand *errand = &rehearsal->errand;
    KM_TRY(km_errand_check(connection, drive->character, errand));
    KM_TRY(km_anatomy_check(errand->entry->character, &errand->error));
    KM_TRY(check_load(connection, &errand->error));
    return read_source(connection, drive, rehearsal);
}

static void refuse(km_rehearsal *rehearsal) {
    km_server_errand *errand = &rehearsal->errand;
    errand->connection->hub->counts.drives_refused++;
    km_reply_refusal(errand->connection, errand->id, &errand->error);
    km_rehearsal_free(rehearsal);
}

void km_request_drive(km_connection *connection, const Kinemesh__Drive *drive) {
    km_rehearsal *rehearsal = KM_NEW(km_rehearsal, 1);
    rehearsal->errand = (km_server_errand){
        {.kind = KM_LETTER_REHEARSAL}, km_rehearse, connection, .id = drive->id, .instance = drive->instance};
    if (read_drive(connection, drive, rehearsal) == KM_OK) {
        km_errand_send(&rehearsal->errand);
    } else {
        refuse(rehearsal);
    }
}

// The load is checked again, since others may have been let in meanwhile.
void km_drives_take_back(km_rehearsal *rehearsal) {
    km_server_errand *errand = &rehearsal->errand;
    km_connection *connection = errand->connection;
    km_hub_forget_upload(connection->hub, &rehearsal->file);
    if (!connection->socket || connection->is_leaving) {
        km_rehearsal_free(rehearsal);
    } else if (errand->status != KM_OK || check_load(connection, &errand->error) != KM_OK) {
        refuse(rehearsal);
    } else {
        km_capacity_promise_drive(&connection->hub->capacity, connection->worker, errand->entry->info);
        km_order *order = km_order_create(KM_ORDER_DRIVE, errand->id, 0);
        order->instance = errand->instance;
        order->rehearsal = rehearsal;
        km_request_pass_on(connection, order);
    }
    km_errand_has_returned(connection);
}

void km_request_joints(km_connection *connection, const Kinemesh__SendJoints *joints) {
    km_order *order = km_order_create(KM_ORDER_JOINTS, joints->id, 0);
    order->instance = joints->instance;
    order->is_last = joints->last;
    for (size_t i = 0; i < joints->n_skeletons && order->status == KM_OK; i++) {
        km_timed_skeleton *timed = km_buffer_grow(&order->skeletons, sizeof *timed);
        timed->seconds = joints->skeletons[i]->time;
        order->status = read_skeleton(joints->skeletons[i], &timed->skeleton, &order->error);
    }
    km_request_pass_on(connection, order);
}
