#include "tests/server/guest.h"

#include <stdio.h>

test_guest test_knock(const test_server *server, const char *room, const char *token) {
    char *target = km_format("/stream%s%s", room ? "?room=" : "", room ? room : "");
    test_guest guest = {test_websocket_open_at(server, target)};
    free(target);
    test_send_message(&guest.websocket, TEST_HELLO(.version = 1, .snapshots = true, .fixed_views = true,
                                                   .token = (char *)token));
    return guest;
}

test_guest test_enter(const test_server *server, const char *room, const char *token) {
    test_guest guest = test_knock(server, room, token);
    require(test_expect(&guest.websocket, WELCOME, welcome));
    return guest;
}

static test_figure *figure_of(test_guest *guest, uint32_t instance, bool is_here) {
    require(instance < KM_COUNT_OF(guest->figures) && guest->figures[instance].is_here == is_here);
    return &guest->figures[instance];
}

static void take_arrival(test_guest *guest, uint32_t instance, const char *identity, const char *label) {
    test_figure *figure = figure_of(guest, instance, false);
    *figure = (test_figure){true};
    snprintf(figure->identity, sizeof figure->identity, "%s", identity);
    snprintf(figure->label, sizeof figure->label, "%s", label);
}

static void take_roster(test_guest *guest, const Kinemesh__Roster *roster) {
    for (size_t i = 0; i < roster->n_left; i++) {
        figure_of(guest, roster->left[i], true)->is_here = false;
        guest->departures++;
    }
    for (size_t i = 0; i < roster->n_arrived; i++) {
        take_arrival(guest, roster->arrived[i]->instance, roster->arrived[i]->identity,
                     roster->arrived[i]->label);
    }
    guest->is_complete |= roster->complete;
}

static void take_frame(test_guest *guest, const Kinemesh__Frame *frame) {
    test_figure *figure = figure_of(guest, frame->instance, true);
    figure->frames++;
    figure->x = 1e-4 * (double)frame->x;
    figure->z = 1e-4 * (double)frame->z;
    figure->is_basis = frame->coefficients.len > 0;
    figure->motion = frame->state ? frame->state->motion : figure->motion;
    for (size_t i = 0; i < frame->n_events; i++) {
        figure->has_finished_path |= frame->events[i]->kind == KINEMESH__EVENT_KIND__EVENT_KIND_PATH_FINISHED;
    }
}

static void take_snapshot(test_guest *guest, const Kinemesh__Snapshot *snapshot) {
    test_figure *figure = figure_of(guest, snapshot->instance, true);
    require(snapshot->data.len <= sizeof figure->snapshot.bytes);
    memcpy(figure->snapshot.bytes, snapshot->data.data, figure->snapshot.size = snapshot->data.len);
    figure->snapshots++;
}

const Kinemesh__ServerMessage *test_listen(test_guest *guest) {
    const Kinemesh__ServerMessage *message = test_next_message(&guest->websocket);
    require(message);
    if (message->body_case == KINEMESH__SERVER_MESSAGE__BODY_TICK) {
        for (size_t i = 0; i < message->tick->n_frames; i++) {
            take_frame(guest, message->tick->frames[i]);
        }
        test_send_message(&guest->websocket, TEST_ACK(++guest->ticks));
    } else if (message->body_case == KINEMESH__SERVER_MESSAGE__BODY_ROSTER) {
        take_roster(guest, message->roster);
    } else if (message->body_case == KINEMESH__SERVER_MESSAGE__BODY_REPLY &&
               message->reply->result_case == KINEMESH__REPLY__RESULT_SPAWNED) {
        take_arrival(guest, message->reply->spawned->instance, message->reply->spawned->identity, "");
    }
    guest->is_asked_to_move |= message->body_case == KINEMESH__SERVER_MESSAGE__BODY_MOVE;
    for (size_t i = 0; i < message->n_snapshots; i++) {
        take_snapshot(guest, message->snapshots[i]);
    }
    return message;
}

const Kinemesh__Reply *test_ask(test_guest *guest, const Kinemesh__ClientMessage *request) {
    test_send_message(&guest->websocket, request);
    test_listen(guest);
    test_listen_until(guest, guest->websocket.message->body_case == KINEMESH__SERVER_MESSAGE__BODY_REPLY);
    return guest->websocket.message->reply;
}

void test_ask_in_vain(test_guest *guest, const Kinemesh__ClientMessage *request, const char *words) {
    const Kinemesh__Reply *reply = test_ask(guest, request);
    assert_int_equal(reply->result_case, KINEMESH__REPLY__RESULT_REFUSAL);
    assert_contains(reply->refusal->reason, words);
}

const Kinemesh__Spawned *test_spawn(test_guest *guest, const Kinemesh__ClientMessage *request) {
    const Kinemesh__Reply *reply = test_ask(guest, request);
    assert_int_equal(reply->result_case, KINEMESH__REPLY__RESULT_SPAWNED);
    return reply->spawned;
}

const Kinemesh__Spawned *test_resume(test_guest *guest, const test_snapshot *snapshot) {
    return test_spawn(guest, TEST_SPAWN(.x = -50, .snapshot = {snapshot->size, (uint8_t *)snapshot->bytes}));
}

const char *test_key_file(void) {
    return test_write_text("key", TEST_KEY "\n");
}

test_process test_mint_with(const char *const *words) {
    test_process process = test_run(words);
    test_expect_status(&process, 0);
    process.out[strcspn(process.out, "\n")] = '\0';
    return process;
}
