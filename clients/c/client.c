#include <kinemesh/client.h>

#include "base/fail.h"
#include "clients/c/link.h"
#include "clients/c/replica.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

// The largest command, a full path, takes about 1 KB.
#define MOST_MESSAGE_BYTES 4096

struct km_client {
    km_client_options options;
    km_link *link;
    Kinemesh__ServerMessage *welcome, *description, *latest;
    bool spawned;
    uint32_t instance;
    km_replica replica;
    uint32_t open_requests;
    uint64_t ticks_handled;
    km_client_traffic traffic;
};

km_client_options km_client_defaults(void) {
    return (km_client_options){.timeout_seconds = 30};
}

static double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static km_status send_message(km_client *client, const Kinemesh__ClientMessage *message, km_error *error) {
    uint8_t bytes[MOST_MESSAGE_BYTES];
    if (kinemesh__client_message__get_packed_size(message) > sizeof bytes) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "the request takes more than %zu bytes", sizeof bytes);
    }
    return km_link_send(client->link, bytes, kinemesh__client_message__pack(message, bytes), error);
}

static km_status send_request(km_client *client, const Kinemesh__ClientMessage *message, km_error *error) {
    if (km_client_requests_left(client) == 0) {
        return KM_FAIL(error, KM_ERROR_LIMIT,
                       "%u requests are waiting for an answer, and the server takes no more",
                       client->open_requests);
    }
    KM_TRY(send_message(client, message, error));
    client->open_requests++;
    return KM_OK;
}

static void drop_message(Kinemesh__ServerMessage **message) {
    if (*message) {
        kinemesh__server_message__free_unpacked(*message, NULL);
        *message = NULL;
    }
}

static km_status report_server_error(const Kinemesh__Error *cause, km_error *error) {
    km_status status = cause->code == KINEMESH__CLOSE_CODE__CLOSE_CODE_VERSION ? KM_ERROR_VERSION
                       : cause->code == KINEMESH__CLOSE_CODE__CLOSE_CODE_FULL  ? KM_ERROR_LIMIT
                                                                               : KM_ERROR_IO;
    return KM_FAIL(error, status, "the server closed the connection with code %d: %s", cause->code,
                   cause->message);
}

// Sets client->latest to the next message, or to NULL if none has come by the deadline.
static km_status next_message(km_client *client, double deadline, km_error *error) {
    drop_message(&client->latest);
    const uint8_t *bytes = NULL;
    size_t size = 0;
    KM_TRY(km_link_receive(client->link, deadline - seconds_now(), &bytes, &size, error));
    if (!bytes) {
        return KM_OK;
    }
    *(client->spawned ? &client->traffic.frame_bytes : &client->traffic.setup_bytes) += size;
    client->latest = kinemesh__server_message__unpack(NULL, size, bytes);
    if (!client->latest) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "a message of %zu bytes is not a protobuf ServerMessage",
                       size);
    }
    if (client->latest->body_case == KINEMESH__SERVER_MESSAGE__BODY_ERROR) {
        return report_server_error(client->latest->error, error);
    }
    return KM_OK;
}

// Moves the latest message to where it will last.
static void keep_message(km_client *client, Kinemesh__ServerMessage **place) {
    drop_message(place);
    *place = client->latest;
    client->latest = NULL;
}

// Reads until client->latest is of the kind wanted. A Description on the way is kept.
static km_status await_message(km_client *client, Kinemesh__ServerMessage__BodyCase wanted, km_error *error) {
    double deadline = seconds_now() + client->options.timeout_seconds;
    do {
        KM_TRY(next_message(client, deadline, error));
        if (client->latest && client->latest->body_case == wanted) {
            return KM_OK;
        }
        if (client->latest && client->latest->body_case == KINEMESH__SERVER_MESSAGE__BODY_DESCRIPTION) {
            keep_message(client, &client->description);
        }
    } while (seconds_now() < deadline);
    return KM_FAIL(error, KM_ERROR_IO, "the server did not answer within %g s",
                   client->options.timeout_seconds);
}

static km_status greet(km_client *client, const char *url, km_error *error) {
    KM_TRY(km_link_open(url, client->options.timeout_seconds, &client->link, error));
    Kinemesh__Hello hello = KINEMESH__HELLO__INIT;
    hello.version = KINEMESH__VERSION__VERSION_CURRENT;
    hello.clock = client->options.stepped ? KINEMESH__CLOCK__CLOCK_STEPPED : KINEMESH__CLOCK__CLOCK_REAL_TIME;
    hello.window = client->options.window;
    Kinemesh__ClientMessage message = KINEMESH__CLIENT_MESSAGE__INIT;
    message.body_case = KINEMESH__CLIENT_MESSAGE__BODY_HELLO;
    message.hello = &hello;
    KM_TRY(send_message(client, &message, error));

    KM_TRY(await_message(client, KINEMESH__SERVER_MESSAGE__BODY_WELCOME, error));
    const Kinemesh__Welcome *welcome = client->latest->welcome;
    keep_message(client, &client->welcome);
    if (welcome->version != hello.version) {
        return KM_FAIL(error, KM_ERROR_VERSION,
                       "the server speaks protocol version %u, but this client version %u", welcome->version,
                       hello.version);
    }
    if (!welcome->limits) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the server's Welcome states no limits");
    }
    return KM_OK;
}

km_status km_client_connect(const char *url, const km_client_options *options, km_client **client,
                            km_error *error) {
    km_client *made = calloc(1, sizeof *made);
    if (!made) {
        return KM_FAIL(error, KM_ERROR_MEMORY, "out of memory");
    }
    made->options = *options;
    km_status status = greet(made, url, error);
    if (status != KM_OK) {
        km_client_close(made);
        return status;
    }
    *client = made;
    return KM_OK;
}

void km_client_close(km_client *client) {
    if (client) {
        km_link_close(client->link);
        km_replica_close(&client->replica);
        drop_message(&client->welcome);
        drop_message(&client->description);
        drop_message(&client->latest);
        free(client);
    }
}

const char *km_client_offer(const km_client *client, size_t index) {
    const Kinemesh__Welcome *welcome = client->welcome->welcome;
    return index < welcome->n_characters ? welcome->characters[index]->name : NULL;
}

km_status km_client_spawn(km_client *client, const char *name, km_error *error) {
    if (client->replica.description) {
        return KM_FAIL(error, KM_ERROR_LIMIT, "the client has spawned its character already");
    }
    Kinemesh__Spawn spawn = KINEMESH__SPAWN__INIT;
    spawn.character = (char *)name;
    Kinemesh__ClientMessage message = KINEMESH__CLIENT_MESSAGE__INIT;
    message.body_case = KINEMESH__CLIENT_MESSAGE__BODY_SPAWN;
    message.spawn = &spawn;
    KM_TRY(send_message(client, &message, error));

    KM_TRY(await_message(client, KINEMESH__SERVER_MESSAGE__BODY_REPLY, error));
    const Kinemesh__Reply *reply = client->latest->reply;
    if (reply->result_case == KINEMESH__REPLY__RESULT_REFUSAL) {
        return KM_FAIL(error, KM_ERROR_INVALID, "%s", reply->refusal->reason);
    }
    if (reply->result_case != KINEMESH__REPLY__RESULT_SPAWNED || !client->description) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the server answered a Spawn without a character");
    }
    KM_TRY(km_replica_open(client->description->description, &client->replica, error));
    client->instance = reply->spawned->instance;
    client->spawned = true;
    return KM_OK;
}

const km_character_info *km_client_character(const km_client *client) {
    return &client->replica.info;
}

km_motion_info km_client_motion(const km_client *client, uint32_t motion) {
    return km_replica_motion(&client->replica, motion);
}

uint32_t km_client_requests_left(const km_client *client) {
    return client->welcome->welcome->limits->open_requests - client->open_requests;
}

km_status km_client_command(km_client *client, const km_command *command, double seconds, uint32_t id,
                            km_error *error) {
    km_wire_command wire;
    km_command_to_wire(command, &wire);
    wire.message.id = id;
    wire.message.instance = client->instance;
    if (seconds != KM_CLIENT_NOW) {
        wire.message.when_case = KINEMESH__COMMAND__WHEN_TIME;
        wire.message.time = seconds;
    }
    Kinemesh__ClientMessage message = KINEMESH__CLIENT_MESSAGE__INIT;
    message.body_case = KINEMESH__CLIENT_MESSAGE__BODY_COMMAND;
    message.command = &wire.message;
    return send_request(client, &message, error);
}

km_status km_client_advance(km_client *client, uint64_t until, km_error *error) {
    Kinemesh__Advance advance = KINEMESH__ADVANCE__INIT;
    advance.until = until;
    Kinemesh__ClientMessage message = KINEMESH__CLIENT_MESSAGE__INIT;
    message.body_case = KINEMESH__CLIENT_MESSAGE__BODY_ADVANCE;
    message.advance = &advance;
    return send_message(client, &message, error);
}

km_status km_client_ping(km_client *client, km_error *error) {
    Kinemesh__Ping ping = KINEMESH__PING__INIT;
    ping.token = seconds_now();
    Kinemesh__ClientMessage message = KINEMESH__CLIENT_MESSAGE__INIT;
    message.body_case = KINEMESH__CLIENT_MESSAGE__BODY_PING;
    message.ping = &ping;
    return send_request(client, &message, error);
}

// A failure is left for a later receive to report, after the messages that came before it.
static void acknowledge_tick(km_client *client) {
    Kinemesh__Ack ack = KINEMESH__ACK__INIT;
    ack.count = ++client->ticks_handled;
    Kinemesh__ClientMessage message = KINEMESH__CLIENT_MESSAGE__INIT;
    message.body_case = KINEMESH__CLIENT_MESSAGE__BODY_ACK;
    message.ack = &ack;
    send_message(client, &message, NULL);
}

static km_status read_tick(km_client *client, const Kinemesh__Tick *tick, km_news *news, km_error *error) {
    acknowledge_tick(client);
    for (size_t i = 0; i < tick->n_frames; i++) {
        if (tick->frames[i]->instance != client->instance) {
            continue;
        }
        km_status status = km_replica_apply(&client->replica, tick->number, tick->frames[i], error);
        if (status != KM_OK) {
            km_error_prefix(error, "frame %" PRIu64, tick->number);
            return status;
        }
        client->traffic.frames++;
        *news = (km_news){.kind = KM_NEWS_FRAME, .frame = client->replica.frame};
    }
    return KM_OK;
}

static km_status read_reply(km_client *client, const Kinemesh__Reply *reply, km_news *news, km_error *error) {
    *news = (km_news){.kind = KM_NEWS_REPLY, .reply = {.id = reply->id}};
    if (reply->result_case == KINEMESH__REPLY__RESULT_REFUSAL) {
        km_make_printable(reply->refusal->reason);
        news->reply.refusal = reply->refusal->reason;
        return KM_OK;
    }
    if (reply->result_case != KINEMESH__REPLY__RESULT_OUTCOME) {
        return KM_FAIL(error, KM_ERROR_FORMAT, "the reply to command %u has no outcome", reply->id);
    }
    const Kinemesh__Outcome *outcome = reply->outcome;
    news->reply.frame = outcome->tick;
    news->reply.outcome = (km_outcome){.motion = outcome->motion, .clamped = outcome->clamped};
    return km_replica_read_parameters(&client->replica, outcome->motion, outcome->parameters,
                                      outcome->n_parameters, news->reply.outcome.parameters, error);
}

static km_status read_news(km_client *client, km_news *news, km_error *error) {
    const Kinemesh__ServerMessage *message = client->latest;
    switch (message->body_case) {
    case KINEMESH__SERVER_MESSAGE__BODY_TICK:
        return read_tick(client, message->tick, news, error);
    case KINEMESH__SERVER_MESSAGE__BODY_REPLY:
        client->open_requests -= client->open_requests > 0;
        return read_reply(client, message->reply, news, error);
    case KINEMESH__SERVER_MESSAGE__BODY_PONG:
        client->open_requests -= client->open_requests > 0;
        *news = (km_news){.kind = KM_NEWS_PONG, .round_trip_seconds = seconds_now() - message->pong->token};
        return KM_OK;
    default:
        return KM_OK; // Something that a newer server has added.
    }
}

km_status km_client_receive(km_client *client, double seconds, km_news *news, km_error *error) {
    *news = (km_news){.kind = KM_NEWS_NONE};
    if (!client->spawned) {
        return KM_FAIL(error, KM_ERROR_INVALID, "there is nothing to receive before a character is spawned");
    }
    double deadline = seconds_now() + seconds;
    do {
        KM_TRY(next_message(client, deadline, error));
        if (client->latest) {
            KM_TRY(read_news(client, news, error));
        }
    } while (news->kind == KM_NEWS_NONE && seconds_now() < deadline);
    return KM_OK;
}

void km_client_positions(const km_client *client, float *positions) {
    km_replica_positions(&client->replica, positions);
}

km_client_traffic km_client_count(const km_client *client) {
    return client->traffic;
}
